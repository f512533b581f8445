"""The results of `regression_path`."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Bools, Floats, Ints
from solvers.checks import nonnegative
from solvers.regression.predict import predictions


def _freeze(result: Any) -> None:
    for value in vars(result).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False


@dataclass(frozen=True, eq=False)
class RegressionFit:
    """The solution at one λ, in X's units. `objective` and `bound` are those of the standardised problem."""

    beta: Floats
    intercept: float
    lam: float
    objective: float
    gap: float
    tol: float
    bound: float
    loss: str = "squared"
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        _freeze(self)

    @property
    def converged(self) -> bool:
        """Whether `gap`, a proven bound on the relative error of `objective`, is at most `tol`."""
        return bool(self.gap <= self.tol)

    @property
    def n_nonzero(self) -> int:
        return int(np.count_nonzero(self.beta))

    def predict(self, X: ArrayLike, *, linear: bool = False) -> Floats:
        """intercept + X·beta, for rows in X's units. A logistic fit gives P(y = 1), unless `linear`."""
        return predictions(X, self.beta, self.intercept, self.loss == "logistic" and not linear)


@dataclass(frozen=True, eq=False)
class RegressionEvents:
    """Entries and exits as λ falls. `lam` is the first grid point that shows the change."""

    lam: Floats
    column: Ints
    entered: Bools

    def __post_init__(self) -> None:
        _freeze(self)

    def __len__(self) -> int:
        return len(self.lam)


class Restart(Protocol):
    def at(self, lam: float) -> RegressionFit:
        """Solve at `lam`, starting from the nearest point of a path."""


@dataclass(frozen=True, eq=False)
class RegressionPath:
    """Certified solutions at `lams`. `betas` is (len(lams), p) in X's units, `betas * scales` standardised.

    `bounds` is what λ multiplies in the objective, the paper's s. All is zero from `lam_max` up.
    `constant_columns` holds indices, and `notes` sentences for the user.
    """

    lams: Floats
    betas: Floats
    intercepts: Floats
    gaps: Floats
    objectives: Floats
    bounds: Floats
    lam_max: float
    tol: float
    scales: Floats
    constant_columns: Ints
    notes: tuple[str, ...]
    _solve: Restart = field(repr=False)
    loss: str = field(default="squared", kw_only=True)

    def __post_init__(self) -> None:
        _freeze(self)

    @property
    def converged(self) -> bool:
        """Whether every gap is at most `tol`."""
        return bool(np.all(self.gaps <= self.tol))

    @cached_property
    def events(self) -> RegressionEvents:
        """The columns that become non-zero or zero from each λ to the next smaller, starting from none."""
        order = np.argsort(-self.lams, kind="stable")
        used = np.flatnonzero(self.betas.any(axis=0))
        active = self.betas[:, used][order] != 0
        point, place = np.nonzero(np.diff(active, axis=0, prepend=False))
        return RegressionEvents(self.lams[order[point]], used[place], active[point, place])

    def predict(self, X: ArrayLike, *, linear: bool = False) -> Floats:
        """`RegressionFit.predict` at every λ, of shape (rows of X, len(lams))."""
        return predictions(X, self.betas.T, self.intercepts, self.loss == "logistic" and not linear)

    def at(self, lam: float) -> RegressionFit:
        """The solution at any λ ≥ 0, solved from the nearest grid point. Threads may call it at once."""
        lam = nonnegative("lam", lam)
        if len(matches := np.flatnonzero(self.lams == lam)):
            i = matches[0]
            objective, gap, bound = float(self.objectives[i]), float(self.gaps[i]), float(self.bounds[i])
            return RegressionFit(
                self.betas[i].copy(),
                float(self.intercepts[i]),
                lam,
                objective,
                gap,
                self.tol,
                bound,
                self.loss,
            )
        fit = self._solve.at(lam)
        warn_unconverged(np.array([lam]), np.array([fit.gap]), self.tol)
        return fit


def warn_unconverged(lams: Floats, gaps: Floats, tol: float) -> tuple[str, ...]:
    """Warn of any gap above `tol`, and return what was said."""
    if not (failed := int(np.sum(~(gaps <= tol)))):
        return ()
    worst = np.argmax(gaps)
    message = (
        f"Not converged at {failed} of {len(lams)} values of λ: the relative gap reaches "
        f"{gaps[worst]:.2g} at λ = {lams[worst]:.4g}, and the tolerance is {tol:.2g}."
    )
    warnings.warn(message, RuntimeWarning, stacklevel=3)
    return (message,)
