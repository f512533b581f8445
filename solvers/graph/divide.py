"""The optimal flow, by recursive minimum cuts.

Were a connected region one group, at level t, each node would have to send out w(y − t). If the region's
edges can carry that, it is one group. If not, the minimum cut parts the nodes above t from those below, its
arcs stay full for good, and each connected piece of either side is a smaller problem of the same kind.
"""

from typing import Any

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.graph.flow import min_cut, workspace
from solvers.graph.groups import region_values
from solvers.graph.problem import Graph
from solvers.jit import kernel


def solve_by_cuts(
    graph: Graph, y: Floats, weights: Floats, capacity: Floats, start: Floats | None = None
) -> tuple[Floats, Floats]:
    """The exact fit at λ1 = 0, and the flow on each edge. `start` is any flow within `capacity`."""
    n, forwards = graph.n_nodes, graph.head == graph.edges[graph.arc_edge, 1]
    arc_flow = np.zeros(forwards.size) if start is None else start[graph.arc_edge] * (2 * forwards - 1)
    region = np.zeros(n, np.int64)
    _divide(
        graph.first, graph.head, graph.reverse, capacity[graph.arc_edge], y, weights, arc_flow, region,
        np.arange(n), np.empty((2, n), np.int64), np.empty((n, 2), np.int64), np.empty(n), np.zeros(n, bool),
        workspace(n),
    )  # fmt: skip
    flow = np.zeros(capacity.size)
    flow[graph.arc_edge[forwards]] = arc_flow[forwards]
    return region_values(graph, y, weights, arc_flow, region), flow


@kernel
def _divide(
    first: Ints,
    head: Ints,
    reverse: Ints,
    capacity: Floats,
    y: Floats,
    weights: Floats,
    flow: Floats,
    region: Ints,
    order: Ints,
    scratch: Ints,
    stack: Ints,
    excess: Floats,
    upper: Bools,
    work: Ints,
) -> None:
    """Each region is a slice of `order`, and is labelled by where that slice starts."""
    zero: Any = np.int64(0)  # a literal would have the callee compiled a second time
    start, stop, depth = zero, order.size, zero
    while True:
        depth = _stack_pieces(start, stop, first, head, capacity, upper, region, order, scratch, stack, depth)
        while True:
            if depth == 0:
                return
            depth -= 1
            start, stop = stack[depth, 0], stack[depth, 1]
            nodes = order[start:stop]
            _level(nodes, first, flow, y, weights, excess)
            stranded = min_cut(nodes, first, head, reverse, capacity, flow, excess, upper, work)
            above = 0
            for i in nodes:
                above += upper[i]
            if stranded > 0 and above < nodes.size:
                break


@kernel
def _level(nodes: Ints, first: Ints, flow: Floats, y: Floats, weights: Floats, excess: Floats) -> None:
    """Set what each node has yet to send out, if all of `nodes` are to share one value."""
    heaviest, mass, total = nodes[0], 0.0, 0.0
    for i in nodes:
        mass += weights[i]
        heaviest = i if weights[i] > weights[heaviest] else heaviest
    # Measured from the heaviest node, neither an offset nor that node's rounding swamps the light ones.
    for i in nodes:
        sent = 0.0
        for arc in range(np.uint64(first[i]), np.uint64(first[i + 1])):
            sent += flow[arc]
        excess[i] = weights[i] * (y[i] - y[heaviest]) - sent
        total += excess[i]
    for _ in range(2):  # the second pass takes out the rounding of the first
        shift, total = total / mass, 0.0
        for i in nodes:
            excess[i] -= weights[i] * shift
            total += excess[i]


@kernel
def _stack_pieces(
    start: int,
    stop: int,
    first: Ints,
    head: Ints,
    capacity: Floats,
    upper: Bools,
    region: Ints,
    order: Ints,
    scratch: Ints,
    stack: Ints,
    depth: int,
) -> int:
    """Make a region of each connected piece on either side of the cut, and stack those of several nodes."""
    queue, free = scratch[0], scratch[1]
    for k in range(start, stop):
        region[order[k]] = -1
    found = start
    for k in range(start, stop):
        seed = order[k]
        if region[seed] >= 0:
            continue
        label = done = found
        region[seed], queue[found] = label, seed
        found += 1
        while done < found:
            i = queue[done]
            done += 1
            for arc in range(np.uint64(first[i]), np.uint64(first[i + 1])):
                j = np.uint64(head[arc])
                if region[j] < 0 and upper[j] == upper[seed] and capacity[arc] > 0:
                    region[j], queue[found] = label, j
                    found += 1
        if found - label > 1:
            stack[depth, 0], stack[depth, 1] = label, found
            depth += 1
    # Within a piece the nodes keep their order, so that later passes run forwards through memory.
    for k in range(start, stop):
        queue[k], free[k] = order[k], k
    for k in range(start, stop):
        label = region[queue[k]]
        order[free[label]] = queue[k]
        free[label] += 1
    return depth
