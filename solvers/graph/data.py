"""A caller's values, weights and edges, checked and rescaled."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Bools, Floats
from solvers.graph.edge_list import EdgeList


@dataclass(frozen=True, eq=False)
class NodeData:
    """Powers of two bring y and w below 1 without rounding, so that no product overflows."""

    graph: EdgeList  # without the edges of missing nodes
    y: Floats  # the caller's times 2^shift, and 0 where missing
    weights: Floats  # the caller's times 2^weight_shift
    missing: Bools
    shift: int
    weight_shift: int

    @classmethod
    def checked(
        cls,
        y: ArrayLike,
        edges: ArrayLike,
        weights: ArrayLike | None,
        edge_weights: ArrayLike | None,
        known: EdgeList | None = None,
    ) -> "NodeData":
        """The graph is `known` itself if it has the same nodes, edges and weights."""
        y = checks.real_array("y", y)
        if y.ndim != 1:
            raise ValueError(f"y must have 1 axis, with one value per node, not {y.ndim}")
        peak, _ = checks.data_peak(y)
        w = checks.observation_weights(weights, y)
        missing = np.isnan(y)
        if known is not None and _is_graph(known, y.size, edges, edge_weights):
            graph = known.without(missing)
        else:
            graph = EdgeList.checked(y.size, edges, edge_weights).without(missing)
            if known is not None and _is_graph(known, y.size, graph.edges, graph.edge_weights):
                graph = known
        w = np.where(missing, 0.0, 1.0 if w is None else w)
        shift, weight_shift = -math.frexp(peak)[1], -math.frexp(w.max())[1]
        w = np.maximum(np.ldexp(w, weight_shift), np.finfo(float).tiny)
        return cls(graph, np.ldexp(np.nan_to_num(y), shift), w, missing, shift, weight_shift)


def _is_graph(graph: EdgeList, n_nodes: int, edges: ArrayLike, edge_weights: ArrayLike | None) -> bool:
    """Whether the arguments are plain arrays that equal the graph's, and so need no checks."""

    def equal(given: ArrayLike, own: np.ndarray) -> bool:
        return type(given) is np.ndarray and given.dtype.kind in "iuf" and np.array_equal(given, own)

    if n_nodes != graph.n_nodes or not equal(edges, graph.edges):
        return False
    return (
        bool((graph.edge_weights == 1).all())
        if edge_weights is None
        else equal(edge_weights, graph.edge_weights)
    )
