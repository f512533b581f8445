"""The noise level, from differences that cancel the signal."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from solvers.arrays import Bools, Floats
from solvers.chain.problem import binary_unit
from solvers.tuning.sample import Sample, take_sample
from solvers.tuning.texture import calm_noise_bound

_MEDIAN_SIZE = 0.6744897501960817  # of a standard normal value
_FLAT_SIDES = {1: 16, 2: 4, 3: 3}  # equal values over a box this wide are no accident
_ENOUGH = 200  # differences
_ROUNDING = 1e-14  # relative to the largest value


def estimate_noise(
    y: ArrayLike, *, weights: ArrayLike | None = None, breaks: ArrayLike | None = None, batch_axes: int = 0
) -> float:
    """The standard deviation σ of independent noise in `y`; with weights, element i has variance σ² / wᵢ.

    The arguments are those of `choose_penalties`. Jumps, outliers and flat regions (borders, clipped
    highlights) do not count, and noise-free steps give 0.

    >>> estimate_noise([0, 0, 0, 5, 5, 5])
    0.0
    >>> round(estimate_noise(np.random.default_rng(0).normal(10, 2, 10_000)), 1)
    2.0
    """
    return noise_level(take_sample(y, weights, breaks, batch_axes)[0])


def noise_level(sample: Sample) -> float:
    """`estimate_noise` of a sample."""
    y, weights = sample.separated()
    unit = binary_unit(float(np.nanmax(np.abs(y))))
    y = y / unit
    ties, moves, turns = _census(y)
    # Noise turns back after about half of its moves, even in sparse counts. Steps and slopes do not.
    if moves == 0 or (turns < 0.1 * moves and (3 * ties >= moves or moves < 3)):
        return 0.0
    y[flat_regions(y)] = np.nan
    variances = None if weights is None else 1 / weights
    if y.ndim == 1:
        sloping = turns < 0.25 * moves and moves >= 8
        sizes = _details(y, variances, [2 if sloping else 1])
    else:
        sizes = _details(y, variances, [2 if length >= 16 else 1 for length in y.shape])
        if sizes.size < _ENOUGH:  # a small grid, or holes have spoilt most of the wide stencils
            one_axis = np.eye(y.ndim, dtype=int).tolist()
            sizes = np.concatenate([_details(y, variances, orders) for orders in one_axis])
    rounding = _ROUNDING * (1.0 if weights is None else math.sqrt(weights.max()))
    sigma = normal_scale(sizes, rounding, efficient=y.ndim == 1 or sizes.size < 5 * _ENOUGH)
    if y.ndim == 2 and weights is None and sigma > 0:
        # Texture explains only so much. Beyond that, the calm blocks are those whose noise happens to tie.
        sigma = min(sigma, max(calm_noise_bound(y), 0.85 * sigma))
    return unit * sigma


def flat_regions(y: Floats) -> Bools:
    """Where `y` is exactly constant over a box, and so has no noise."""
    side = _FLAT_SIDES[y.ndim]
    sides = [min(side, length) for length in y.shape]
    sides[int(np.argmax(y.shape))] *= math.ceil(16 / math.prod(sides))
    level = np.ones(y.shape, bool)  # then: whether the box that starts here is constant
    for axis, width in enumerate(sides):
        values, before = np.moveaxis(y, axis, 0), np.moveaxis(level, axis, 0)
        after = before.copy()
        after[max(0, len(after) - width + 1) :] = False
        for shift in range(1, width):
            after[:-shift] &= before[shift:] & (values[shift:] == values[:-shift])
            if not after.any():
                return np.zeros(y.shape, bool)
        level = np.moveaxis(after, 0, axis)
    return ndimage.maximum_filter(level, sides, mode="constant", origin=[(side - 1) // 2 for side in sides])


def long_run_factor(sample: Sample) -> float:
    """How many times more a long mean of a signal varies than `noise_level` implies; at least 1.

    The differences of AR(1) noise have correlation −(1 − ρ)/2, which sets how often they change sign, and
    the factor is (1 + ρ) / (1 − ρ)². Signs are used because a large jump sways them no more than a small
    one. A ρ that chance could give counts as 0, and a clear one almost in full.
    """
    steps = np.diff(sample.separated()[0])
    up, down = steps > 0, steps < 0
    moving = up | down
    both = moving[1:] & moving[:-1]
    if (pairs := np.count_nonzero(both)) == 0:
        return 1.0
    turning = np.count_nonzero(both & (up[1:] != up[:-1])) / pairs
    rho, chance = 1 + 2 * math.cos(math.pi * turning), 3 / math.sqrt(pairs)
    rho = min(0.7, rho - chance**2 / rho) if rho > chance else 0.0
    return (1 + rho) / (1 - rho) ** 2


def _census(y: Floats) -> tuple[int, int, int]:
    """How many neighbours tie, how many differ, and how many differences the next one reverses."""
    ties = moves = turns = 0
    for axis in range(y.ndim):
        line = np.moveaxis(y, axis, 0)
        up, down = line[1:] > line[:-1], line[1:] < line[:-1]
        ties += int(np.count_nonzero(line[1:] == line[:-1]))
        moves += int(np.count_nonzero(up | down))
        turns += int(np.count_nonzero(up[1:] & down[:-1] | down[1:] & up[:-1]))
    return ties, moves, turns


def _details(y: Floats, variances: Floats | None, orders: list[int]) -> Floats:
    """The sizes of the mixed differences of these orders, scaled so that noise gives them variance σ²."""
    gain = 1
    for axis, order in enumerate(orders):
        y = np.diff(y, order, axis)
        gain *= math.comb(2 * order, order)
        if variances is not None and order:
            v = np.moveaxis(variances, axis, 0)
            variances = np.moveaxis(v[1:] + v[:-1] if order == 1 else v[2:] + 4 * v[1:-1] + v[:-2], 0, axis)
    sizes = np.abs(y) / np.sqrt(gain if variances is None else variances)
    return sizes[~np.isnan(sizes)]


def normal_scale(sizes: Floats, rounding: float, *, efficient: bool) -> float:
    """The standard deviation of the normal values whose absolute values are most of `sizes`.

    The median resists an image's texture best. A trimmed root mean square varies less, and does not jump
    from one level to the next on data that has few of them.
    """
    nonzero = sizes > rounding
    if not nonzero.any():
        return 0.0
    scale = float(np.median(sizes)) / _MEDIAN_SIZE
    quantum = float(sizes.min(where=nonzero, initial=np.inf))
    if not efficient and scale > 8 * quantum:
        return scale
    # A tight cut keeps frequent jumps out, but on few values it can feed on its own underestimate.
    cut = 2.5 if 2 * sizes.size >= _ENOUGH else 3.2
    density = math.exp(-(cut**2) / 2) / math.sqrt(2 * math.pi)
    kept_variance = 1 - 2 * cut * density / math.erf(cut / math.sqrt(2))
    for _ in range(3):
        # On counts, a difference of a few quanta is no outlier even if the median is 0.
        kept = sizes[sizes <= max(cut * scale, 4.5 * quantum if scale < 2 * quantum else 0.0)]
        scale = math.sqrt(float(np.mean(np.square(kept))) / kept_variance)
    return scale
