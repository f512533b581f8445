"""A λ2 at which every component of a graph is one group."""

import heapq
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Ints
from solvers.graph.data import NodeData
from solvers.jit import kernel


def graph_fusion_bound(
    y: ArrayLike, edges: ArrayLike, *, weights: ArrayLike | None = None, edge_weights: ArrayLike | None = None
) -> float:
    """A λ2 at and past which `fused_lasso_graph` gives each connected component one value.

    It is the largest load of one flow that levels every component, so it is the least such λ2 on a
    forest, and above it otherwise. It is 0 if there is nothing to fuse.

    >>> graph_fusion_bound([0, 0, 6], [(0, 1), (1, 2)])
    4.0
    """
    data = NodeData.checked(y, edges, weights, edge_weights)
    graph = data.graph.with_arcs()
    load = _largest_load(graph.first, graph.head, graph.arc_weights, data.y, data.weights)
    with np.errstate(over="ignore"):
        return min(float(np.ldexp(load, -data.shift - data.weight_shift)), float(np.finfo(float).max))


@kernel
def _largest_load(first: Ints, head: Ints, strength: Floats, y: Floats, weights: Floats) -> float:
    """Last node first, each shares out its excess among its earlier neighbours, by the edges' weights."""
    n = y.size
    rank, order, excess = np.full(n, n), np.empty(n, np.int64), np.empty(n)
    distance = np.full(n, np.nan)  # not inf, which a very weak edge can give
    start: Any = np.int64(0)  # a literal would have the callee compiled a second time
    load = 0.0
    for seed in range(n):
        if rank[seed] < n:
            continue
        # Flows narrow towards the root, so it belongs on the rim, where little is left to carry.
        stop = _order_by_distance(seed, start, first, head, strength, rank, order, distance)
        for k in range(start, stop):
            rank[order[k]], distance[order[k]] = n, np.nan
        root = order[stop - 1]
        _order_by_distance(root, start, first, head, strength, rank, order, distance)
        mass = total = 0.0
        for i in order[start:stop]:
            mass += weights[i]
            total += weights[i] * (y[i] - y[root])
        for i in order[start:stop]:
            excess[i] = weights[i] * (y[i] - y[root] - total / mass)
        for k in range(stop - 1, start, -1):
            i, width = order[k], 0.0
            for arc in range(first[i], first[i + 1]):
                width += strength[arc] if rank[head[arc]] < k else 0.0
            load = max(load, abs(excess[i]) / width)
            for arc in range(first[i], first[i + 1]):
                if rank[head[arc]] < k:
                    excess[head[arc]] += excess[i] * (strength[arc] / width)
        start = stop
    return load


@kernel
def _order_by_distance(
    root: int,
    start: int,
    first: Ints,
    head: Ints,
    strength: Floats,
    rank: Ints,
    order: Ints,
    distance: Floats,
) -> int:
    """List root's component in `order` from `start` on, and return its end. Lengths are 1 / weight."""
    heap = [(0.0, root)]
    while heap:
        reach, i = heapq.heappop(heap)
        if rank[i] < rank.size:
            continue
        rank[i], order[start] = start, i
        start += 1
        for arc in range(first[i], first[i + 1]):
            j, farther = head[arc], reach + 1 / strength[arc]
            if strength[arc] > 0 and rank[j] == rank.size and not distance[j] <= farther:
                distance[j] = farther
                heapq.heappush(heap, (farther, j))
    return start
