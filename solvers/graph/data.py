"""A caller's values, weights and edges, checked and rescaled."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Bools, Floats
from solvers.graph.problem import Graph


@dataclass(frozen=True, eq=False)
class NodeData:
    """Powers of two bring y and w below 1 without rounding, so that no product overflows."""

    graph: Graph  # without the edges of missing nodes
    y: Floats  # the caller's times 2^shift, and 0 where missing
    weights: Floats  # the caller's times 2^weight_shift
    missing: Bools
    shift: int
    weight_shift: int

    @classmethod
    def checked(
        cls, y: ArrayLike, edges: ArrayLike, weights: ArrayLike | None, edge_weights: ArrayLike | None
    ) -> "NodeData":
        y = checks.real_array("y", y)
        if y.ndim != 1:
            raise ValueError(f"y must have 1 axis, with one value per node, not {y.ndim}")
        peak, _ = checks.data_peak(y)
        w = checks.observation_weights(weights, y)
        missing = np.isnan(y)
        graph = Graph.checked(y.size, edges, edge_weights).without(missing)
        w = np.where(missing, 0.0, 1.0 if w is None else w)
        shift, weight_shift = -math.frexp(peak)[1], -math.frexp(w.max())[1]
        w = np.maximum(np.ldexp(w, weight_shift), np.finfo(float).tiny)
        return cls(graph, np.ldexp(np.nan_to_num(y), shift), w, missing, shift, weight_shift)
