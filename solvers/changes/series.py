"""The observed points of a signal, and sums over its segments.

Throughout this package, *cuts* are the first index of each segment and then the number of points.
"""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Series:
    """Values without holes, weights with a mean of 1, and the cuts between chains."""

    values: Floats
    weights: Floats
    bounds: Ints

    def means(self, cuts: Ints) -> tuple[Floats, Floats]:
        """The weighted mean and the total weight of each segment."""
        totals = np.add.reduceat(self.weights, cuts[:-1])
        # Summing about a segment's first value keeps the mean of equal values exact.
        first = self.values[cuts[:-1]]
        moments = (self.values - np.repeat(first, np.diff(cuts))) * self.weights
        return first + np.add.reduceat(moments, cuts[:-1]) / totals, totals

    def differences(self) -> Floats:
        """Differences of neighbours within chains, scaled to the variance of a point of weight 1."""
        variances = 1 / self.weights
        scaled = np.diff(self.values) / np.sqrt(variances[1:] + variances[:-1])
        return np.delete(scaled, self.bounds[1:-1] - 1)
