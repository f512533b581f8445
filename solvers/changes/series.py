"""The observed points of a signal, and sums over its segments.

Throughout this package, *cuts* are the first index of each segment and then the number of points.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit import kernel


@dataclass(frozen=True, eq=False)
class Series:
    """Values without holes, weights that are inverse relative variances, and the cuts between chains."""

    values: Floats
    weights: Floats
    bounds: Ints

    def means(self, cuts: Ints) -> tuple[Floats, Floats]:
        """The weighted mean and the total weight of each segment."""
        return _means(self.values, self.weights, cuts)

    def slopes(self, cuts: Ints) -> tuple[Floats, Floats]:
        """The least-squares slope of each segment, and the squared error that it explains."""
        return _slopes(self.values, self.weights, cuts, self.means(cuts)[0])

    def is_change(self, cuts: Ints) -> Bools:
        """Which of `cuts` lie within a chain."""
        return ~np.isin(cuts, self.bounds)

    @cached_property
    def differences(self) -> Floats:
        """Differences of neighbours within chains, scaled to the variance of a point of weight 1."""
        variances = 1 / self.weights
        scaled = np.diff(self.values) / np.sqrt(variances[1:] + variances[:-1])
        return np.delete(scaled, self.bounds[1:-1] - 1)


@kernel
def _means(values: Floats, weights: Floats, cuts: Ints) -> tuple[Floats, Floats]:
    means, totals = np.empty(cuts.size - 1), np.empty(cuts.size - 1)
    for s in range(means.size):
        # Summing about one of the values keeps the mean of equal values exact.
        origin = total = moment = 0.0
        for i in range(cuts[s], cuts[s + 1]):
            if total == 0:
                origin = values[i]
            total += weights[i]
            moment += weights[i] * (values[i] - origin)
        means[s], totals[s] = origin + moment / total, total
    return means, totals


@kernel
def _slopes(values: Floats, weights: Floats, cuts: Ints, means: Floats) -> tuple[Floats, Floats]:
    slopes, gains = np.zeros(means.size), np.zeros(means.size)
    for s in range(means.size):
        total = first = second = moment = 0.0
        for i in range(cuts[s], cuts[s + 1]):
            place = float(i - cuts[s])
            total += weights[i]
            first += weights[i] * place
            second += weights[i] * place * place
            moment += weights[i] * place * (values[i] - means[s])
        spread = second - first * first / total
        if spread > 0:
            slopes[s], gains[s] = moment / spread, moment * moment / spread
    return slopes, gains
