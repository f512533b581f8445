"""A checked edge list. Placing a `Graph`'s arcs is slow on a large graph, and the steps do without them."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from solvers.arrays import Bools, Floats, Ints
from solvers.graph.problem import Graph, _checked_edge_weights, _checked_edges


@dataclass(frozen=True, eq=False)
class EdgeList:
    n_nodes: int
    edges: Ints  # (m, 2), int64
    edge_weights: Floats  # (m,)

    @classmethod
    def checked(cls, n_nodes: int, edges: ArrayLike, edge_weights: ArrayLike | None = None) -> "EdgeList":
        """The edges of a caller's arguments, which are copied. Edge weights default to 1."""
        pairs = _checked_edges(edges, n_nodes)
        return cls(n_nodes, pairs, _checked_edge_weights(edge_weights, len(pairs)))

    def without(self, missing: Bools) -> "EdgeList":
        """The same nodes, less every edge that touches a `missing` one."""
        if not missing.any():
            return self
        kept = ~(missing[self.edges[:, 0]] | missing[self.edges[:, 1]])
        return EdgeList(self.n_nodes, self.edges[kept], self.edge_weights[kept])

    def with_arcs(self) -> Graph:
        return Graph._of(self.n_nodes, self.edges, self.edge_weights)
