"""Points that stand apart from their neighbours."""

from dataclasses import replace

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.changes.series import Series
from solvers.jit import kernel

_REJECT = 3.5  # in σ: one Gaussian point in 2,000 lies further out
_CLIP = 2.5  # in σ: bounds what heavy tails add, and costs Gaussian noise 2% of its variance


def without_spikes(series: Series, sigma: float, step: float, reach: int) -> tuple[Series, Ints]:
    """The series with events of up to `reach` points replaced by the running median, and where they were."""
    medians = _running_median(series.values, series.bounds, reach)
    variances = 1 / series.weights
    if variances.min() < variances.max():  # a median of light points cannot overrule a heavy one
        variances = np.maximum(variances, _running_median(variances, series.bounds, reach))
    # Rounded data may move by two steps, however small its σ.
    spread = np.maximum(sigma * np.sqrt(variances), step / 1.5)
    excess = series.values - medians
    spikes = np.abs(excess) > _REJECT * spread
    spread *= _CLIP
    np.clip(excess, -spread, spread, out=excess)
    excess[spikes] = 0.0
    return replace(series, values=medians + excess), np.flatnonzero(spikes)


@kernel
def _running_median(values: Floats, bounds: Ints, reach: int) -> Floats:
    """Medians of 3 or 5 points, for a `reach` of 1 or 2. Windows move inwards at the ends of a chain."""
    medians = values.copy()
    for chain in range(bounds.size - 1):
        start, stop = bounds[chain], bounds[chain + 1]
        half = min(reach, (stop - start - 1) // 2)
        if half == 0:
            continue
        for i in range(start + half, stop - half):
            a, b, c = values[i - 1], values[i], values[i + 1]
            if half == 2:  # neither the least nor the greatest of four can be the median of five
                d, e = values[i - 2], values[i + 2]
                a, c = max(min(a, d), min(c, e)), min(max(a, d), max(c, e))
            medians[i] = max(min(a, b), min(max(a, b), c))
        medians[start : start + half] = medians[start + half]
        medians[stop - half : stop] = medians[stop - half - 1]
    return medians
