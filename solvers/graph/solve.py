"""The fused lasso on a graph: check the arguments, rescale, and solve."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats
from solvers.fit import Fit
from solvers.graph.certificate import GraphCertificate
from solvers.graph.divide import divide
from solvers.graph.groups import region_values
from solvers.graph.problem import Graph


def fused_lasso_graph(
    y: ArrayLike,
    edges: ArrayLike,
    lam1: float = 0.0,
    lam2: float = 1.0,
    *,
    weights: ArrayLike | None = None,
    edge_weights: ArrayLike | None = None,
    tol: float = 1e-6,
) -> Fit:
    """Minimise ½ Σ wᵢ(yᵢ − βᵢ)² + lam1·Σ wᵢ|βᵢ| + lam2·Σ eᵢⱼ|βᵢ − βⱼ| over the edges (i, j), exactly.

    `y` and `weights` have one entry per node. `edges` has shape (m, 2) and holds indices of `y`; every row
    counts, repeated or not. `edge_weights` has shape (m,) and is at least 0. NaN in `y` is a missing value:
    β is NaN there and the node's edges are dropped. `tol` only decides whether the fit has `converged`.
    The fit's `s2` is Σ eᵢⱼ|βᵢ − βⱼ|.

    Three leaves pull the centre of a star down by lam2 each:

    >>> fit = fused_lasso_graph([9, 0, 0, 0], [(0, 1), (0, 2), (0, 3)], lam2=1)
    >>> fit.beta.tolist(), fit.objective, fit.gap
    ([6.0, 1.0, 1.0, 1.0], 21.0, 0.0)
    """
    y = checks.real_array("y", y)
    if y.ndim != 1:
        raise ValueError(f"y must have 1 axis, with one value per node, not {y.ndim}")
    peak, _ = checks.data_peak(y)
    lam1, lam2 = checks.nonnegative("lam1", lam1), checks.nonnegative("lam2", lam2)
    tol = checks.positive("tol", tol)
    w = checks.observation_weights(weights, y)
    missing = np.isnan(y)
    graph = Graph.checked(y.size, edges, edge_weights).without(missing)

    # Powers of two bring y and w below 1 without rounding, so that no product overflows.
    w = np.where(missing, 0.0, 1.0 if w is None else w)
    shift, weight_shift = -math.frexp(peak)[1], -math.frexp(w.max())[1]
    values = np.ldexp(np.nan_to_num(y), shift)
    w = np.maximum(np.ldexp(w, weight_shift), np.finfo(float).tiny)
    capacity = _capacities(graph, lam2, shift + weight_shift)

    arc_flow, region = divide(graph, values, w, capacity[graph.arc_edge])
    fitted = np.clip(region_values(graph, values, w, arc_flow, region), values.min(), values.max())
    base = np.where(missing, np.nan, np.ldexp(fitted, -shift))
    flow = np.zeros(capacity.size)
    forwards = graph.head == graph.edges[graph.arc_edge, 1]
    flow[graph.arc_edge[forwards]] = arc_flow[forwards]
    return GraphCertificate(graph, values, w, capacity, flow, shift, weight_shift, base).fit(lam1, lam2, tol)


def _capacities(graph: Graph, lam2: float, shift: int) -> Floats:
    """lam2·e·2^shift. No edge needs to carry more than all the data, so a larger one is lowered to that."""
    mantissa, exponent = math.frexp(lam2)
    mantissas, exponents = np.frexp(graph.edge_weights)
    with np.errstate(over="ignore"):
        return np.minimum(np.ldexp(mantissas * mantissa, exponents + (exponent + shift)), 4.0 * graph.n_nodes)
