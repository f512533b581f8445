"""What the Regression page and `pathwise regress` share: a model's path, its fits and its validation.

A `monitor` gets the fraction done, and raises `solvers.Cancelled` by returning True.
"""

import time
from dataclasses import dataclass

import numpy as np

import solvers
from explorer.analysis.penalties import PENALTIES, Fit, PenaltySpec
from explorer.data import Predictors
from solvers.arrays import Floats, Ints
from solvers.tuning.folds import Monitor

FOLDS = 10


@dataclass(frozen=True)
class Model:
    """A penalty, by its key in `PENALTIES`, with everything fixed but λ."""

    penalty: str
    second: float
    standardize: bool

    @property
    def spec(self) -> PenaltySpec:
        return PENALTIES[self.penalty]

    def build(self, table: Predictors) -> solvers.Penalty:
        return self.spec.build(table, self.second)

    def code(self, lam: float) -> str:
        """A Python expression for the fit of `data` at `lam`."""
        return self.spec.code.format(lam=lam, second=self.second, standardize=self.standardize)


@dataclass(frozen=True, eq=False)
class ModelPath:
    """A model's solutions as λ falls from λ_max, and the ends of its second parameter's slider."""

    model: Model
    path: solvers.RegressionPath
    second_range: tuple[float, float] | None

    @property
    def lam_max(self) -> float:
        """The top of the grid, which is positive even for a constant response."""
        return float(self.path.lams[0])

    def serves(self, model: Model) -> bool:
        """Whether `estimate` can fit `model` with this path, or has to wait for the model's own."""
        return model == self.model or model.spec.solve is not None

    def events(self) -> list[tuple[int, int, bool]]:
        """(grid index, column, entered) for each coefficient that is zero on just one side of a grid step."""
        active = self.path.betas != 0
        steps, columns = np.nonzero(active[1:] != active[:-1])
        return [(int(i) + 1, int(j), bool(active[i + 1, j])) for i, j in zip(steps, columns, strict=True)]


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model's certified fit at `lam`. `fitted` holds its predictions for the rows that were asked for."""

    model: Model
    lam: float
    fit: Fit
    objective: float
    gap: float
    tol: float
    bound: float
    fitted: Floats
    r_squared: float
    seconds: float
    preview: bool = False


def trace_path(table: Predictors, model: Model, monitor: Monitor) -> ModelPath:
    """The model's path on its default grid."""
    second = model.spec.second
    return ModelPath(
        model, _path(table, model, None, monitor), second.slider(table, model.standardize) if second else None
    )


def fit_at(table: Predictors, model: Model, lam: float, monitor: Monitor) -> tuple[Fit, tuple[str, ...]]:
    """One fit from scratch, and the solver's notes for the user."""
    if solve := model.spec.solve:
        return solve(table, lam, model.second, model.standardize, None), ()
    path = _path(table, model, [lam], monitor)
    return path.at(lam), path.notes


def estimate(
    table: Predictors, rows: Ints, model: Model, traced: ModelPath, lam: float, near: Estimate | None = None
) -> Estimate:
    """The fit at `lam`, started from `near` if the penalty has its own `solve`, and else from `traced`."""
    began = time.perf_counter()
    if solve := model.spec.solve:
        fit = solve(table, lam, model.second, model.standardize, near.fit if near else None)
    else:
        fit = traced.path.at(lam)
    seconds = time.perf_counter() - began
    fitted, spread = fit.predict(table.X), float(table.y.var())
    explained = 1 - float(np.mean(np.square(table.y - fitted))) / spread if spread else 1.0
    return Estimate(
        model, lam, fit, fit.objective, fit.gap, fit.tol, fit.bound, fitted[rows], explained, seconds
    )


def validate(
    table: Predictors, model: Model, lams: Floats | None, monitor: Monitor
) -> solvers.CrossValidation:
    """Seeded K-fold validation at `lams`, or on the model's default grid."""
    folds, penalty = min(FOLDS, len(table.y)), model.build(table)
    return solvers.cross_validate(
        table.X, table.y, penalty, folds=folds, lams=lams, standardize=model.standardize, monitor=monitor
    )


def choose_model(
    table: Predictors,
    penalty: str,
    lam: float | None,
    second: float | None,
    standardize: bool,
    monitor: Monitor,
) -> tuple[Model, solvers.CrossValidation]:
    """Cross-validate whichever of `lam` and `second` is None: the best model, and its validation."""
    parameter = PENALTIES[penalty].second
    seconds = parameter.candidates(table, standardize) if parameter and second is None else [second or 0.0]
    lams = None if lam is None else np.array([lam])
    trials: list[tuple[Model, solvers.CrossValidation]] = []
    for value in seconds:
        model = Model(penalty, value, standardize)
        validation = validate(table, model, lams, lambda done: monitor((len(trials) + done) / len(seconds)))
        trials.append((model, validation))
    return min(trials, key=lambda trial: trial[1].errors.min())


def _path(
    table: Predictors, model: Model, lams: list[float] | None, monitor: Monitor
) -> solvers.RegressionPath:
    def cancel(fraction: float) -> bool:
        if monitor(fraction):  # returning True would give a partial path
            raise solvers.Cancelled
        return False

    penalty = model.build(table)
    return solvers.regression_path(
        table.X, table.y, penalty, lams, standardize=model.standardize, monitor=cancel
    )
