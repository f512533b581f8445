"""Fitting a signal, as the Signal page and `pathwise segment` both do."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.analysis.models import FUSED_CHAIN, TREND, Model, Solution, group_labels
from explorer.data import Signal
from solvers.arrays import Floats, Ints

_MOST_SAMPLED = 10_000


def _fused_lasso(signal: Signal, lam1: float, lam2: float) -> solvers.Fit:
    return solvers.fused_lasso(signal.y, lam1, lam2, weights=signal.weights, breaks=signal.breaks)


def _trend(signal: Signal, _lam1: float, lam2: float | None, **control: Any) -> solvers.TrendFit:
    return solvers.trend_filter(signal.y, lam2, signal.slope_axis, signal.weights, signal.breaks, **control)


SIGNAL_MODELS = {
    "fused": Model(
        "Fused lasso", FUSED_CHAIN, _fused_lasso, ("lam1", "lam2"), solvers.choose_penalties, fused=True
    ),
    "trend": Model("Straight pieces", TREND, _trend, sloped=True),
}
"""A solver is called as ``solve(signal, lam1, lam2)``."""


def fusion_path(signal: Signal) -> solvers.FusionPath:
    return solvers.fusion_path(signal.y, weights=signal.weights, breaks=signal.breaks)


def find_changes(signal: Signal, **options: Any) -> solvers.Changes:
    return solvers.find_changes(signal.y, weights=signal.weights, breaks=signal.breaks, **options)


@dataclass(frozen=True, eq=False)
class Segments:
    """An entry for each segment: its first and last observed point, and its level with a standard error."""

    first: Ints
    last: Ints
    counts: Ints
    levels: Floats
    errors: Floats

    @classmethod
    def detected(cls, found: solvers.Changes) -> "Segments":
        return cls(found.starts, found.stops - 1, found.counts, found.levels, found.errors)

    @classmethod
    def fitted(cls, signal: Signal, fit: Solution, refit: bool) -> "Segments":
        """The errors are those of the groups' means, if the noise about them is white."""
        labels = group_labels(fit)
        observed = np.flatnonzero(labels >= 0)
        groups, y = labels[observed], signal.y[observed]
        weights = np.ones(y.size) if signal.weights is None else signal.weights[observed]
        counts, masses = np.bincount(groups), np.bincount(groups, weights)
        residuals, free = y - (np.bincount(groups, weights * y) / masses)[groups], y.size - counts.size
        variance = weights @ np.square(residuals) / free if free else np.nan
        first, last = observed[np.cumsum(counts) - counts], observed[np.cumsum(counts) - 1]
        return cls(first, last, counts, levels(signal, fit, refit)[first], np.sqrt(variance / masses))


def lam2_that_keeps(signal: Signal, found: solvers.Changes) -> float:
    """A λ2 at which the clearest of the changes `found` loses at most a quarter of its jump; inf if none.

    The penalty moves a group of total weight m by at most 2·λ2 / m.
    """
    weights = ~np.isnan(signal.y) * (1.0 if signal.weights is None else np.nan_to_num(signal.weights))
    inverse = 1 / np.add.reduceat(weights, found.starts)
    jumps, spread = np.abs(np.diff(found.levels)), inverse[1:] + inverse[:-1]
    jumps[np.diff(np.searchsorted(signal.breaks, found.starts, side="right")) > 0] = 0
    if not jumps.any():
        return np.inf
    clearest = np.argmax(jumps / np.sqrt(spread))
    return float(jumps[clearest] / (8 * spread[clearest]))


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
