"""The price of a change, found together with the segmentation that it gives."""

import math
import sys
from dataclasses import dataclass

from solvers.arrays import Ints
from solvers.changes import gradual
from solvers.changes.partition import Blocks
from solvers.changes.polish import polish
from solvers.changes.residuals import measure
from solvers.changes.series import Series

# The most that the long-run variance is taken to be, in variances of the whole series. That of a drift is
# unbounded. Chosen on the labelled series of docs/algorithms/changes.md.
_DRIFT_VARIANCE = 3.0
_SHORTEST_MEAN_SEGMENT = 3  # shorter segments leave residuals that say nothing of the noise
_SETTLED = 1.15  # about the standard error of a variance from a hundred points
_LEAST_RISE = 1.1
_DEEPEST_FALL = 8
_CROWDED_WAVES = 1.5
_LOW, _HIGH = 2.0, 1 / 1.5  # what the sensitivities multiply the price by
_HIGH_DISCOUNT = 16  # "high" ignores autocorrelation up to this factor in the long-run variance


@dataclass(frozen=True)
class Price:
    """The squared error that a change must explain. `gradual` says that the series is not steps in noise."""

    value: float
    gradual: bool


def choose_cuts(
    series: Series, blocks: Blocks, sigma: float, step: float, sensitivity: str, min_size: int
) -> tuple[Ints, bool]:
    """The cuts at a sensitivity, and whether the series drifts."""
    # The start is too low for any noise, but high enough that rare moves of one rounding step are no events.
    price, cuts = _settle(series, blocks, max(sigma**2 / 2, step**2 / 6, sys.float_info.min))
    cuts = _finish(series, cuts, price, 1)
    drifts = _drifts(series, cuts, price)
    if sensitivity == "high":
        independent = sigma**2 * _factor(series, _count(series, cuts))
        value = _HIGH * min(max(independent, price.value / _HIGH_DISCOUNT), price.value)
        cuts = polish(series, blocks.at_price(value, min_size), min_size)
    elif sensitivity == "low" or min_size > 1:
        value = price.value * (_LOW if sensitivity == "low" else 1)
        cuts = _finish(series, blocks.at_price(value, min_size), price, min_size)
    return cuts, drifts


def _finish(series: Series, cuts: Ints, price: Price, min_size: int) -> Ints:
    """Place the changes, and count each ramp as one."""
    if price.gradual:
        return gradual.join_ramps(series, polish(series, cuts, min_size), 0.0, min_size)
    cuts = polish(series, cuts, min_size, price.value / _factor(series, _count(series, cuts)))
    return gradual.join_ramps(series, cuts, price.value / 2, min_size)


def _drifts(series: Series, cuts: Ints, price: Price) -> bool:
    """Whether the changes are gradual, or leave residuals that wander as far as the series does."""
    if _count(series, cuts) == 0:
        return False
    if not price.gradual:
        return gradual.is_sloping(series, cuts)
    if gradual.abruptness(series, cuts)[0] < gradual.ABRUPT:
        return True
    return measure(series, cuts).long_run > _largest_long_run(series)


def _largest_long_run(series: Series) -> float:
    return _DRIFT_VARIANCE * measure(series, series.bounds).variance


def _count(series: Series, cuts: Ints) -> int:
    return cuts.size - series.bounds.size


def _factor(series: Series, changes: float) -> float:
    """The price in long-run variances: lower where changes are many, since one more is less of a surprise."""
    n = series.values.size
    # The first two changes get no discount: one burst of noise makes both. The constant keeps false alarms
    # rare on short series, and long ones approach the 3 log n of the modified BIC.
    factor = 2 * math.log(n / max(changes - 1, 1)) + max(4.0, math.log(n) - 2)
    # The variance is an estimate: this turns a likelihood ratio into Student's t².
    freedom = max(n - changes - 1, 2)
    return freedom * math.expm1(factor / freedom)


def _fair_price(series: Series, cuts: Ints) -> float:
    """The price that the residuals of `cuts` call for."""
    return measure(series, cuts).long_run * _factor(series, _count(series, cuts))


def _settle(series: Series, blocks: Blocks, least_variance: float) -> tuple[Price, Ints]:
    """A price that the residuals of its own segmentation confirm.

    There can be several. Missed steps look like correlated noise, so steps in noise need the lowest. Short
    segments can follow a smooth curve closely, so gradual series need the highest.
    """
    n = series.values.size
    price, cuts = _rise(series, blocks, least_variance * _factor(series, math.sqrt(n) / 2))
    smooth = gradual.is_smooth(series) and measure(series, cuts).variance > 0
    if not (smooth or gradual.is_sloping(series, cuts)):
        return Price(price, False), cuts
    price, cuts = _fall(series, blocks, price)
    return Price(price, True), cuts


def _rise(series: Series, blocks: Blocks, price: float) -> tuple[float, Ints]:
    """The first fair price above `price`, and its cuts."""
    crowded = False
    while True:
        cuts = blocks.at_price(price, 1)
        if series.values.size < _SHORTEST_MEAN_SEGMENT * _count(series, cuts):
            price *= 2
            continue
        residuals = measure(series, cuts)
        long_run, factor = residuals.long_run, _factor(series, _count(series, cuts))
        # Below the price for independent noise, chance alone makes many faint steps.
        if long_run > residuals.autoregressive and price >= residuals.variance * factor:
            crowded = crowded or _has_many_faint_steps(series, cuts, price)
        if crowded:  # the waves in the residuals are then mostly steps that were missed
            long_run = min(long_run, _CROWDED_WAVES * residuals.autoregressive)
        fair = long_run * factor
        if fair <= _SETTLED * price:
            return (fair, blocks.at_price(fair, 1)) if fair > price else (price, cuts)
        # Going only part of the way keeps a rough estimate from carrying the price past the lowest fair one.
        price = max(math.sqrt(price * fair), min(fair, _LEAST_RISE * price))


def _has_many_faint_steps(series: Series, cuts: Ints, price: float) -> bool:
    """Whether changes that are too clear for chance, but would be lost to a higher price, are true steps."""
    share, explained = gradual.abruptness(series, cuts, 2 * price, 8 * price)
    return share > gradual.ABRUPT and explained > 20 * price


def _fall(series: Series, blocks: Blocks, floor: float) -> tuple[float, Ints]:
    """The price for a drift, or a lower one whose changes are abrupt and which is roughly fair."""
    price = _largest_long_run(series) * _factor(series, 0)
    cuts = blocks.at_price(price, 1)
    trial = price
    # A step that is still missed inflates the fair price, so a failure at one price does not end the search.
    # In a short series even a step that is all of its variance can lie deeper than the usual limit.
    while trial > floor and (trial > price / _DEEPEST_FALL or _count(series, cuts) == 0):
        trial = max(trial / 2, floor)
        finer = blocks.at_price(trial, 1)
        abrupt = _count(series, finer) > 0 and gradual.abruptness(series, finer)[0] >= gradual.ABRUPT
        if abrupt and _fair_price(series, finer) <= 2 * trial:
            price, cuts = trial, finer
    return price, cuts
