"""The exact flow by recursive minimum cuts, for the problems on which the iteration converges slowly.

In a region with mean level t, each pixel holds the excess w(y − t) + inflow. Push as much of it as the
edges allow to the pixels in deficit. If all of it arrives, the region is one group. If not, the pixels
that cannot reach a deficit lie above t and the others below, the edges between them are saturated for
good, and each side is a smaller problem of the same kind.

The maximum flows are by push-relabel, and start from whatever flow is there.
"""

from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.grid.problem import Links, Problem, Reals, Strides, across, inflow
from solvers.jit import kernel

_FAR = 2**31 - 1  # the distance of a pixel that cannot reach a deficit
_PLACED = -1


class Cuts:
    """The recursion as a stack of regions, so that it can pause. `flow` is feasible throughout."""

    def __init__(self, problem: Problem, flow: Reals) -> None:
        size = problem.y.size
        self.problem, self.flow = problem, flow.astype(np.float64)
        self._links = problem.links.copy()  # loses the edges between regions
        self._order = np.arange(size)  # each region is a slice of this
        self._stack = np.empty((size // 2 + 1, 2), np.int64)
        self._stack[0], self._depth = (0, size), 1
        self._fresh = True  # whether the region on top has yet to be given its excess
        self._scratch = np.empty(size), np.empty(size, np.int32), np.empty(size, np.int64)

    @property
    def finished(self) -> bool:
        return self._depth == 0

    def advance(self, visits: int) -> int:
        """Work on regions of about `visits` pixels in all, and return how many it was."""
        p = self.problem
        self._depth, self._fresh, visited = _divide(
            p.y, p.weights, p.centre, self._links, p.strides, p.lam, self.flow,
            self._order, self._stack, self._depth, self._fresh, *self._scratch, visits,
        )  # fmt: skip
        return visited


@kernel
def _divide(
    y: Floats,
    weights: Floats | None,
    centre: float,
    links: Links,
    strides: Strides,
    lam: tuple[float, ...],
    flow: Floats,
    order: Ints,
    stack: Ints,
    depth: int,
    fresh: bool,
    excess: Floats,
    distance: Ints,
    queue: Ints,
    visits: int,
) -> tuple[int, bool, int]:
    visited = 0
    while depth and visited < visits:
        start = stack[depth - 1, 0]
        region = order[start : stack[depth - 1, 1]]
        visited += region.size
        if fresh:
            total = mass = 0.0
            for i in region:
                w = 1.0 if weights is None else weights[i]
                excess[i] = w * (y[i] - centre) + inflow(flow, lam, strides, np.uint64(i))
                total += excess[i]
                mass += w
            for i in region:
                excess[i] -= (1.0 if weights is None else weights[i]) * (total / mass)
        reached = _measure_distances(region, links, strides, flow, excess, distance, queue)
        fresh = not _push(region.size, reached, links, strides, lam, flow, excess, distance, queue)
        if fresh:
            depth -= 1
            if 0 < reached < region.size:
                depth = _split(region, start, links, strides, distance, queue, stack, depth)
    return depth, fresh, visited


@kernel(inline="always")
def _room(flow: Floats, strides: Strides, i: Any, j: Any, way: int) -> float:
    """How much more, in units of λ2, pixel i can give to its neighbour j."""
    towards_tail = flow[way >> 1, np.uint64(min(i, j)) + strides[0]]
    return 1.0 + towards_tail if i < j else 1.0 - towards_tail


@kernel
def _measure_distances(
    region: Ints, links: Links, strides: Strides, flow: Floats, excess: Floats, distance: Ints, queue: Ints
) -> int:
    """Search backwards from the deficits. The pixels reached are left in `queue`, nearest first."""
    reached = done = 0
    for i in region:
        distance[i] = 0 if excess[i] < 0 else _FAR
        queue[reached] = i
        reached += excess[i] < 0
    while done < reached < region.size:
        i = queue[done]
        done += 1
        for way in range(2 * len(strides)):
            j = across(links, strides, i, way)
            if j >= 0 and distance[j] == _FAR and _room(flow, strides, j, i, way) > 0:
                distance[j], queue[reached] = distance[i] + 1, j
                reached += 1
    return reached


@kernel
def _push(
    size: int,
    reached: int,
    links: Links,
    strides: Strides,
    lam: tuple[float, ...],
    flow: Floats,
    excess: Floats,
    distance: Ints,
    queue: Ints,
) -> bool:
    """Push excess towards the deficits, farthest first, until distances are stale. False if none moves."""
    waiting = 0
    for k in range(reached):
        queue[waiting] = queue[k]
        waiting += excess[queue[k]] > 0
    if waiting == 0:
        return False
    # `queue` is now a ring that turns downwards.
    front, back, relabels = waiting - 1, size - 1, 0
    while waiting and relabels <= size // 2:
        i = queue[front]
        front, waiting = (front or size) - 1, waiting - 1
        while excess[i] > 0 and distance[i] < size:
            nearest = size
            for way in range(2 * len(strides)):
                j = across(links, strides, i, way)
                room = _room(flow, strides, i, j, way) * lam[way >> 1] if j >= 0 else 0.0
                if room > 0 and distance[j] >= distance[i]:
                    nearest = min(nearest, distance[j])
                elif room > 0:
                    amount, sign = min(room, excess[i]), -1.0 if i < j else 1.0
                    edge = np.uint64(min(i, j)) + strides[0]
                    moved = min(1.0, sign * flow[way >> 1, edge] + amount / lam[way >> 1])
                    flow[way >> 1, edge] = sign if amount == room else sign * moved
                    if excess[j] <= 0 < excess[j] + amount:
                        queue[back] = j
                        back, waiting = (back or size) - 1, waiting + 1
                    excess[j] += amount
                    excess[i] -= amount
                    if excess[i] == 0:
                        break
            if excess[i] > 0:
                distance[i] = nearest + 1
                relabels += 1
    return True


@kernel
def _split(
    region: Ints,
    start: int,
    links: Links,
    strides: Strides,
    distance: Ints,
    queue: Ints,
    stack: Ints,
    depth: int,
) -> int:
    """Remove the edges of the cut, and stack each piece that has more than one pixel."""
    for i in region:
        for axis in range(len(strides)):
            j = across(links, strides, i, 2 * axis)
            if j >= 0 and (distance[i] == _FAR) != (distance[j] == _FAR):
                links[i] ^= 1 << axis
    found = 0
    for seed in region:
        if distance[seed] == _PLACED:
            continue
        first = done = found
        distance[seed], queue[found] = _PLACED, seed
        found += 1
        while done < found:
            for way in range(2 * len(strides)):
                j = across(links, strides, queue[done], way)
                if j >= 0 and distance[j] != _PLACED:
                    distance[j], queue[found] = _PLACED, j
                    found += 1
            done += 1
        if found - first > 1:
            stack[depth, 0], stack[depth, 1] = start + first, start + found
            depth += 1
    for k in range(found):
        region[k] = queue[k]
    return depth
