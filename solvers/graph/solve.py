"""The fused lasso on a graph: check the arguments, rescale, and solve."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats
from solvers.fit import Fit
from solvers.graph.certificate import GraphCertificate
from solvers.graph.data import NodeData
from solvers.graph.divide import solve_by_cuts
from solvers.graph.edge_list import EdgeList
from solvers.graph.iteration import FIRST_TAU, Problem
from solvers.graph.layout import Layout
from solvers.graph.rounds import Monitor, solve_in_rounds
from solvers.graph.start import warm_point

_FEWEST_EDGES = 20_000  # on fewer, the cuts take no longer than a frame or two of a slider
_TIGHTEST = 1e-7  # steps in float32 cannot be relied on for a smaller gap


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
    monitor: Monitor | None = None,
) -> Fit:
    """Minimise ½ Σ wᵢ(yᵢ − βᵢ)² + lam1·Σ wᵢ|βᵢ| + lam2·Σ eᵢⱼ|βᵢ − βⱼ| over the edges (i, j).

    `y` and `weights` have one entry per node. `edges` has shape (m, 2) and holds indices of `y`; every row
    counts, repeated or not. `edge_weights` has shape (m,) and is at least 0. NaN in `y` is a missing value:
    β is NaN there and the node's edges are dropped. The fit's `s2` is Σ eᵢⱼ|βᵢ − βⱼ|.

    The solve is exact if there are under 20,000 edges or `tol` is under 1e-7. Otherwise it iterates to a
    duality gap of `tol`, from `warm_start`, an earlier fit on the same graph. ``monitor(gap)`` is called
    between rounds, and stops the solve by returning True; the fit then carries its true gap.

    Three leaves pull the centre of a star down by lam2 each:

    >>> fit = fused_lasso_graph([9, 0, 0, 0], [(0, 1), (0, 2), (0, 3)], lam2=1)
    >>> fit.beta.tolist(), fit.objective, fit.gap
    ([6.0, 1.0, 1.0, 1.0], 21.0, 0.0)
    """
    kept = warm_start._certificate if isinstance(warm_start, Fit) else None
    earlier = kept if isinstance(kept, GraphCertificate) else None
    data = NodeData.checked(y, edges, weights, edge_weights, earlier.graph if earlier else None)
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
    return _solve(data, lam2, tol, earlier, monitor).fit(lam1, lam2, tol)


def _solve(
    data: NodeData, lam2: float, tol: float, earlier: GraphCertificate | None, monitor: Monitor | None
) -> GraphCertificate:
    graph, y, weights = data.graph, data.y, data.weights
    capacity = _capacities(graph, lam2, data.shift + data.weight_shift)
    earlier = earlier if earlier is not None and earlier.graph is graph else None
    layout, tau = earlier.layout if earlier else None, FIRST_TAU
    if tol < _TIGHTEST or np.count_nonzero(capacity) < _FEWEST_EDGES:
        fitted, flow = solve_by_cuts(graph.with_arcs(), y, weights, capacity)
    else:
        layout = layout or Layout.of(graph)
        problem = Problem(
            layout, y.take(layout.order), weights.take(layout.order), capacity.take(layout.source)
        )
        point = solve_in_rounds(
            problem, warm_point(problem, data, earlier) if earlier else None, tol, monitor
        )
        fitted, flow, tau = np.empty(y.size), np.zeros(capacity.size), point.tau
        fitted[layout.order], flow[layout.source] = point.level, point.flow * layout.sign
    base = np.where(data.missing, np.nan, np.ldexp(np.clip(fitted, y.min(), y.max()), -data.shift))
    return GraphCertificate(
        graph, y, weights, capacity, flow, data.shift, data.weight_shift, base, layout, tau
    )


def _capacities(graph: EdgeList, lam2: float, shift: int) -> Floats:
    """lam2·e·2^shift. No edge needs to carry more than all the data, so a larger one is lowered to that."""
    mantissa, exponent = math.frexp(lam2)
    weights = graph.edge_weights
    same = weights.size > 0 and bool((weights == weights[0]).all())  # the usual case, and much quicker
    mantissas, exponents = np.frexp(weights[:1] if same else weights)
    with np.errstate(over="ignore"):
        capacity = np.ldexp(mantissas * mantissa, exponents + (exponent + shift))
    return np.minimum(np.broadcast_to(capacity, weights.shape), 4.0 * graph.n_nodes)
