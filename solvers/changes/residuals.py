"""The long-run variance of the noise about a segmentation."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.changes.series import Series
from solvers.jit import kernel

_LARGEST_RHO = 0.95  # beyond it, (1 + ρ) / (1 − ρ) magnifies the error of ρ too much
_RHO_ERRORS = 2.2  # how many standard errors ρ must be above 0 to count
_BLOCK_ERRORS = 1.0  # the same for the excess of the block sums


@dataclass(frozen=True)
class Residuals:
    """The variance of one point, and the long-run variance: m times that of the mean of m points.

    `autoregressive` is the long-run variance that neighbouring points alone imply.
    """

    variance: float
    long_run: float
    autoregressive: float


def measure(series: Series, cuts: Ints) -> Residuals:
    """The long-run variance is that of AR(1) noise, or that of block sums if slow waves make it larger."""
    n, segments = series.values.size, cuts.size - 1
    width = round(2 * n ** (1 / 3))
    squares, lagged, block_squares = _sums(series.values, series.weights, cuts, width)
    if squares == 0:
        return Residuals(0.0, 0.0, 0.0)
    variance = long_run = squares / max(n - segments, 1)
    # Fitting a mean lowers ρ by about 1/n, and choosing where it starts by as much again.
    rho = min(lagged / squares + 2 * segments / n, _LARGEST_RHO)
    if rho > _RHO_ERRORS / math.sqrt(n):
        long_run *= (1 + rho) / (1 - rho)
    autoregressive = long_run
    lengths = np.diff(cuts)
    lengths = lengths[lengths > width]
    if np.sum(lengths - width) > n / 2:  # else the few long segments may be those with a missed step
        # A block sum about its segment's mean keeps 1 − width / length of its variance.
        blocks = block_squares / float(np.sum((lengths - width + 1) * width * (1 - width / lengths)))
        relative_error = math.sqrt(4 / 3 * width / np.sum(lengths - width))
        if blocks > long_run * (1 + _BLOCK_ERRORS * relative_error):
            long_run = blocks
    return Residuals(variance, long_run, autoregressive)


@kernel
def _sums(values: Floats, weights: Floats, cuts: Ints, width: int) -> tuple[float, float, float]:
    """Of the standardised residuals within segments: squares, lag-1 products, and squared moving sums."""
    squares = lagged = block_squares = 0.0
    window = np.zeros(width)
    for s in range(cuts.size - 1):
        start, stop = cuts[s], cuts[s + 1]
        total = moment = 0.0
        for i in range(start, stop):
            total += weights[i]
            moment += weights[i] * (values[i] - values[start])
        mean = values[start] + moment / total
        previous, moving, slot = 0.0, 0.0, 0
        for i in range(start, stop):
            residual = (values[i] - mean) * math.sqrt(weights[i])
            squares += residual * residual
            lagged += residual * previous
            moving += residual - (window[slot] if i - start >= width else 0.0)
            window[slot] = previous = residual
            slot = slot + 1 if slot + 1 < width else 0
            if i - start >= width - 1:
                block_squares += moving * moving
    return squares, lagged, block_squares
