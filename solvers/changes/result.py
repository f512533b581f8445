"""What `find_changes` returns."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.chain.problem import Chain
from solvers.changes.prepare import Prepared
from solvers.changes.residuals import measure
from solvers.changes.series import Series


@dataclass(frozen=True, eq=False, repr=False)
class Changes:
    """The segments of a signal. Every index is into y.

    `changes` holds the first observed index of each segment that does not open a chain. `beta` and `groups`
    give each point its segment's level and number, or NaN and −1 where y is missing.

    A segment is ``y[start:stop]``, with `counts` observed points. Its level is their weighted mean without
    the `outliers`, and `errors` are the levels' standard errors, which allow for autocorrelation but take the
    changes as given. `sigma` is the standard deviation about the levels of a point of weight 1. `drifts` says
    that the series moves gradually, so that straight pieces describe it better than steps.
    """

    changes: Ints
    beta: Floats
    groups: Ints
    starts: Ints
    stops: Ints
    levels: Floats
    errors: Floats
    counts: Ints
    outliers: Ints
    sigma: float
    drifts: bool

    def __repr__(self) -> str:
        return (
            f"Changes(segments={self.levels.size}, outliers={self.outliers.size}, "
            f"sigma={self.sigma:.3g}, drifts={self.drifts})"
        )


def describe(chain: Chain, prepared: Prepared, cuts: Ints, drifts: bool) -> Changes:
    """The segments between `cuts`, in the units and indices of the caller's signal."""
    data, counts = prepared.data, np.diff(cuts)
    residuals = measure(prepared.cleaned, cuts)
    outliers = _outliers(prepared, cuts, residuals.variance)
    kept = replace(data, weights=np.where(outliers, 0.0, data.weights))
    levels, totals = kept.means(cuts)
    freedom = max(data.values.size - int(outliers.sum()) - counts.size, 1)
    variance = _squared_error(kept, cuts) / freedom

    # The noise is even on the working scale and under its weights, so the errors are carried over from there.
    working = prepared.working
    long_run = (
        _squared_error(replace(working, weights=np.where(outliers, 0.0, working.weights)), cuts) / freedom
    )
    if residuals.variance > 0:
        long_run *= residuals.long_run / residuals.variance
    errors = np.sqrt(long_run * np.add.reduceat(kept.weights**2 / working.weights, cuts[:-1])) / totals
    if prepared.root_offset is not None:
        errors *= 2 * np.sqrt(np.maximum(levels, 0) + prepared.root_offset)

    starts, unit = chain.observed[cuts[:-1]], prepared.unit
    return Changes(
        changes=starts[data.is_change(cuts)[:-1]],
        beta=chain.spread(np.repeat(levels * unit, counts), np.nan),
        groups=chain.spread(np.repeat(np.arange(counts.size), counts), -1),
        starts=starts,
        stops=chain.observed[cuts[1:] - 1] + 1,
        levels=levels * unit,
        errors=errors * unit,
        counts=counts,
        outliers=chain.observed[outliers],
        sigma=unit * math.sqrt(variance * prepared.weight_unit),
        drifts=drifts,
    )


def _outliers(prepared: Prepared, cuts: Ints, variance: float) -> Bools:
    """The spikes that lie further from their segment's level than Gaussian noise of this length would."""
    working, spikes = prepared.working, prepared.spikes
    segments = np.searchsorted(cuts, spikes, side="right") - 1
    distances = np.abs(working.values[spikes] - prepared.cleaned.means(cuts)[0][segments])
    limit = (math.sqrt(2 * math.log(working.values.size)) + 0.5) * math.sqrt(variance)
    far = distances * np.sqrt(working.weights[spikes]) > limit
    far &= (np.bincount(segments[far], minlength=cuts.size - 1) < np.diff(cuts))[segments]  # keep some points
    outliers = np.zeros(working.values.size, bool)
    outliers[spikes[far]] = True
    return outliers


def _squared_error(series: Series, cuts: Ints) -> float:
    residuals = series.values - np.repeat(series.means(cuts)[0], np.diff(cuts))
    return float(np.sum(series.weights * residuals * residuals))
