"""The result of a fused regression, and its certificate."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.chain.problem import frozen
from solvers.fit import Fit
from solvers.regression.fused.certificate import objective_and_gap
from solvers.regression.fused.problem import Problem
from solvers.regression.fused.rounds import rounds
from solvers.regression.predict import predictions


@dataclass(frozen=True, eq=False, repr=False)
class FusedRegressionFit(Fit):
    """A `Fit` whose `beta` and `intercept` are in the units of X and y.

    `penalised` holds the coefficients that the penalties act on, and that `groups`, `s1` and `s2` describe.
    They are `beta` itself unless the columns were standardised.
    """

    intercept: float
    penalised: Floats = field(repr=False)
    loss: str = "squared"
    notes: tuple[str, ...] = ()

    @cached_property
    def s1(self) -> float:
        """Σ|βⱼ| of the penalised coefficients: the bound that `lam1` stands for."""
        return float(np.abs(self.penalised).sum())

    @property
    def bound(self) -> float:
        """`s1`, under the name that a `RegressionFit` gives it."""
        return self.s1

    def predict(self, X: ArrayLike, *, linear: bool = False) -> Floats:
        """intercept + X·beta, for a table or a single row. A logistic fit gives P(y = 1), unless `linear`."""
        return predictions(X, self.beta, self.intercept, self.loss == "logistic" and not linear)

    def with_lam1(self, lam1: float) -> "FusedRegressionFit":
        """The fit of the same data and `lam2` at another `lam1`: a new solve, started from this one."""
        fit = super().with_lam1(lam1)
        assert isinstance(fit, FusedRegressionFit)
        return fit


@dataclass(frozen=True, eq=False)
class RegressionCertificate:
    """Computes a fit's gap and groups, from its problem and its coefficients in the problem's units."""

    problem: Problem
    levels: Floats
    lam2: float

    def fit(self, lam1: float, tol: float) -> FusedRegressionFit:
        problem = self.problem
        penalised = frozen(self.levels * problem.beta_unit)
        # Not `Design.restore`: here a constant column follows its neighbours, and need not be 0.
        beta = penalised / problem.scales
        intercept = float(problem.y_mean - beta @ problem.x_means)
        return FusedRegressionFit(beta, lam1, self.lam2, tol, self, intercept, penalised)

    def certify(self, fit: Fit) -> tuple[float, float]:
        problem = self.problem
        primal, gap = objective_and_gap(
            problem, self.levels, problem.penalty(fit.lam1), problem.penalty(self.lam2)
        )
        return primal * problem.y_unit * problem.y_unit, gap

    def label(self, fit: Fit) -> Ints:
        return frozen(np.concatenate(([0], np.cumsum(self.levels[1:] != self.levels[:-1]))))

    def variation(self, fit: Fit) -> float:
        return float(np.abs(np.diff(self.levels)).sum()) * self.problem.beta_unit

    def with_lam1(self, fit: Fit, lam1: float) -> Fit:
        return solve(self.problem, checks.nonnegative("lam1", lam1), self.lam2, fit.tol, self.levels, None)


def solve(
    problem: Problem,
    lam1: float,
    lam2: float,
    tol: float,
    start: Floats,
    monitor: Callable[[float], bool] | None,
) -> FusedRegressionFit:
    """The fit of the last round from `start`, or of the one at which `monitor` stops."""
    for levels, last in rounds(problem, problem.penalty(lam1), problem.penalty(lam2), start):
        fit = RegressionCertificate(problem, levels, lam2).fit(lam1, tol)
        if not last and monitor is not None and monitor(fit.gap):
            break
    return fit
