"""The fused lasso on a graph: check the arguments, rescale, and solve."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats
from solvers.fit import Fit
from solvers.graph.certificate import GraphCertificate
from solvers.graph.data import NodeData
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
    warm_start: Fit | None = None,
    monitor: Callable[[float], bool] | None = None,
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
    data = NodeData.checked(y, edges, weights, edge_weights)
    lam1, lam2 = checks.nonnegative("lam1", lam1), checks.nonnegative("lam2", lam2)
    tol = checks.positive("tol", tol)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the gap, not {type(monitor).__name__}")
    if warm_start is not None:
        if not isinstance(warm_start, Fit):
            raise ValueError(f"warm_start must be an earlier Fit, not {type(warm_start).__name__}")
        if warm_start.beta.shape != data.y.shape:
            raise ValueError(
                f"warm_start must have the shape of y, {data.y.shape}, not {warm_start.beta.shape}"
            )
    graph, values, w, missing = data.graph, data.y, data.weights, data.missing
    shift, weight_shift = data.shift, data.weight_shift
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
