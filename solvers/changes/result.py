"""What `find_changes` returns."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.chain.problem import Chain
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


def describe(
    chain,
    series: Series,
    cuts: Ints,
    outliers: Bools,
    unit: float,
    weight_unit: float,
    inflation: float,
    drifts: bool,
) -> Changes:
    counts = np.diff(cuts)
    outliers = outliers & np.repeat(np.add.reduceat(outliers, cuts[:-1], dtype=np.intp) < counts, counts)
    kept = replace(series, weights=np.where(outliers, 0.0, series.weights))
    levels, totals = kept.means(cuts)
    beta = np.repeat(levels, counts)
    variance = float(kept.weights @ (series.values - beta) ** 2) / max(
        beta.size - outliers.sum() - counts.size, 1
    )
    starts = chain.observed[cuts[:-1]]
    return Changes(
        changes=starts[~np.isin(cuts[:-1], series.bounds)],
        beta=chain.spread(beta * unit, np.nan),
        groups=chain.spread(np.repeat(np.arange(counts.size), counts), -1),
        starts=starts,
        stops=chain.observed[cuts[1:] - 1] + 1,
        levels=levels * unit,
        errors=unit * np.sqrt(variance * inflation / totals),
        counts=counts,
        outliers=chain.observed[outliers],
        sigma=unit * (variance * weight_unit) ** 0.5,
        drifts=bool(drifts),
    )
