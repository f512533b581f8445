"""Cross-validation of a path of linear fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.cancel import Cancelled
from solvers.checks import count, real_array
from solvers.regression.design import checked_data, counted_rows, flag, shaped_data
from solvers.regression.losses import checked_loss, named_loss
from solvers.regression.path import prepare_path, regression_path
from solvers.regression.penalties import Penalty, checked_penalty
from solvers.tuning.impute import column_means, filled
from solvers.tuning.splits import Split, make_splits

Monitor = Callable[[float], bool]
FitFold = Callable[[Floats, Floats], tuple[Floats, Floats]]
# From a fold's number, training rows and held-out rows to η, of shape (held-out rows, values of λ).
Predict = Callable[[int, Ints, Ints], Floats]

# A default grid grows by a factor of 10 at a time, down to where λ is lost in the solvers' rounding.
_DEPTH = 1e-8
# It also stops once that lowers the error by under this share, far less than any standard error.
_LEAST_GAIN = 1e-3


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """The mean held-out `loss` of a row at each of `lams`, with its standard error across the folds.

    `lam_min` has the least error, and `lam_1se` is the largest λ within one standard error of it.
    `folds` holds each row's fold, from 0: the last that holds it out, or −1 if none does.
    """

    lams: Floats
    errors: Floats
    standard_errors: Floats
    lam_min: float
    lam_1se: float
    folds: Ints
    loss: str

    def __repr__(self) -> str:
        return (
            f"CrossValidation(lam_min={self.lam_min:.4g}, lam_1se={self.lam_1se:.4g}, "
            f"error={self.errors.min():.4g}, folds={self.folds.max() + 1}, loss={self.loss!r})"
        )


def cross_validate(
    X: Any,
    y: ArrayLike,
    penalty: Penalty,
    *,
    loss: str | None = None,
    folds: Any = 10,
    seed: int = 0,
    lams: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    penalty_factors: ArrayLike | None = None,
    positive: bool = False,
    impute: bool = False,
    standardize: bool = True,
    intercept: bool = True,
    tol: float = 1e-6,
    max_iter: int | None = None,
    monitor: Monitor | None = None,
) -> CrossValidation:
    """Cross-validate `regression_path` for X (n, p) and y (n,), at `lams` or on the full data's own grid.

    That grid goes on while the least error is at its end. `folds` is a number of seeded folds, stratified
    for the logistic loss; or a label for each row; or pairs of (training rows, held-out rows).
    With `impute`, a NaN in X becomes its column's mean over the fold's training rows.

    Each fold is centred and standardised on its training rows alone. Its penalty is scaled down with its
    loss, so λ and the penalty's other parameters mean what they do on the full data. The error is squared,
    absolute or the deviance, by `loss`, and is averaged with the `weights`.
    `monitor(fraction_done)` may return True to raise `Cancelled`.

    A line predicts each left-out point exactly, while the mean of the other two is off by 3, 0 and 3:

    >>> from solvers import Lasso
    >>> result = cross_validate([[0], [1], [2]], [0, 2, 4], Lasso(), folds=3, lams=[100, 0])
    >>> result.errors.round(9).tolist(), result.lam_min
    ([6.0, 0.0], 0.0)
    """
    X, y = shaped_data(X, y)
    loss, impute = checked_loss(loss, checked_penalty(penalty)).name, flag("impute", impute)
    checked_data(filled(X, np.zeros(X.shape[1])) if impute else X, y)
    counted_rows(X, y, weights)
    row_weights = np.ones(len(y)) if weights is None else real_array("weights", weights)
    options: dict[str, Any] = {
        "loss": loss,
        "standardize": standardize,
        "intercept": intercept,
        "penalty_factors": penalty_factors,
        "positive": positive,
        "tol": checks.positive("tol", tol),
        "max_iter": None if max_iter is None else count("max_iter", max_iter),
    }
    _report(monitor, 0.0)
    # Checked on the full data first, so that errors in the arguments are not blamed on a fold.
    whole = filled(X, column_means(X, row_weights)) if impute else X
    grid = prepare_path(whole, y, penalty, lams, weights=weights, **options)[2]
    del whole
    splits = make_splits(len(y), folds, seed, y if loss == "logistic" else None)

    def predict(part: Floats, begun: float, span: float, fold: int, train: Ints, held: Ints) -> Floats:
        def report(fraction: float) -> bool:
            # Returning True would only cut this one path short.
            _report(monitor, begun + span * ((fold + fraction) / len(splits)))
            return False

        X_train, X_held = X[train], X[held]
        if not (share := row_weights[train].sum() / row_weights.sum()):
            raise ValueError("their weights are all 0")
        if impute:
            means = column_means(X_train, row_weights[train])
            X_train, X_held = filled(X_train, means), filled(X_held, means)
        # The summed loss shrinks by `share`, and the coefficients of unit-norm columns by its root.
        scaled, factor = penalty.rescaled(share, math.sqrt(share) if standardize else 1.0)
        given = None if weights is None else row_weights[train]
        path = regression_path(
            X_train, y[train], scaled, part * factor, weights=given, monitor=report, **options
        )
        return path.predict(X_held, linear=True)

    done = 0.8 if lams is None else 1.0  # the rest is for extensions, each taking half of what is left
    errors = _fold_errors(y, row_weights, splits, loss, partial(predict, grid, 0.0, done))
    result, before = _summary(grid, errors, row_weights, splits, loss), math.inf
    while lams is None and len(more := _extension(result, before)):
        span = (1 - done) / 2
        added = _fold_errors(y, row_weights, splits, loss, partial(predict, more, done, span))
        grid, errors = np.concatenate([grid, more]), np.hstack([errors, added])
        before, done = result.errors[-1], done + span
        result = _summary(grid, errors, row_weights, splits, loss)
    _report(monitor, 1.0)
    return result


def k_fold(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike,
    fit_fold: FitFold,
    folds: Any = 10,
    seed: int = 0,
    loss: str = "squared",
    monitor: Monitor | None = None,
) -> CrossValidation:
    """Cross-validate `fit_fold(X_train, y_train)`, which returns betas (len(lams), p) and intercepts.

    `lams` only labels the fits, in any order: allowing for a fold's fewer rows is up to `fit_fold`.
    `monitor` is called before the first fold and after each.

    >>> def mean(X, y):
    ...     return np.zeros((1, 1)), np.array([y.mean()])
    >>> k_fold([[0], [1], [2]], [0, 2, 4], [1], mean, folds=3, loss="absolute").errors.tolist()
    [2.0]
    """
    X, y = checked_data(X, y)
    grid = real_array("lams", lams).copy()
    if grid.ndim != 1 or not grid.size:
        raise ValueError(f"lams must be a list of at least one number, not of shape {grid.shape}")
    loss, weights = named_loss(loss).name, np.ones(len(y))
    splits = make_splits(len(y), folds, seed, y if loss == "logistic" else None)
    rows: Any = X

    def predict(fold: int, train: Ints, held: Ints) -> Floats:
        betas, intercepts = fit_fold(rows[train], y[train])
        _report(monitor, (fold + 1) / len(splits))
        return np.broadcast_to(rows[held] @ betas.T + intercepts, (len(held), len(grid)))

    _report(monitor, 0.0)
    return _summary(grid, _fold_errors(y, weights, splits, loss, predict), weights, splits, loss)


def _fold_errors(y: Floats, weights: Floats, splits: list[Split], loss: str, predict: Predict) -> Floats:
    """The mean held-out error at each λ, in a row for each fold that holds out some weight."""
    errors = []
    for fold, (train, held) in enumerate(splits):
        if not len(held := held[weights[held] > 0]):
            continue
        try:
            predicted = predict(fold, train, held)
        except ValueError as error:
            raise ValueError(
                f"fold {fold + 1} of {len(splits)} cannot be fitted on its {len(train)} training rows: "
                f"{error}"
            ) from error
        errors.append(weights[held] / weights[held].sum() @ named_loss(loss).errors(y[held, None], predicted))
    if not errors:
        raise ValueError("folds must hold out a row whose weight is above 0")
    return np.array(errors)


def _summary(
    grid: Floats, fold_errors: Floats, weights: Floats, splits: list[Split], loss: str
) -> CrossValidation:
    sizes = np.array([weights[held].sum() for _, held in splits])
    shares = sizes[sizes > 0] / sizes.sum()
    errors = shares @ fold_errors
    # hypot, since squaring squared errors would overflow long before the fits do.
    deviations = np.sqrt(shares / (len(shares) - 1 or math.nan))[:, None] * (fold_errors - errors)
    standard_errors = np.hypot.reduce(deviations, axis=0)
    best = np.lexsort((-grid, errors))[0]
    lam_1se = grid[errors <= errors[best] + np.nan_to_num(standard_errors[best])].max()
    fold_of = np.full(len(weights), -1, np.intp)
    for fold, (_, held) in enumerate(splits):
        fold_of[held] = fold
    return CrossValidation(grid, errors, standard_errors, float(grid[best]), float(lam_1se), fold_of, loss)


def _extension(result: CrossValidation, before: float) -> Floats:
    """The next values of a falling grid, or none. `before` is the error at its previous end."""
    grid, least = result.lams, result.errors[-1]
    # The deviance of separable classes falls for ever, so there the gain is set against the first error.
    scale = result.errors[0] if result.loss == "logistic" else least
    falling = len(grid) > 1 and result.lam_min == grid[-1] and before - least > _LEAST_GAIN * scale
    if not falling or grid[-1] < 2 * _DEPTH * grid[0]:
        return np.empty(0)
    ratio = grid[-1] / grid[-2]
    return grid[-1] * ratio ** np.arange(1, max(round(math.log(0.1, ratio)), 1) + 1)


def _report(monitor: Monitor | None, fraction: float) -> None:
    if monitor is None:
        return
    if not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {monitor!r}")
    if monitor(fraction):
        raise Cancelled
