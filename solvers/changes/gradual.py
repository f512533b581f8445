"""Tells steps from gradual movement."""

import math

import numpy as np

from solvers.arrays import Ints
from solvers.changes.polish import polish
from solvers.changes.residuals import measure
from solvers.changes.series import Series

# `abruptness` is 1 for steps, about 0.75 for a random walk and 0.25 for a straight line.
ABRUPT = 0.85
# Independent noise turns at 2/3 of its points, AR(1) noise with ρ = 0.5 at 0.58, and a random walk at 1/2.
_FEW_TURNS = 0.55
_CLEARLY = 2.5  # standard errors


def is_smooth(series: Series) -> bool:
    """Whether the series turns clearly less often than steps in noise do."""
    moves = series.differences
    rising = moves[moves != 0] > 0
    if rising.size < 2:
        return False
    error = math.sqrt(16 / 90 / rising.size)  # of the share of turning points in independent noise
    return bool(np.mean(rising[1:] != rising[:-1]) < _FEW_TURNS - _CLEARLY * error)


def abruptness(series: Series, cuts: Ints, low: float = 0.0, high: float = math.inf) -> tuple[float, float]:
    """The share of the steps that shows between the nearest quarters of their two segments.

    Each step counts by the squared error that it explains, if that is between `low` and `high`. The second
    result is the sum of those.
    """
    means, totals = series.means(cuts)
    steps = np.diff(means)
    weights = series.is_change(cuts)[1:-1] / (1 / totals[1:] + 1 / totals[:-1])
    gains = weights * steps**2
    weights[(gains < low) | (gains > high)] = 0.0
    explained = float(np.sum(weights * steps**2))
    if explained == 0:
        return 1.0, 0.0
    quarters = np.maximum(np.diff(cuts) // 4, 1)
    finer = np.unique(np.concatenate([cuts, cuts[:-1] + quarters, cuts[1:] - quarters]))
    near = np.diff(series.means(finer)[0])[np.searchsorted(finer, cuts[1:-1]) - 1]
    return float(np.sum(weights * steps * near)) / explained, explained


def is_sloping(series: Series, cuts: Ints) -> bool:
    """Whether the steps are less abrupt than the noise can make true steps look."""
    share, explained = abruptness(series, cuts)
    # For true steps, the share has a variance of 3 × long_run / explained.
    return share < ABRUPT and (1 - share) ** 2 * explained > _CLEARLY**2 * 3 * measure(series, cuts).long_run


def join_ramps(series: Series, cuts: Ints, least_gain: float, min_size: int) -> Ints:
    """`cuts`, with one change in place of each staircase that only follows a ramp.

    A segment is part of a ramp if it lies between the levels of its neighbours, and either has at most two
    points, or has a slope that explains over `least_gain` and is nearer to the one they imply than to 0.
    """
    is_change = series.is_change(cuts)
    steps = np.zeros(cuts.size)
    steps[1:-1] = np.diff(series.means(cuts)[0])
    steps *= is_change
    between = steps[:-1] * steps[1:] > 0
    if not between.any():
        return cuts
    slopes, gains = series.slopes(cuts)
    implied = (steps[:-1] + steps[1:]) / (2 * np.diff(cuts))
    ramp = between & (((slopes * implied > implied**2 / 2) & (gains > least_gain)) | (np.diff(cuts) <= 2))
    if not ramp.any():
        return cuts
    first, last = np.flatnonzero(np.diff(ramp, prepend=False, append=False)).reshape(-1, 2).T
    keep = ~(np.append(ramp, False) | np.append(False, ramp))
    keep[(first + last) // 2] = True
    return polish(series, cuts[keep], min_size)
