"""Coefficients as a sum of signed intervals, and the search for the interval that gains most.

Raising β by 1 on [start, stop) costs λ1·(stop − start), and λ2 for each end that is not an end of the chain.
The penalty of β is the least total cost at which such intervals add up to it; its level sets attain that.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit import kernel

START, STOP, SIGN = range(3)  # the columns of a table of intervals


@kernel
def best_endings(pulls: Floats, l1_costs: Floats, lam2: float, gains: Floats, found: Ints) -> int:
    """For each j, the signed interval up to j that maximises Σ (sign·pulls − l1_costs) − lam2·inner ends.

    Its gain goes to ``gains[j]`` and its start, stop and sign to ``found[j]``. Returns the best j.
    """
    up = down = 0.0
    up_start = down_start = best = 0
    for j in range(pulls.size):
        if j > 0 and up <= -lam2:
            up, up_start = -lam2, j
        if j > 0 and down <= -lam2:
            down, down_start = -lam2, j
        up += pulls[j] - l1_costs[j]
        down -= pulls[j] + l1_costs[j]
        gains[j] = max(up, down) - (lam2 if j + 1 < pulls.size else 0.0)
        found[j, START] = up_start if up >= down else down_start
        found[j, STOP] = j + 1
        found[j, SIGN] = 1 if up >= down else -1
        if gains[j] > gains[best]:
            best = j
    return best


def endings(pulls: Floats, l1_costs: Floats, lam2: float) -> tuple[Floats, Ints]:
    """The gains and intervals of `best_endings`, in new arrays."""
    gains, found = np.empty(pulls.size), np.empty((pulls.size, 3), np.int64)
    best_endings(pulls, l1_costs, lam2, gains, found)
    return gains, found


def promising_cuts(pulls: Floats, l1_costs: Floats, lam2: float, stretches: int) -> Ints:
    """The ends of the most gainful interval that stops, and of the one that starts, in each stretch."""
    p = pulls.size
    width = -(-p // stretches)
    cuts = []
    for way in (1, -1):
        gains, found = endings(pulls[::way].copy(), l1_costs[::way].copy(), lam2)
        best = np.pad(gains, (0, -p % width)).reshape(-1, width).argmax(axis=1) + np.arange(0, p, width)
        best = best[best < p]
        ends = found[best[gains[best] > 0], :SIGN].ravel()
        cuts.append(ends if way == 1 else p - ends)
    return np.concatenate(cuts)


def segment_bounds(beta: Floats) -> Ints:
    """Where each run of equal values starts, and then the length of `beta`."""
    return np.flatnonzero(np.concatenate(([True], beta[1:] != beta[:-1], [True])))


def level_sets(beta: Floats) -> tuple[Ints, Floats]:
    """The nested intervals, and their positive heights, that add up to `beta` at the least cost."""
    bounds = segment_bounds(beta)
    intervals, heights = [], []
    for sign in (1, -1):
        rising = [(0, 0.0)]
        for stop, level in zip(
            bounds.tolist(), [*(sign * beta[bounds[:-1]]).clip(0).tolist(), 0.0], strict=True
        ):
            start = stop
            while rising[-1][1] > level:
                start, top = rising.pop()
                intervals.append((start, stop, sign))
                heights.append(top - max(level, rising[-1][1]))
            if level > rising[-1][1]:
                rising.append((start, level))
    return np.array(intervals, np.int64).reshape(-1, 3), np.array(heights)


def add_up(intervals: Ints, heights: Floats, length: int) -> Floats:
    """The sum of the intervals. Neighbours in the same ones get the same additions, and so end up equal."""
    beta = np.zeros(length)
    for (start, stop, sign), height in zip(intervals.tolist(), heights.tolist(), strict=True):
        beta[start:stop] += sign * height
    return beta


@kernel
def collapse(columns: Floats, bounds: Ints) -> Floats:
    """The sum of the rows of `columns` between each of `bounds` and the next."""
    sums = np.zeros((bounds.size - 1, columns.shape[1]))
    for k in range(bounds.size - 1):
        for j in range(bounds[k], bounds[k + 1]):
            for i in range(columns.shape[1]):
                sums[k, i] += columns[j, i]
    return sums
