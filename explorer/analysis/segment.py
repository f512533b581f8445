"""Fitting a signal, as the Signal page and `pathwise segment` both do."""

from typing import Any

import numpy as np

import solvers
from explorer.analysis.models import FUSED_CHAIN, Model, Solution
from explorer.data import Signal
from solvers.arrays import Floats

_MOST_SAMPLED = 10_000


def _fused_lasso(signal: Signal, lam1: float, lam2: float) -> solvers.Fit:
    return solvers.fused_lasso(signal.y, lam1, lam2, weights=signal.weights, breaks=signal.breaks)


SIGNAL_MODELS = {
    "fused": Model(
        "Fused lasso", FUSED_CHAIN, _fused_lasso, ("lam1", "lam2"), solvers.choose_penalties, fused=True
    ),
}
"""A solver is called as ``solve(signal, lam1, lam2)``."""


def fusion_path(signal: Signal) -> solvers.FusionPath:
    return solvers.fusion_path(signal.y, weights=signal.weights, breaks=signal.breaks)


def choose(signal: Signal, model: Model, method: str, **options: Any) -> solvers.PenaltyChoice:
    if model.choose is None:
        raise ValueError(f"give lam2, since {model.label} has no automatic choice")
    known = {"weights": signal.weights, "breaks": signal.breaks, "truth": signal.truth}
    return model.choose(signal.y, method, **known, **options)


def levels(signal: Signal, fit: Solution, refit: bool) -> Floats:
    """The fitted values, or with `refit` the mean of each fused group."""
    return (
        solvers.refit(signal.y, fit, signal.weights) if refit and isinstance(fit, solvers.Fit) else fit.beta
    )


def observed_chains(signal: Signal) -> int:
    """The number of chains with any value, which is the fewest segments that a fit can have."""
    return int(np.count_nonzero(np.logical_or.reduceat(~np.isnan(signal.y), np.r_[0, signal.breaks])))


def off_centre(signal: Signal) -> bool:
    """Whether λ1 would bias the whole fit: the median is over three median absolute deviations from 0."""
    y = signal.y[~np.isnan(signal.y)]
    sample = y[:: y.size // _MOST_SAMPLED + 1]
    centre = np.median(sample)
    return bool(abs(centre) > 3 * np.median(np.abs(sample - centre)))
