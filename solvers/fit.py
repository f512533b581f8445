"""The result of a fused lasso solve, and the certificate that it carries."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from solvers.arrays import Floats, Ints


class Certificate(Protocol):
    """A solver's problem and dual point, from which a `Fit` computes its gap and groups on demand."""

    def certify(self, fit: "Fit") -> tuple[float, float]:
        """The objective at ``fit.beta``, and its relative gap to a feasible dual point."""

    def label(self, fit: "Fit") -> Ints:
        """The labels of `Fit.groups`."""

    def variation(self, fit: "Fit") -> float:
        """The value of `Fit.s2`."""

    def with_lam1(self, fit: "Fit", lam1: float) -> "Fit":
        """The result of `Fit.with_lam1`."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A fused lasso solution. `beta` is read-only, has the data's shape, and is NaN where data is missing."""

    beta: Floats
    lam1: float
    lam2: float | tuple[float, ...]
    tol: float
    _certificate: Certificate = field(repr=False)

    def __post_init__(self) -> None:
        self.beta.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(shape={self.beta.shape}, lam1={self.lam1:.4g}, "
            f"lam2={penalty_text(self.lam2)}, groups={self.n_groups}, "
            f"objective={self.objective:.7g}, gap={self.gap:.1g})"
        )

    @cached_property
    def _objective_and_gap(self) -> tuple[float, float]:
        return self._certificate.certify(self)

    @property
    def objective(self) -> float:
        """The value of the objective at `beta`."""
        return self._objective_and_gap[0]

    @property
    def gap(self) -> float:
        """(primal − dual) / primal: a proven bound on the relative error of `objective`."""
        return self._objective_and_gap[1]

    @property
    def converged(self) -> bool:
        """Whether `gap` is at most `tol`."""
        return bool(self.gap <= self.tol)

    @cached_property
    def groups(self) -> Ints:
        """A label for each element, shared by linked neighbours of equal value; −1 where data is missing.

        Labels count from 0 in order of first appearance.
        """
        return self._certificate.label(self)

    @cached_property
    def n_groups(self) -> int:
        """The number of fused groups."""
        return int(self.groups.max(initial=-1)) + 1

    @cached_property
    def n_zeros(self) -> int:
        """The number of elements that are exactly zero."""
        return int(np.count_nonzero(self.beta == 0))

    @cached_property
    def s1(self) -> float:
        """Σ|βᵢ|: the bound that `lam1` stands for in the paper's constrained form."""
        return float(np.nansum(np.abs(self.beta)))

    @cached_property
    def s2(self) -> float:
        """Σ|βᵢ − βⱼ| over linked neighbours: the bound that `lam2` stands for."""
        return self._certificate.variation(self)

    def with_lam1(self, lam1: float) -> "Fit":
        """The fit of the same data and `lam2` at another `lam1`, larger or smaller.

        Without a design matrix this is a soft-threshold (the paper's Proposition 1), not a new solve.
        """
        return self._certificate.with_lam1(self, lam1)


def penalty_text(lam: float | tuple[float, ...]) -> str:
    """
    >>> penalty_text(2 / 3), penalty_text((1.0, 2.5))
    ('0.6667', '(1, 2.5)')
    """
    return f"({', '.join(map(penalty_text, lam))})" if isinstance(lam, tuple) else f"{lam:.4g}"
