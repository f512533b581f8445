"""A fit reduced to a few sums for each group, from which every criterion follows at every λ1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.fit import Fit


@dataclass(frozen=True, eq=False)
class Tally:
    """Each group's weight and weighted mean of some values, and their squared distance from those means."""

    mass: Floats
    mean: Floats
    within: float = 0.0

    @classmethod
    def of(cls, values: Floats, weights: Floats | None) -> "Tally":
        """Every element as a group of its own. A missing one weighs nothing."""
        values, missing = values.ravel(), np.isnan(values.ravel())
        mass = np.ones(values.size) if weights is None else weights.ravel()
        if missing.any():
            return cls(np.where(missing, 0.0, mass), np.where(missing, 0.0, values))
        return cls(mass, values)

    def pooled(self, labels: Ints) -> "Tally":
        """The tally once groups with the same label have merged."""
        mass = np.asarray(np.bincount(labels, self.mass), np.float64)
        mean = np.asarray(np.bincount(labels, self.mass * self.mean), np.float64)
        np.divide(mean, mass, out=mean, where=mass > 0)
        return Tally(mass, mean, self.squared_error(mean[labels]))

    def squared_error(self, levels: Floats) -> float:
        """Σ w (value − its group's level)²."""
        distance = self.mean - levels
        return self.within + float(np.einsum("i,i,i", self.mass, distance, distance))


@dataclass(frozen=True, eq=False)
class Groups:
    """The fused groups at one λ2 and λ1 = 0: their fitted `levels`, and a tally of each array asked for."""

    levels: Floats
    tallies: list[Tally]
    boundary: int  # the number of edges between groups

    def shrunk(self, lam1: float) -> Floats:
        """The levels at `lam1`."""
        return self.levels - np.clip(self.levels, -lam1, lam1) if lam1 else self.levels

    def free(self, lam1: float) -> int:
        """How many groups `lam1` leaves free to move: the degrees of freedom."""
        return int(np.count_nonzero(np.abs(self.levels) > lam1)) if lam1 else self.levels.size


def refit(y: ArrayLike, fit: Fit, weights: ArrayLike | None = None) -> Floats:
    """`fit.beta` with each group at its weighted mean of `y`, which restores the contrast that λ shrinks.

    NaN stays NaN, and groups that λ1 set to zero stay zero.

    >>> from solvers import fused_lasso
    >>> y = [0, 1, 8, 9]
    >>> fit = fused_lasso(y, lam2=2)
    >>> fit.beta.tolist(), refit(y, fit).tolist()
    ([1.5, 1.5, 7.5, 7.5], [0.5, 0.5, 8.5, 8.5])
    """
    y = checks.real_array("y", y)
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must be a Fit, not {type(fit).__name__}")
    if y.shape != fit.beta.shape:
        raise ValueError(f"y must have the shape of the fit, {fit.beta.shape}, not {y.shape}")
    checks.data_peak(y)
    if not np.array_equal(np.isnan(y), fit.groups < 0):
        raise ValueError("y must be missing exactly where the fit is")
    weights = checks.observation_weights(weights, y)
    result = group_means(y, fit.groups, weights)
    if fit.lam1 > 0:
        result[fit.beta == 0] = 0.0
    return result


def group_means(y: Floats, groups: Ints, weights: Floats | None = None) -> Floats:
    """Each element's weighted group mean, and NaN where its label is −1. The arguments are not checked."""
    present = groups.ravel() >= 0 if groups.min() < 0 else slice(None)
    labels, values = groups.ravel()[present], y.ravel()[present]
    mass = None if weights is None else weights.ravel()[present] / weights.max()
    # Sums from one of the group's own values lose nothing to an offset, and are exact on equal data.
    means = np.empty(int(groups.max()) + 1)
    means[labels] = values
    excess = values - means[labels]
    means += np.bincount(labels, excess if mass is None else excess * mass) / np.bincount(labels, mass)
    return np.append(means, np.nan)[groups]
