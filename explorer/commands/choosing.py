"""Cross-validation of whichever of a regression's parameters the user left open."""

from itertools import count

import numpy as np

import solvers
from explorer.commands.support import Progress
from explorer.data import Predictors
from explorer.pages.regression.model import FOLDS, Course, Model, trace_course, validate
from explorer.penalties import PENALTIES
from solvers.regression.fused import penalty_limits
from solvers.tuning.folds import Monitor

# The candidates for each second parameter, as shares of its natural scale.
_SHARES = {"ridge": (1, 0.1, 0.01, 0.001), "delta": (1, 0.3, 0.1), "lam2": (0.1, 0.01, 0.001, 0.0001)}


def choose(
    table: Predictors, penalty: str, lam: float | None, second: float | None, standardize: bool
) -> tuple[Model, solvers.CrossValidation]:
    """The model with the least held-out error, and its validation over λ, or at `lam` if that is given."""
    seconds = _candidates(table, penalty, standardize) if second is None else [second]
    trials: list[tuple[Model, solvers.CrossValidation]] = []
    with Progress("Cross-validating") as progress:

        def monitor(fraction: float) -> bool:
            return progress((len(trials) + fraction) / len(seconds))

        for value in seconds:
            model = Model(penalty, value, standardize)
            trials.append((model, _validate(table, model, lam, monitor)))
    return min(trials, key=lambda trial: trial[1].errors.min())


def _candidates(table: Predictors, penalty: str, standardize: bool) -> list[float]:
    X, y, name = table.X, table.y, PENALTIES[penalty].second
    if name is None:
        return [0.0]
    squares = X.var(axis=0) * len(y)
    varies = squares > 0
    if not varies.any():
        scale = 1.0
    elif name == "lam2":
        scale = penalty_limits(X, y, standardize=standardize)[1]
    elif name == "ridge":  # a column's squared norm, which the ridge term adds to
        scale = 1.0 if standardize else float(np.median(squares[varies]))
    else:  # the largest coefficient that a column would get alone
        products = np.abs((y - y.mean()) @ X)[varies]
        scale = float(np.max(products / squares[varies] ** (0.5 if standardize else 1)))
    return [float(f"{share * (scale or 1.0):.3g}") for share in _SHARES[name]]


def _validate(
    table: Predictors, model: Model, lam: float | None, monitor: Monitor
) -> solvers.CrossValidation:
    folds, lams = min(FOLDS, len(table.y)), None if lam is None else np.array([lam])
    if (penalty := model.build(table)) is not None:
        return solvers.cross_validate(
            table.X, table.y, penalty, folds=folds, lams=lams, standardize=model.standardize, monitor=monitor
        )
    if lams is None:
        course = trace_course(table, model, lambda: False)
    else:  # validation reads only a course's model and λs
        course = Course(model, lams, *np.zeros((3, 0)))
    fits = count()
    return validate(table, course, lambda: monitor(next(fits) / (folds * course.lams.size)))
