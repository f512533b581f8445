"""The size of the noise from one point to the next, and the scale on which it is even."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_opening, maximum_filter1d, median_filter

from solvers.arrays import Floats, Ints
from solvers.changes.series import Series

_MAD_TO_SIGMA = 1.4826
_TRIM = 3.0  # in σ; it leaves 97.3% of a Gaussian's variance
_TRIMMED_VARIANCE = 0.973
_BLOCK = 25  # points in a block; its median gives σ to within 30%
_NOISY = 1.6  # in σ: two such errors
_NOISIEST = 1e6  # keeps the weights within the range that sums can hold


def is_noiseless(series: Series) -> bool:
    """Whether the series consists of runs of equal values, as noise that is rounded or rare does not."""
    cuts = runs(series)
    lengths = np.diff(cuts)
    # Rare noise makes every other run a single point. Readings that are each held for a few points make many
    # short runs, where true steps are few or long.
    single = np.count_nonzero(lengths == 1) - np.count_nonzero(np.diff(series.bounds) == 1)
    changes = cuts.size - series.bounds.size
    return bool(changes == 0 or (single == 0 and changes <= np.median(lengths) ** 2))


def runs(series: Series) -> Ints:
    """The cuts between unequal neighbours and between chains."""
    is_cut = np.ones(series.values.size + 1, bool)
    np.not_equal(series.values[1:], series.values[:-1], out=is_cut[1:-1])
    is_cut[series.bounds] = True
    return np.flatnonzero(is_cut)


def resolution(values: Floats) -> float:
    """The step to which the values are rounded: the least move between neighbours, if it is a usual one."""
    moves = np.abs(np.diff(values))
    least = moves.min(where=moves > 0, initial=np.inf)
    return float(least) if np.count_nonzero(moves < 1.5 * least) - np.count_nonzero(moves == 0) > 2 else 0.0


def point_noise(series: Series, step: float) -> float:
    """σ from the differences of neighbours, without those that are changes or outliers."""
    sizes = np.abs(series.differences)
    sigma = _MAD_TO_SIGMA * float(np.partition(sizes, sizes.size // 2)[sizes.size // 2])
    for _ in range(2):
        # A move of one or two rounding steps is noise, however rare.
        if (limit := max(_TRIM * sigma, 1.5 * step)) > 0:
            sigma = limit * math.sqrt(np.mean((sizes[sizes <= limit] / limit) ** 2) / _TRIMMED_VARIANCE)
    if sigma > 0:
        return sigma
    moves = sizes[sizes > 0]  # nearly all neighbours tie: take the smaller moves as the noise
    return float(np.quantile(moves, 0.25, method="lower")) * math.sqrt(moves.size / sizes.size)


def with_noisy_stretches_lighter(series: Series, sigma: float, step: float) -> Series:
    """The series with lower weights wherever the noise is clearly larger for three blocks running."""
    values, count = series.values, (series.values.size - 2) // _BLOCK
    if count < 6:
        return series
    # Second differences are blind to slopes. Those of independent noise have a variance of 6σ².
    sizes = np.abs(np.diff(values, 2)) * np.sqrt(series.weights[1:-1] / 6)
    local = _MAD_TO_SIGMA * np.sort(sizes[: count * _BLOCK].reshape(count, _BLOCK))[:, _BLOCK // 2]
    # In even noise the lower quartile of `local` is 0.8σ. Unlike `sigma`, it ignores a noisy half.
    ratios = local / max(float(np.quantile(local, 0.25)) / 0.8, sigma / 2, step)
    noisy = binary_opening(ratios > _NOISY, np.ones(3, bool))
    if not noisy.any():
        return series
    # A stretch ends somewhere within the blocks on either side of it.
    ratios = maximum_filter1d(np.where(noisy, median_filter(ratios, 3), 1.0), 3).clip(max=_NOISIEST)
    lengths = np.full(count, _BLOCK)
    lengths[-1] += values.size - count * _BLOCK
    return replace(series, weights=series.weights / np.repeat(ratios**2, lengths))


def grows_with_level(series: Series, offset: float) -> bool:
    """Whether the noise is clearly more even in √(values + offset) than in the values, as for counts."""
    if series.values.min() < 0:
        return False
    roots = np.sqrt(series.values + offset)
    plain = np.abs(series.differences)
    # A difference of roots is the plain difference over the sum of the roots.
    sums = np.delete(roots[1:] + roots[:-1], series.bounds[1:-1] - 1)
    if sums.min() == 0:
        sums = np.maximum(sums, sums[sums > 0].min())
    # The log-likelihood ratio, for differences with a Laplace distribution, must pass BIC's penalty twice.
    gain = math.log(_capped_mean(plain) / _capped_mean(plain / sums)) - np.log(sums).mean()
    return bool(gain * plain.size > math.log(plain.size) + 2)


def _capped_mean(sizes: Floats) -> float:
    """A mean in which no change or outlier counts for more than a few typical differences."""
    return float(np.minimum(sizes, 5 * sizes.mean()).mean())
