"""What the Regression page and `pathwise regress` share: a model's path, its fits and its validation.

A `monitor` gets the fraction done, and raises `solvers.Cancelled` by returning True.
"""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

import solvers
from explorer.analysis.penalties import PENALTIES, Fit, PenaltySpec
from explorer.data import Predictors
from solvers.arrays import Floats, Ints
from solvers.tuning.folds import Monitor

FOLDS = 10
_MOST_KNOTS = 400
_MOST_SOUGHT_KNOTS = 100  # Each takes several solves.


@dataclass(frozen=True)
class Model:
    """A penalty, by its key in `PENALTIES`, with everything fixed but λ."""

    penalty: str
    second: float
    standardize: bool
    logistic: bool = False

    @property
    def spec(self) -> PenaltySpec:
        return PENALTIES[self.penalty]

    @property
    def loss(self) -> str:
        return "logistic" if self.logistic else self.spec.losses[0]

    def build(self, table: Predictors) -> solvers.Penalty:
        return self.spec.build(table, self.second)

    def coded(self, table: Predictors) -> Predictors:
        """`table` with the response that the loss takes."""
        return replace(table, y=table.outcome) if self.logistic else table

    def options(self, table: Predictors) -> dict[str, Any]:
        """The solvers' options that make it more than the paper's problem."""
        options = {
            "loss": "logistic" if self.logistic else None,
            "weights": table.weights,
            "penalty_factors": table.penalty_factors,
        }
        return {name: value for name, value in options.items() if value is not None}

    def direct(self, table: Predictors) -> bool:
        """Whether the penalty's own `solve` fits it, without a path."""
        return self.spec.solve is not None and not self.options(table)

    def code(self, table: Predictors, lam: float) -> str:
        """A Python expression for the fit at `lam`, where `table` is called `data`."""
        if self.direct(table):
            return self.spec.solve_code.format(lam=lam, second=self.second, standardize=self.standardize)
        arguments = [
            "data.X, data.outcome" if self.logistic else "data.X, data.y",
            "solvers." + self.spec.code.format(second=self.second),
            f"standardize={self.standardize}",
            *('loss="logistic"' if name == "loss" else f"{name}=data.{name}" for name in self.options(table)),
        ]
        return f"solvers.regression_path({', '.join(arguments)}).at({lam!r})"

    def predict(self, fit: Fit, X: Floats) -> Floats:
        """The response, or the higher class's probability. A row with NaN gets NaN."""
        linear = np.where(np.isnan(X).any(axis=1), np.nan, fit.intercept + X @ fit.beta)
        return expit(linear) if self.logistic else linear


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

    def serves(self, table: Predictors, model: Model) -> bool:
        """Whether `estimate` can fit `model` with this path, or has to wait for the model's own."""
        return model == self.model or model.direct(table)

    def find_knots(self, monitor: Monitor) -> solvers.RegressionKnots:
        """The first entries and exits."""
        limit = _MOST_KNOTS if self.path.has_exact_knots else _MOST_SOUGHT_KNOTS
        return self.path.find_knots(limit=limit, monitor=_cancelling(monitor))


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model's certified fit at `lam`. `fitted` holds its predictions for the rows that were asked for.

    `explained` is R², or the share of the deviance if it is logistic.
    """

    model: Model
    lam: float
    fit: Fit
    objective: float
    gap: float
    tol: float
    bound: float
    fitted: Floats
    explained: float
    seconds: float
    preview: bool = False


def trace_path(table: Predictors, model: Model, monitor: Monitor, lams: Floats | None = None) -> ModelPath:
    """The model's path at the falling `lams`, or on its default grid."""
    second = model.spec.second
    ends = second.slider(model.coded(table), model.standardize) if second else None
    return ModelPath(model, _path(table, model, lams, monitor), ends)


def fit_at(table: Predictors, model: Model, lam: float, monitor: Monitor) -> tuple[Fit, tuple[str, ...]]:
    """One fit from scratch, and the solver's notes for the user."""
    if (solve := model.spec.solve) and model.direct(table):
        return solve(table, lam, model.second, model.standardize, None), ()
    path = _path(table, model, np.array([lam]), monitor)
    return path.at(lam), path.notes


def estimate(
    table: Predictors, rows: Ints, model: Model, traced: ModelPath, lam: float, near: Estimate | None = None
) -> Estimate:
    """The fit at `lam`, started from `near` if the model is `direct`, and else from `traced`."""
    began = time.perf_counter()
    if (solve := model.spec.solve) and model.direct(table):
        fit = solve(table, lam, model.second, model.standardize, near.fit if near else None)
    else:
        fit = traced.path.at(lam)
    seconds = time.perf_counter() - began
    linear = fit.intercept + table.X @ fit.beta
    fitted = expit(linear[rows]) if model.logistic else linear[rows]
    explained = _explained(model.coded(table), linear, model.logistic)
    return Estimate(model, lam, fit, fit.objective, fit.gap, fit.tol, fit.bound, fitted, explained, seconds)


def _explained(table: Predictors, linear: Floats, logistic: bool) -> float:
    def loss(eta: Any) -> float:
        each = np.logaddexp(0, eta) - table.y * eta if logistic else np.square(table.y - eta)
        return float(np.average(each, weights=table.weights))

    mean = np.average(table.y, weights=table.weights)
    null = loss(np.log(mean / (1 - mean)) if logistic else mean)
    return 1 - loss(linear) / null if null else 1.0


def validate(
    table: Predictors, model: Model, lams: Floats | None, monitor: Monitor
) -> solvers.CrossValidation:
    """Seeded K-fold validation at `lams`, or on a grid that goes on until the error stops falling."""
    X, options = table.X, model.options(table)
    if table.filled is not None and table.filled.any():
        X, options["impute"] = np.where(table.filled, np.nan, X), True
    return solvers.cross_validate(
        X,
        model.coded(table).y,
        model.build(table),
        folds=min(FOLDS, len(X)),
        lams=lams,
        standardize=model.standardize,
        monitor=monitor,
        **options,
    )


def error_name(validation: solvers.CrossValidation) -> str:
    return "deviance" if validation.loss == "logistic" else f"{validation.loss} error"


def choose_model(
    table: Predictors,
    penalty: str,
    lam: float | None,
    second: float | None,
    standardize: bool,
    monitor: Monitor,
    logistic: bool = False,
) -> tuple[Model, solvers.CrossValidation]:
    """Cross-validate whichever of `lam` and `second` is None: the best model, and its validation."""
    parameter = PENALTIES[penalty].second
    coded = Model(penalty, 0.0, standardize, logistic).coded(table)
    seconds = parameter.candidates(coded, standardize) if parameter and second is None else [second or 0.0]
    lams = None if lam is None else np.array([lam])
    trials: list[tuple[Model, solvers.CrossValidation]] = []
    for value in seconds:
        model = Model(penalty, value, standardize, logistic)
        validation = validate(table, model, lams, lambda done: monitor((len(trials) + done) / len(seconds)))
        trials.append((model, validation))
    return min(trials, key=lambda trial: trial[1].errors.min())


def _path(table: Predictors, model: Model, lams: Floats | None, monitor: Monitor) -> solvers.RegressionPath:
    return solvers.regression_path(
        table.X,
        model.coded(table).y,
        model.build(table),
        lams,
        standardize=model.standardize,
        monitor=_cancelling(monitor),
        **model.options(table),
    )


def _cancelling(monitor: Monitor) -> Monitor:
    def cancel(fraction: float) -> bool:
        if monitor(fraction):  # returning True would give a partial result
            raise solvers.Cancelled
        return False

    return cancel
