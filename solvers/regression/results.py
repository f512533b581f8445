"""The results of `regression_path`."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Bools, Floats, Ints
from solvers.checks import count, nonnegative
from solvers.regression.predict import predictions
from solvers.regression.solver import Monitor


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

    def __repr__(self) -> str:
        return (
            f"RegressionFit(lam={self.lam:.4g}, nonzero={self.n_nonzero} of {self.beta.size}, "
            f"loss={self.loss!r}, objective={self.objective:.7g}, gap={self.gap:.1g})"
        )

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


@dataclass(frozen=True, eq=False)
class RegressionKnots:
    """Entries and exits as λ falls, each at its own `lam`: to rounding if `exact`, and else to 1e-6 of it.

    `complete` is false if a limit or a monitor ended the search. The knots are then the first ones.
    """

    lam: Floats
    column: Ints
    entered: Bools
    exact: bool
    complete: bool

    def __post_init__(self) -> None:
        _freeze(self)

    def __len__(self) -> int:
        return len(self.lam)


class Restart(Protocol):
    @property
    def has_exact_knots(self) -> bool: ...

    def knots(self, limit: int | None, monitor: Monitor | None) -> RegressionKnots: ...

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

    def __repr__(self) -> str:
        span = f" from {self.lams.max():.4g} to {self.lams.min():.4g}" if self.lams.size else ""
        return (
            f"RegressionPath({self.lams.size} values of lam{span}, columns={self.betas.shape[1]}, "
            f"loss={self.loss!r}, gap={self.gaps.max(initial=0):.1g})"
        )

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

    @property
    def has_exact_knots(self) -> bool:
        """Whether the path is piecewise linear. If not, each knot takes several solves to locate."""
        return self._solve.has_exact_knots

    @cached_property
    def knots(self) -> RegressionKnots:
        """Every entry and exit from `lam_max` down to the least of `lams`, found on first use.

        >>> from solvers import Lasso, regression_path
        >>> knots = regression_path([[1, 0], [0, 1]], [3, -1], Lasso(), intercept=False).knots
        >>> knots.lam.tolist(), knots.column.tolist(), knots.entered.tolist()
        ([3.0, 1.0], [0, 1], [True, True])
        """
        return self.find_knots()

    def find_knots(self, *, limit: int | None = None, monitor: Monitor | None = None) -> RegressionKnots:
        """The first of `knots`: `limit` and any tied with the last, or until `monitor(fraction)` is true."""
        if monitor is not None and not callable(monitor):
            raise ValueError(f"monitor must be a function of the fraction done, not {monitor!r}")
        return self._solve.knots(None if limit is None else count("limit", limit), monitor)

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
