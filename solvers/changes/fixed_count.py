"""Segmentation into a given number of segments."""

import math

import numpy as np

from solvers.arrays import Ints
from solvers.changes.partition import Blocks
from solvers.changes.polish import polish
from solvers.changes.series import Series

# The exact search takes n × count steps, each of which can cost n on a smooth slope: at most about a second.
_EXACT_STEPS = 2e6
_EXACT_WORST_CASE = 2e8


def cuts_for_count(series: Series, count: int, min_size: int) -> Ints:
    """The cuts of `count` segments over all chains: the best ones on short series, and good ones on long."""
    n, lengths = series.values.size, np.diff(series.bounds)
    room = np.maximum(lengths // min_size, 1)
    if not lengths.size <= count <= room.sum():
        raise ValueError(
            f"n_segments must be from {lengths.size} to {room.sum()}, not {count}: there are {n} observed "
            f"points in {lengths.size} unbroken stretch(es), and min_size is {min_size}"
        )
    if count == lengths.size:
        return series.bounds
    blocks = Blocks(series, np.arange(n + 1))
    if n * count <= _EXACT_STEPS and n * n * count <= _EXACT_WORST_CASE:
        return blocks.with_count(count, min_size)
    cuts = _at_least(series, blocks, 2 * count, min_size)
    if cuts.size <= count:  # ties, or a tight min_size, leave no price that gives so many
        starts = [start + min_size * np.arange(k) for start, k in zip(series.bounds[:-1], room, strict=True)]
        cuts = np.append(np.concatenate(starts), n)
    if cuts.size * count <= _EXACT_STEPS:
        return polish(series, Blocks(series, cuts).with_count(count, min_size), min_size)
    return polish(series, _drop_weakest(series, cuts, count), min_size)


def _at_least(series: Series, blocks: Blocks, count: int, min_size: int) -> Ints:
    """The cuts at a falling price, once it gives `count` segments or has reached the rounding error."""
    price = float(np.var(series.values)) * series.values.size / count
    floor, cuts = price * math.ulp(1.0), series.bounds
    while price > floor and cuts.size <= count:
        previous, cuts = cuts, blocks.at_price(price, min_size)
        price /= 16 if cuts.size == previous.size else 4
    return cuts


def _drop_weakest(series: Series, cuts: Ints, count: int) -> Ints:
    """Remove the changes that explain least, in rounds that never take two neighbours."""
    while (surplus := cuts.size - 1 - count) > 0:
        means, totals = series.means(cuts)
        gains = np.diff(means) ** 2 / (1 / totals[1:] + 1 / totals[:-1])
        gains[~series.is_change(cuts)[1:-1]] = np.inf
        weakest = np.argsort(gains, kind="stable")[: (surplus + 1) // 2]
        beside_even = np.isin(weakest - 1, weakest) | np.isin(weakest + 1, weakest)
        cuts = np.delete(cuts, 1 + weakest[~(beside_even & (weakest % 2 != weakest[0] % 2))])
    return cuts
