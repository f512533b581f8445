"""What the residuals of a segmentation say: their long-run variance, and whether the series drifts."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.changes.series import Series
from solvers.jit import kernel


@dataclass(frozen=True)
class Residuals:
    """`long_run` is m times the variance of a mean of m points, for large m. `drift` is a share of `variance`."""

    variance: float
    rho: float
    blocks: float
    drift: float


def measure(series: Series, cuts: Ints, width: int) -> Residuals:
    n, k = series.values.size, cuts.size - 1
    means, squares, lagged, blocks, expected, moments, spreads = _sums(
        series.values, series.weights, cuts, width
    )
    if squares == 0:
        return Residuals(0.0, 0.0, 0.0, 0.0)
    centres = (cuts[1:] + cuts[:-1]) / 2
    index = np.arange(k)
    left, right = index - ~np.isin(cuts[:-1], series.bounds), index + ~np.isin(cuts[1:], series.bounds)
    slopes = (means[right] - means[left]) / np.maximum(centres[right] - centres[left], 1)
    drift = float(np.sum(2 * slopes * moments - slopes**2 * spreads)) / squares
    return Residuals(squares / max(n - k, 1), lagged / squares, blocks / max(expected, 1), drift)


@kernel
def _sums(values: Floats, weights: Floats, cuts: Ints, width: int):
    k = cuts.size - 1
    means, moments, spreads = np.zeros(k), np.zeros(k), np.zeros(k)
    squares = lagged = blocks = expected = 0.0
    scaled = np.empty(values.size)
    for s in range(k):
        start, stop = cuts[s], cuts[s + 1]
        total = moment = place = 0.0
        for i in range(start, stop):
            total += weights[i]
            moment += weights[i] * (values[i] - values[start])
            place += weights[i] * i
        means[s] = mean = values[start] + moment / total
        centre = place / total
        previous = window = moment = spread = 0.0
        for i in range(start, stop):
            residual = values[i] - mean
            moment += weights[i] * residual * (i - centre)
            spread += weights[i] * (i - centre) ** 2
            scaled[i] = r = residual * np.sqrt(weights[i])
            squares += r * r
            lagged += r * previous
            previous = r
            window += r
            if i - start >= width:
                window -= scaled[i - width]
            if i - start >= width - 1:
                blocks += window * window
        moments[s], spreads[s] = moment, spread
        if stop - start > width:
            expected += (stop - start - width + 1) * width * (1 - width / (stop - start))
    return means, squares, lagged, blocks, expected, moments, spreads
