"""The size of the noise from one point to the next, and the scale on which it is even."""

import math
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats
from solvers.changes.series import Series

_MAD_TO_SIGMA = 1.4826
_TRIM = 3.0  # in σ; it leaves 97.3% of a Gaussian's variance
_TRIMMED_VARIANCE = 0.973


def is_noiseless(series: Series) -> bool:
    """Whether the series consists of runs of equal values, as noise that is rounded or rare does not."""
    cuts = runs(series)
    lengths = np.diff(cuts)
    # Rare noise makes every other run a single point. Readings that are each held for a few points make many
    # short runs, where true steps are few or long.
    single = np.count_nonzero(lengths == 1) - np.count_nonzero(np.diff(series.bounds) == 1)
    changes = cuts.size - series.bounds.size
    return bool(changes == 0 or (single == 0 and changes <= np.median(lengths) ** 2))


def runs(series: Series) -> np.ndarray:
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
    sizes = np.abs(series.differences())
    sigma = _MAD_TO_SIGMA * float(np.median(sizes))
    for _ in range(2):
        # A move of one or two rounding steps is noise, however rare.
        kept = sizes[sizes <= max(_TRIM * sigma, 1.5 * step)]
        sigma = math.sqrt(np.mean(kept**2) / _TRIMMED_VARIANCE)
    return sigma or math.sqrt(np.mean(sizes**2))


def stabilised(series: Series, step: float) -> Series | None:
    """Anscombe's square root of the series, if its variance grows with its level as that of counts does."""
    values = series.values
    if values.min() < 0:
        return None
    roots = replace(series, values=np.sqrt(values + 0.375 * step))
    plain, rooted = np.abs(series.differences()), np.abs(roots.differences())
    moved = rooted > 0
    if not moved.any():
        return None
    # Compare Laplace likelihoods of the differences. plain / rooted is the transform's Jacobian.
    jacobians = np.delete(roots.values[1:] + roots.values[:-1], series.bounds[1:-1] - 1)
    if jacobians.min() == 0:
        jacobians = np.maximum(jacobians, jacobians[moved].min())
    gain = math.log(_capped_mean(plain) / _capped_mean(rooted)) - np.log(jacobians).mean()
    return roots if gain * plain.size > math.log(plain.size) + 2 else None


def _capped_mean(sizes: Floats) -> float:
    """A mean in which no change or outlier counts for more than a few typical differences."""
    return float(np.minimum(sizes, 5 * sizes.mean()).mean())
