"""`choose_graph_penalty`: λ2 for any graph, by Stein's unbiased estimate of the error."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from solvers.graph import fused_lasso_graph
from solvers.graph.data import NodeData
from solvers.tuning.choose import PenaltyChoice
from solvers.tuning.search import Progress


def choose_graph_penalty(
    y: ArrayLike,
    edges: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    edge_weights: ArrayLike | None = None,
    sigma: float | None = None,
    monitor: Callable[[float], bool] | None = None,
) -> PenaltyChoice:
    """Choose λ2 for `fused_lasso_graph` on the same arguments, by SURE. λ1 is 0.

    `sigma` and `monitor` are those of `choose_penalties`.
    """
    data, progress = NodeData.checked(y, edges, weights, edge_weights), Progress(monitor)
    y, (tail, head) = np.asarray(y, float), data.graph.edges.T
    w = np.ldexp(data.weights, -data.weight_shift)
    if sigma is None:
        sizes = np.abs(y[tail] - y[head]) / np.sqrt(1 / w[tail] + 1 / w[head])
        sigma = float(np.median(sizes)) / 0.6745 if sizes.size else 0.0
    strength = 2 * data.graph.edge_weights.sum() / y.size or 1.0
    lam2s = (sigma or 1e-3) * np.sqrt(w.mean()) / strength * 2.0 ** np.arange(-1, 5, 0.5)
    scores, counts = [], []
    for lam2 in lam2s:
        progress.advance(0.1)
        fit = fused_lasso_graph(y, edges, lam2=lam2, weights=weights, edge_weights=edge_weights)
        counts.append(fit.n_groups)
        risk = np.nansum(w * (y - fit.beta) ** 2) + sigma**2 * (2 * fit.n_groups - np.sum(~data.missing))
        scores.append(risk / w.sum())
    best = int(np.argmin(scores))
    return PenaltyChoice(
        0.0, float(lam2s[best]), "sure", sigma, counts[best], np.zeros(1), lam2s, np.array([scores]), None
    )
