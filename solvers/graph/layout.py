"""A graph renumbered so that neighbours are close in memory, with its arcs arranged for vectors.

Nodes are numbered breadth first, then sorted by degree within each *block* of `BLOCK`. A *slice* is `WIDTH`
consecutive nodes. Its arcs fill rows of `WIDTH` *slots*, one lane for each node, and a node with fewer arcs
than there are rows is padded with arcs to itself.
"""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Ints
from solvers.graph.edge_list import EdgeList
from solvers.grid.simd import WIDTH
from solvers.jit import kernel

BLOCK = 256
_HUB = 63  # larger degrees are not sorted apart


@dataclass(frozen=True, eq=False)
class Layout:
    """Nodes, slots and edges are in the new order. Self-loops and edges of weight 0 are left out."""

    order: Ints  # the graph's own number for each node
    first: Ints  # the first slot of each slice, and the end of the last
    neighbour: Ints  # for each slot
    reach: Ints  # for each block, one past the last block with a neighbour of it or of an earlier block
    ends: Ints  # (m, 2): the two nodes of each edge, the lower first
    slots: Ints  # (m, 2): its slot at each of them
    source: Ints  # its row of the graph's edges
    sign: Ints  # −1 if that row lists the nodes the other way round, or else 1

    @classmethod
    def of(cls, graph: EdgeList) -> "Layout":
        n = graph.n_nodes
        pairs, kept = graph.edges, (graph.edge_weights > 0) & (graph.edges[:, 0] != graph.edges[:, 1])
        if not kept.all():
            graph = EdgeList(n, pairs[kept], graph.edge_weights[kept])
        blocks, m = -(-n // BLOCK), len(graph.edges)
        order, rank = np.empty(n, np.uint32), np.empty(n, np.uint32)
        rows = np.zeros(blocks * BLOCK // WIDTH + 1, np.int64)
        starts, heads = np.zeros(n + 2, np.uint32), np.empty(2 * m, np.uint32)
        _list_neighbours(graph.edges, starts, heads)
        _number_nodes(starts, heads, order, rank, rows[1:])
        first = np.cumsum(rows) * WIDTH
        neighbour, reach = np.empty(first[-1], np.uint32), np.arange(1, blocks + 1)
        ends, slots = np.empty((m, 2), np.uint32), np.empty((m, 2), np.uint32)
        source, sign = np.empty(m, np.uint32), np.empty(m, np.int8)
        _sort_edges(graph.edges, rank, np.zeros(n + 1, np.uint32), ends, source, sign)
        _fill_slots(ends, first, np.empty(blocks * BLOCK, np.uint32), neighbour, slots, reach)
        if m < len(pairs):
            source = np.flatnonzero(kept).astype(np.uint32)[source]
        return cls(order, first, neighbour, np.maximum.accumulate(reach), ends, slots, source, sign)

    @property
    def padded_size(self) -> int:
        """The number of nodes, rounded up to whole blocks."""
        return self.reach.size * BLOCK


@kernel
def _list_neighbours(edges: Ints, first: Ints, head: Ints) -> None:
    """Put those of node i in ``head[first[i] : first[i + 1]]``. `first` starts as n + 2 zeros."""
    for edge in range(len(edges)):
        first[np.uint64(edges[edge, 0] + 2)] += 1
        first[np.uint64(edges[edge, 1] + 2)] += 1
    for i in range(2, first.size):
        first[i] += first[i - 1]
    for edge in range(len(edges)):
        for end in range(2):
            node = np.uint64(edges[edge, end] + 1)
            head[first[node]] = edges[edge, 1 - end]
            first[node] += 1


@kernel
def _number_nodes(first: Ints, head: Ints, order: Ints, rank: Ints, rows: Ints) -> None:
    """Fill in `order`, its inverse `rank`, and the largest degree in each slice."""
    n = order.size
    queue, degree, seen = np.empty(n + 1, np.uint32), np.empty(n, np.int32), np.zeros(n, np.uint8)
    found = done = fetched = 0
    for seed in range(n):
        queue[found] = seed
        found += 1 - seen[seed]
        seen[seed] = 1
        while done < found:
            if fetched == done:
                # Touching the neighbours of many nodes in one loop lets their cache misses overlap.
                # What goes into `rank` here is overwritten below.
                fetched = min(found, done + 64)
                for k in range(done, fetched):
                    start, stop = first[queue[k]], first[queue[k] + 1]
                    degree[k] = stop - start
                    rank[k] = head[start] + head[stop - 1] if stop > start else 0
            i = queue[done]
            done += 1
            for arc in range(np.uint64(first[i]), np.uint64(first[i + 1])):
                j = np.uint64(head[arc])
                queue[np.uint64(found)] = j
                found += 1 - seen[j]
                seen[j] = 1
    for start in range(0, n, BLOCK):
        free = np.zeros(_HUB + 2, np.int64)
        for k in range(start, min(start + BLOCK, n)):
            free[min(degree[k], _HUB) + 1] += 1
        for key in range(_HUB):
            free[key + 1] += free[key]
        for k in range(start, min(start + BLOCK, n)):
            place = start + free[min(degree[k], _HUB)]
            free[min(degree[k], _HUB)] += 1
            order[place], rank[queue[k]] = queue[k], place
            rows[place // WIDTH] = max(rows[place // WIDTH], degree[k])


@kernel
def _sort_edges(edges: Ints, rank: Ints, free: Ints, ends: Ints, source: Ints, sign: Ints) -> None:
    """Renumber the edges' nodes, and sort the edges by the block of the lower."""
    for edge in range(len(edges)):
        free[min(rank[edges[edge, 0]], rank[edges[edge, 1]]) // BLOCK + 1] += 1
    for block in range(rank.size // BLOCK):
        free[block + 1] += free[block]
    for edge in range(len(edges)):
        i, j = rank[edges[edge, 0]], rank[edges[edge, 1]]
        k = free[min(i, j) // BLOCK]
        free[min(i, j) // BLOCK] += 1
        ends[k, 0], ends[k, 1], source[k], sign[k] = min(i, j), max(i, j), edge, 2 * (i < j) - 1


@kernel
def _fill_slots(ends: Ints, first: Ints, free: Ints, neighbour: Ints, slots: Ints, reach: Ints) -> None:
    for i in range(free.size):
        free[i] = first[i // WIDTH] + i % WIDTH
        for slot in range(free[i], first[i // WIDTH + 1], WIDTH):
            neighbour[slot] = i
    for edge in range(len(ends)):
        i, j = ends[edge, 0], ends[edge, 1]
        slots[edge, 0], slots[edge, 1] = free[i], free[j]
        neighbour[free[i]], neighbour[free[j]] = j, i
        free[i] += WIDTH
        free[j] += WIDTH
        reach[i // BLOCK] = max(reach[i // BLOCK], j // BLOCK + 1)
