"""Fitting the values on a graph, for the Graph page, `pathwise graph` and notebooks."""

from collections.abc import Callable

import solvers
from explorer.analysis.models import FUSED_GRAPH, Model, Solution
from explorer.data import Network

GRAPH_MODELS = {
    "fused": Model("Fused lasso", FUSED_GRAPH, solvers.fused_lasso_graph, ("lam1", "lam2"), fused=True),
}
"""A solver is called as ``solve(y, edges, lam1, lam2, edge_weights=, warm_start=, monitor=)``."""


def choose_lam2(network: Network, monitor: Callable[[float], bool] | None = None) -> solvers.PenaltyChoice:
    """The automatic λ2 of the fused lasso. `monitor` gets the share done."""
    return solvers.choose_graph_penalty(
        network.y, network.edges, edge_weights=network.edge_weights, monitor=monitor
    )


def assumption(choice: solvers.PenaltyChoice) -> str:
    """What the automatic choice took for granted."""
    return (
        f"λ₂ was chosen for the least estimated error, assuming independent noise of σ = {choice.sigma:.3g}."
    )


def fit_network(
    network: Network,
    lam1: float = 0.0,
    lam2: float | None = None,
    *,
    penalty: str = "fused",
    warm_start: Solution | None = None,
    monitor: Callable[[float], bool] | None = None,
) -> Solution:
    """The fit of a row of `GRAPH_MODELS`, which for the fused lasso is a `solvers.Fit`. None chooses `lam2`.

    `warm_start` is an earlier fit of the same network and model. `monitor` is the solver's.

    >>> import numpy as np
    >>> pair = Network(places=np.full((2, 2), np.nan), edges=np.array([[0, 1]]), y=np.array([0.0, 4]))
    >>> fit_network(pair, lam2=1).beta.tolist()
    [1.0, 3.0]
    """
    if penalty not in GRAPH_MODELS:
        raise ValueError(f"penalty must be one of {', '.join(GRAPH_MODELS)}, not {penalty!r}")
    model = GRAPH_MODELS[penalty]
    model.check(**{"an automatic λ2": lam2 is None, "lam1": lam1})
    lam2 = float(choose_lam2(network).lam2) if lam2 is None else lam2
    if isinstance(warm_start, solvers.Fit) and warm_start.lam2 == lam2 and warm_start.converged:
        return warm_start.with_lam1(lam1)
    control = {"edge_weights": network.edge_weights, "warm_start": warm_start, "monitor": monitor}
    return model.solve(network.y, network.edges, lam1, lam2, **control)
