"""A fused regression's data, in units where nothing overflows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats
from solvers.chain.problem import binary_unit
from solvers.regression.design import Design, flag

_LARGEST_PENALTY = 1e100  # far beyond the last change of the solution, and safe to sum
_CANCELLED = 2.0**-46


@dataclass(frozen=True, eq=False)
class Problem:
    """`columns` (p, n) and `y` are a `Design`'s, divided by the powers of two `x_unit` and `y_unit`."""

    columns: Floats
    y: Floats
    x_unit: float
    y_unit: float
    x_means: Floats
    y_mean: float
    scales: Floats
    mean_weight: float

    @classmethod
    def of(
        cls, X: ArrayLike, y: ArrayLike, standardize: bool, intercept: bool, weights: ArrayLike | None = None
    ) -> Self:
        standardize, intercept = flag("standardize", standardize), flag("intercept", intercept)
        return cls.from_design(Design.of(X, y, standardize=standardize, intercept=intercept, weights=weights))

    @classmethod
    def from_design(cls, design: Design) -> Self:
        x_unit, y_unit = (binary_unit(max(a.max(), -a.min()) or 1.0) for a in (design.X, design.y))
        columns = np.divide(design.X.T, x_unit, order="C")
        return cls(
            columns,
            design.y / y_unit,
            x_unit,
            y_unit,
            design.x_means,
            design.y_mean,
            design.scales,
            design.mean_weight,
        )

    @cached_property
    def norms(self) -> Floats:
        """The norm of each column."""
        return np.sqrt(np.einsum("ji,ji->j", self.columns, self.columns))

    @cached_property
    def masses(self) -> Floats:
        """The norm of each column before centring: the scale of the rounding errors that came with it."""
        levels = np.sqrt(self.y.size * self.mean_weight) * self.x_means / self.scales / self.x_unit
        return np.where(self.norms > 0, np.hypot(self.norms, levels), 0.0)

    @cached_property
    def least_squares(self) -> tuple[Floats, Floats]:
        """The shortest least-squares coefficients for columns of equal mass, and the part of y left over."""
        per_mass = np.divide(1.0, self.masses, out=np.zeros_like(self.masses), where=self.masses > 0)
        left, singular, right = np.linalg.svd(self.columns * per_mass[:, None], full_matrices=False)
        kept = singular > _CANCELLED * singular.max(initial=1.0)
        along = right[kept] @ self.y
        return left[:, kept] @ (along / singular[kept]) * per_mass, self.y - along @ right[kept]

    def without_level(self, vector: Floats) -> Floats:
        """`vector`, less what equal coefficients can fit. Rows that sum to 0 but for rounding fit nothing."""
        total = self.columns.sum(axis=0)
        if np.linalg.norm(total) > _CANCELLED * self.masses.sum():
            for _ in range(2):
                vector = vector - total * (total @ vector / (total @ total))
        return vector

    def penalty(self, lam: float) -> float:
        """A caller's λ in these units."""
        return min(lam / self.x_unit / self.y_unit, _LARGEST_PENALTY)

    @property
    def lam1_max(self) -> float:
        """The least λ1, in the caller's units, that makes every coefficient 0 at λ2 = 0."""
        return float(np.abs(self.columns @ self.y).max()) * (self.x_unit * self.y_unit)

    @property
    def beta_unit(self) -> float:
        return self.y_unit / self.x_unit
