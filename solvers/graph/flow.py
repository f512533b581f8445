"""Maximum flow and minimum cut within a subset of a graph's nodes, by push-relabel.

The work goes in rounds. A search from the deficits gives exact distances; one wave, farthest node first,
gathers the excess on its way down, so that a long path costs one pass; then the nodes that still hold
excess take turns to push and relabel, until the distances are stale.

No tolerance is needed: every push either empties its node or fills its arc, and both are stored exactly.
"""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit import kernel

_FAR = 2**62  # the distance of a node that cannot reach a deficit
_OUTSIDE = _FAR + 1  # that of every node that is not in the subset, so that no arc to it is ever downhill


def workspace(n_nodes: int) -> Ints:
    """The `work` of `min_cut`, good for any number of calls on a graph of `n_nodes`."""
    return np.full((3, n_nodes), _OUTSIDE, np.int64)


@kernel
def min_cut(
    nodes: Ints,
    first: Ints,
    head: Ints,
    reverse: Ints,
    capacity: Floats,
    flow: Floats,
    excess: Floats,
    upper: Bools,
    work: Ints,
) -> float:
    """Send as much excess as possible to the deficits among `nodes`, and return how much is stranded.

    `nodes` lists distinct nodes (int64), which need not be connected. Arcs to other nodes are left alone,
    and the time depends only on `nodes` and their arcs. `first`, `head` and `reverse` are a `Graph`'s.

    capacity: for each arc, at least 0 and equal to that of its reverse.
    flow:     for each arc, what it carries to its head: ``flow[a] == -flow[reverse[a]]``, at most
              `capacity` in size. Any such flow is a valid start. Updated in place.
    excess:   for each node, its supply (negative for a demand) *less what `flow` already carries away*.
              Updated in place.
    upper:    set for each of `nodes` to whether it cannot reach a deficit. That is the largest source
              side of a minimum cut: every arc from it to the rest of `nodes` is exactly full.
    work:     from `workspace`, and not to be written to between calls.

    If supply and demand balance and all of it can be routed, the result is 0 but for rounding, and `upper`
    may be all, none, or one side of a cut that is only just full. So compare the result with the size of
    the supplies before taking `upper` for a strict cut.

    >>> from solvers.graph import Graph
    >>> g = Graph.checked(3, [(0, 1), (1, 2)], [5, 2])
    >>> flow, excess, upper = np.zeros(4), np.array([3.0, 0, -3]), np.empty(3, bool)
    >>> min_cut(np.arange(3), g.first, g.head, g.reverse, g.arc_weights, flow, excess, upper, workspace(3))
    1.0
    >>> upper.tolist()
    [True, True, False]
    """
    distance, queue, current = work[0], work[1], work[2]
    while True:
        reached = _measure_distances(nodes, first, head, capacity, flow, excess, distance, queue)
        if not _push(
            nodes.size, reached, first, head, reverse, capacity, flow, excess, distance, queue, current
        ):
            break
    stranded = 0.0
    for i in nodes:
        upper[i] = distance[i] == _FAR
        distance[i] = _OUTSIDE
        stranded += max(excess[i], 0.0)
    return stranded


# Indices are made unsigned below to spare numba's test for a negative one.
@kernel
def _measure_distances(
    nodes: Ints,
    first: Ints,
    head: Ints,
    capacity: Floats,
    flow: Floats,
    excess: Floats,
    distance: Ints,
    queue: Ints,
) -> int:
    """Search backwards from the deficits. The nodes reached are left in `queue`, nearest first."""
    reached = done = 0
    for i in nodes:
        distance[i] = 0 if excess[i] < 0 else _FAR
        queue[reached] = i
        reached += excess[i] < 0
    while done < reached < nodes.size:
        i = queue[done]
        done += 1
        farther = distance[i] + 1
        for arc in range(np.uint64(first[i]), np.uint64(first[i + 1])):
            j = np.uint64(head[arc])
            if distance[j] == _FAR and flow[arc] > -capacity[arc]:
                distance[j], queue[reached] = farther, j
                reached += 1
    return reached


@kernel
def _push(
    size: int,
    reached: int,
    first: Ints,
    head: Ints,
    reverse: Ints,
    capacity: Floats,
    flow: Floats,
    excess: Floats,
    distance: Ints,
    queue: Ints,
    current: Ints,
) -> bool:
    """One round of pushing excess towards the deficits. False if none can move."""
    wave = budget = 0
    for k in range(reached):
        i = queue[k]
        current[i] = first[i]
        budget += first[i + 1] - first[i]
        if excess[i] > 0:
            wave = k + 1
    if wave == 0:
        return False
    # `queue` is now a ring that turns downwards. Its first `wave` entries take their turn, excess or not.
    front, back, waiting = wave - 1, size - 1, wave
    while waiting and (wave > 0 or budget > 0):
        i = queue[front]
        front, waiting, wave = (front or size) - 1, waiting - 1, wave - 1
        held, level = excess[i], distance[i]
        if held <= 0:
            continue
        arc, end = np.uint64(current[i]), np.uint64(first[i + 1])
        while arc < end:
            j = np.uint64(head[arc])
            if distance[j] < level and flow[arc] < capacity[arc]:
                room = capacity[arc] - flow[arc]
                amount = min(room, held)
                moved = capacity[arc] if amount == room else min(capacity[arc], flow[arc] + amount)
                flow[arc], flow[np.uint64(reverse[arc])] = moved, -moved
                # During the wave, every node downhill has its turn still to come.
                if wave < 0 and excess[j] <= 0 < excess[j] + amount:
                    queue[back] = j
                    back, waiting = (back or size) - 1, waiting + 1
                excess[j] += amount
                held -= amount
                if held == 0:
                    break
            arc += np.uint64(1)
        excess[i], current[i] = held, arc
        budget -= wave < 0
        if held > 0:
            nearest = _FAR
            for out in range(np.uint64(first[i]), end):
                nearest = min(nearest, distance[np.uint64(head[out])] if flow[out] < capacity[out] else _FAR)
            budget -= first[i + 1] - first[i]
            distance[i], current[i] = nearest + 1 if nearest < size else _FAR, first[i]
            if nearest < size:
                queue[back] = i
                back, waiting = (back or size) - 1, waiting + 1
    return True
