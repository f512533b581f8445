"""An undirected, weighted graph: as the caller's edge list, and as the arcs that kernels walk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Bools, Floats, Ints
from solvers.jit import kernel


@dataclass(frozen=True, eq=False)
class Graph:
    """Every edge between two different nodes is a pair of opposite arcs. A self-loop has none.

    The arcs that leave node i are ``range(first[i], first[i + 1])``. Index arrays are int64.

    >>> graph = Graph.checked(3, [(0, 1), (2, 1)], [5, 7])
    >>> graph.first.tolist(), graph.head.tolist(), graph.reverse.tolist(), graph.arc_weights.tolist()
    ([0, 1, 3, 4], [1, 0, 2, 1], [1, 0, 3, 2], [5.0, 5.0, 7.0, 7.0])
    """

    n_nodes: int
    edges: Ints  # (m, 2)
    edge_weights: Floats  # (m,)
    first: Ints  # (n_nodes + 1,)
    head: Ints  # the node that each arc enters
    reverse: Ints  # the opposite of each arc
    arc_edge: Ints  # the row of `edges` that each arc belongs to

    @classmethod
    def checked(cls, n_nodes: int, edges: ArrayLike, edge_weights: ArrayLike | None = None) -> "Graph":
        """The graph of a caller's arguments, which are copied. Edge weights default to 1."""
        pairs = _checked_edges(edges, n_nodes)
        return cls._of(n_nodes, pairs, _checked_edge_weights(edge_weights, len(pairs)))

    @classmethod
    def _of(cls, n_nodes: int, edges: Ints, edge_weights: Floats) -> "Graph":
        degrees = np.bincount(edges.ravel(), minlength=n_nodes)
        degrees -= 2 * np.bincount(edges[edges[:, 0] == edges[:, 1], 0], minlength=n_nodes)
        first = np.zeros(n_nodes + 1, np.int64)
        np.cumsum(degrees, out=first[1:])
        head, reverse, arc_edge = (np.empty(first[-1], np.int64) for _ in range(3))
        _place_arcs(edges, first.copy(), head, reverse, arc_edge)
        return cls(n_nodes, edges, edge_weights, first, head, reverse, arc_edge)

    @property
    def arc_weights(self) -> Floats:
        """A new array with the weight of each arc's edge."""
        return self.edge_weights[self.arc_edge]

    def without(self, missing: Bools) -> "Graph":
        """The same nodes, less every edge that touches a `missing` one."""
        if not missing.any():
            return self
        kept = ~(missing[self.edges[:, 0]] | missing[self.edges[:, 1]])
        return self._of(self.n_nodes, self.edges[kept], self.edge_weights[kept])


def _checked_edges(edges: ArrayLike, n_nodes: int) -> Ints:
    array = checks.real_array("edges", edges)
    if array.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int64)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"edges must have shape (m, 2), a pair of nodes in each row, not {array.shape}")
    if np.asarray(edges).dtype == bool:
        raise ValueError("edges must be node indices, not booleans; np.argwhere converts an adjacency matrix")
    for wrong, rule in (
        (array != np.floor(array), "whole numbers"),
        ((array < 0) | (array >= n_nodes), f"indices of y, from 0 to {n_nodes - 1}"),
    ):
        if wrong.any():
            row, end = divmod(int(wrong.argmax()), 2)
            raise ValueError(f"edges must be {rule}, not {array[row, end]:.15g} in row {row}")
    return array.astype(np.int64)


def _checked_edge_weights(edge_weights: ArrayLike | None, n_edges: int) -> Floats:
    if edge_weights is None:
        return np.ones(n_edges)
    array = checks.real_array("edge_weights", edge_weights)
    if array.shape != (n_edges,):
        raise ValueError(f"edge_weights must have one entry per edge, shape ({n_edges},), not {array.shape}")
    if (wrong := ~(np.isfinite(array) & (array >= 0))).any():
        index = int(wrong.argmax())
        raise ValueError(f"edge_weights must be finite and at least 0, not {array[index]} at index {index}")
    return array.copy()


@kernel
def _place_arcs(edges: Ints, free: Ints, head: Ints, reverse: Ints, arc_edge: Ints) -> None:
    for edge in range(len(edges)):
        i, j = edges[edge, 0], edges[edge, 1]
        if i != j:
            out, back = free[i], free[j]
            free[i], free[j] = out + 1, back + 1
            head[out], head[back] = j, i
            reverse[out], reverse[back] = back, out
            arc_edge[out] = arc_edge[back] = edge
