"""One interface to every penalty, the fused lasso included: its path, a fit on it, and its validation."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.data import Predictors
from explorer.pages.regression.prepared import PreparedTable
from explorer.penalties import PENALTIES, Choice
from solvers.arrays import Floats
from solvers.regression.fused import penalty_limits
from solvers.tuning.folds import k_fold

Stop = Callable[[], bool]
FOLDS = 10
_FUSED_POINTS = 40


@dataclass(frozen=True)
class Model:
    """A penalty with everything fixed but λ."""

    penalty: str
    second: float
    standardize: bool

    @property
    def choice(self) -> Choice:
        return PENALTIES[self.penalty]

    def build(self, table: Predictors) -> Any:
        """The solvers' penalty, or None for the fused lasso."""
        return self.choice.build and self.choice.build(table, self.second)


@dataclass(frozen=True, eq=False)
class Course:
    """A model's path. `lams` falls from λ_max, and `betas` are in X's units."""

    model: Model
    lams: Floats
    betas: Floats
    intercepts: Floats
    bounds: Floats
    notes: tuple[str, ...] = ()
    path: Any = None
    lam2_max: float = 0.0

    @property
    def lam_max(self) -> float:
        return float(self.lams[0])

    def events(self) -> list[tuple[int, int, bool]]:
        """(grid index, column, entered) for each coefficient that is zero on just one side of a grid step."""
        active = self.betas != 0
        steps, columns = np.nonzero(active[1:] != active[:-1])
        return [(int(i) + 1, int(j), bool(active[i + 1, j])) for i, j in zip(steps, columns, strict=True)]


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model's certified fit at `lam`. `fitted` is for the scene's drawn rows."""

    model: Model
    lam: float
    fit: Any
    objective: float
    gap: float
    tol: float
    bound: float
    fitted: Floats
    r_squared: float
    seconds: float
    preview: bool = False


def trace_course(table: Predictors, model: Model, stop: Stop) -> Course:
    """Raises `solvers.Cancelled` once ``stop()`` holds."""
    X, y, standardize = table.X, table.y, model.standardize
    if (penalty := model.build(table)) is None:
        lam1_max, lam2_max = penalty_limits(X, y, standardize=standardize)
        lams = np.geomspace(1, 1e-2 if X.shape[1] > len(y) else 1e-4, _FUSED_POINTS) * (lam1_max or 1.0)
        fits = _fused_path(X, y, lams, model.second, standardize, stop)
        bounds = np.array([fit.s1 for fit in fits])
        return Course(model, lams, *_coefficients(fits), bounds, lam2_max=lam2_max)
    path = solvers.regression_path(X, y, penalty, standardize=standardize, monitor=lambda _: stop())
    if stop():
        raise solvers.Cancelled
    return Course(model, path.lams, path.betas, path.intercepts, path.bounds, path.notes, path)


def estimate(
    prepared: PreparedTable, model: Model, course: Course, lam: float, near: Estimate | None
) -> Estimate:
    """The fused lasso starts from `near`, and needs no `course` of its own. The others start from theirs."""
    X, y, began = prepared.table.X, prepared.table.y, time.perf_counter()
    if model.penalty == "fused":
        start = near.fit if near and near.model.penalty == "fused" else None
        fit: Any = solvers.fused_regression(
            X, y, lam, model.second, standardize=model.standardize, warm_start=start
        )
        bound = fit.s1
    else:
        fit = course.path.at(lam)
        bound = fit.bound
    seconds = time.perf_counter() - began
    fitted, spread = fit.predict(X), float(y.var())
    explained = 1 - float(np.mean(np.square(y - fitted))) / spread if spread else 1.0
    return Estimate(
        model, lam, fit, fit.objective, fit.gap, fit.tol, bound, fitted[prepared.rows], explained, seconds
    )


def validate(table: Predictors, course: Course, stop: Stop) -> solvers.CrossValidation:
    """Seeded K-fold validation over the course's λs. Raises `solvers.Cancelled` once ``stop()`` holds."""
    X, y, model = table.X, table.y, course.model
    folds = min(FOLDS, len(y))
    if (penalty := model.build(table)) is not None:
        return solvers.cross_validate(
            X,
            y,
            penalty,
            folds=folds,
            lams=course.lams,
            standardize=model.standardize,
            monitor=lambda _: stop(),
        )

    def fit_fold(X_train: Floats, y_train: Floats) -> tuple[Floats, Floats]:
        # The loss is a sum, so the penalties shrink with the fold; unit-norm columns take up half of that.
        shrink = (len(y_train) / len(y)) ** (0.5 if model.standardize else 1)
        lams, lam2 = course.lams * shrink, model.second * shrink
        return _coefficients(_fused_path(X_train, y_train, lams, lam2, model.standardize, stop))

    return k_fold(X, y, course.lams, fit_fold, folds, 0, "squared", None)


def _fused_path(X: Floats, y: Floats, lams: Floats, lam2: float, standardize: bool, stop: Stop) -> list[Any]:
    fits: list[Any] = []
    for lam1 in lams:
        if stop():
            raise solvers.Cancelled
        start = fits[-1] if fits else None
        fits.append(solvers.fused_regression(X, y, lam1, lam2, standardize=standardize, warm_start=start))
    return fits


def _coefficients(fits: list[Any]) -> tuple[Floats, Floats]:
    return np.array([fit.beta for fit in fits]), np.array([fit.intercept for fit in fits])
