"""Places each change between its neighbours, on any edge and not only on a candidate."""

import math

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.changes.series import Series
from solvers.jit import kernel

_UNLIKELY = -20.0  # a log-likelihood ratio below which a position counts for nothing


def polish(series: Series, cuts: Ints, min_size: int, variance: float = 0.0) -> Ints:
    """`cuts`, with each change moved in turn to the edge that leaves the least squared error.

    Given the noise's `variance`, it goes to the median of its likelihood instead, which is the same edge for
    a clear change and nearer on average for a faint one.
    """
    moved = cuts.copy()
    _move_changes(series.values, series.weights, moved, series.is_change(cuts), min_size, variance)
    return moved


@kernel
def _move_changes(
    values: Floats, weights: Floats, cuts: Ints, movable: Bools, min_size: int, variance: float
) -> None:
    scores = np.empty(values.size + 1)
    for k in range(1, cuts.size - 1):
        if not movable[k]:
            continue
        start, stop = cuts[k - 1], cuts[k + 1]
        origin, total, moment = values[start], 0.0, 0.0
        for i in range(start, stop):
            total += weights[i]
            moment += weights[i] * (values[i] - origin)
        mean, left, excess, best = moment / total, 0.0, 0.0, 0.0
        first, last = start + min_size, stop - min_size
        for cut in range(start + 1, last + 1):
            left += weights[cut - 1]
            excess += weights[cut - 1] * (values[cut - 1] - origin - mean)
            scores[cut] = excess * excess * total / (left * (total - left)) if left < total else 0.0
            if cut >= first and scores[cut] > best:
                best, cuts[k] = scores[cut], cut
        if variance > 0:
            mass = 0.0
            for cut in range(first, last + 1):
                log_ratio = (scores[cut] - best) / (2 * variance)
                if log_ratio > _UNLIKELY:
                    mass += math.exp(log_ratio)
                scores[cut] = mass
            cuts[k] = first + np.searchsorted(scores[first : last + 1], mass / 2)
