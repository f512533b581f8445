"""Seeded K-fold cross-validation of a path of linear fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Ints
from solvers.cancel import Cancelled
from solvers.checks import count, real_array
from solvers.regression.design import checked_data
from solvers.regression.losses import checked_loss, named_loss
from solvers.regression.path import prepare_path, regression_path
from solvers.regression.penalties import Penalty, checked_penalty

Monitor = Callable[[float], bool]
FitFold = Callable[[Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """The mean held-out `loss` of a row at each of `lams`, with its standard error across the folds.

    `lam_min` has the least error, and `lam_1se` is the largest λ within one standard error of it.
    `folds` holds each row's fold, from 0.
    """

    lams: Floats
    errors: Floats
    standard_errors: Floats
    lam_min: float
    lam_1se: float
    folds: Ints
    loss: str


def cross_validate(
    X: ArrayLike,
    y: ArrayLike,
    penalty: Penalty,
    *,
    loss: str | None = None,
    folds: int = 10,
    seed: int = 0,
    lams: ArrayLike | None = None,
    standardize: bool = True,
    intercept: bool = True,
    monitor: Monitor | None = None,
) -> CrossValidation:
    """Cross-validate `regression_path` for X (n, p) and y (n,), at `lams` or on the full data's own grid.

    Each fold is centred and standardised on its training rows alone. Its penalty is scaled down with its
    loss, so λ and the penalty's other parameters mean what they do on the full data. The error is squared,
    or absolute for the absolute `loss`. `monitor(fraction_done)` may return True to raise `Cancelled`.

    A line predicts each left-out point exactly, while the mean of the other two is off by 3, 0 and 3:

    >>> from solvers import Lasso
    >>> result = cross_validate([[0], [1], [2]], [0, 2, 4], Lasso(), folds=3, lams=[100, 0])
    >>> result.errors.round(9).tolist(), result.lam_min
    ([6.0, 0.0], 0.0)
    """
    X, y = checked_data(X, y)
    n = len(y)
    paths = int(assign_folds(n, folds, seed).max()) + 1
    loss = checked_loss(loss, checked_penalty(penalty)).name
    done = -1

    def report(fraction: float) -> bool:
        # Returning True would only cut this one path short.
        _report(monitor, (done + fraction) / paths)
        return False

    _report(monitor, 0.0)
    # Checked on the full data first, so that errors in the arguments are not blamed on a fold.
    grid = prepare_path(X, y, penalty, lams, loss, standardize, intercept)[2]

    def fit_fold(X_train: Floats, y_train: Floats) -> tuple[Floats, Floats]:
        nonlocal done
        done += 1
        share = len(y_train) / n
        # The summed loss shrinks by `share`, and the coefficients of unit-norm columns by its root.
        fold_penalty, factor = penalty.rescaled(share, math.sqrt(share) if standardize else 1.0)
        path = regression_path(
            X_train,
            y_train,
            fold_penalty,
            grid * factor,
            loss=loss,
            standardize=standardize,
            intercept=intercept,
            monitor=report,
        )
        return path.betas, path.intercepts

    result = k_fold(X, y, grid, fit_fold, folds, seed, loss)
    _report(monitor, 1.0)
    return result


def k_fold(
    X: ArrayLike,
    y: ArrayLike,
    lams: ArrayLike,
    fit_fold: FitFold,
    folds: int = 10,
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
    errors_of = named_loss(loss).errors
    fold_of = assign_folds(len(y), folds, seed)
    sizes = np.bincount(fold_of)
    fold_errors = np.empty((len(sizes), len(grid)))
    _report(monitor, 0.0)
    for fold, size in enumerate(sizes):
        held = fold_of == fold
        try:
            betas, intercepts = fit_fold(X[~held], y[~held])
        except ValueError as error:
            raise ValueError(
                f"fold {fold + 1} of {len(sizes)} cannot be fitted on its {len(y) - size} training rows: "
                f"{error}"
            ) from error
        fold_errors[fold] = errors_of(y[held, None], X[held] @ betas.T + intercepts).mean(axis=0)
        _report(monitor, (fold + 1) / len(sizes))

    weights = sizes / len(y)
    errors = weights @ fold_errors
    # hypot, since squaring squared errors would overflow long before the fits do.
    deviations = np.sqrt(weights / (len(sizes) - 1))[:, None] * (fold_errors - errors)
    standard_errors = np.hypot.reduce(deviations, axis=0)
    best = np.lexsort((-grid, errors))[0]
    lam_1se = grid[errors <= errors[best] + standard_errors[best]].max()
    return CrossValidation(grid, errors, standard_errors, float(grid[best]), float(lam_1se), fold_of, loss)


def assign_folds(n: int, folds: int, seed: int) -> Ints:
    """A fold for each of `n` rows, at random, in sizes that differ by at most 1."""
    folds = count("folds", folds)
    if not 2 <= folds <= n:
        raise ValueError(f"folds must be at least 2 and at most the number of rows, {n}, not {folds}")
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise ValueError(f"seed must be a whole number of at least 0, not {seed!r}")
    return np.random.default_rng(seed).permutation(n) % folds


def _report(monitor: Monitor | None, fraction: float) -> None:
    if monitor is None:
        return
    if not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {monitor!r}")
    if monitor(fraction):
        raise Cancelled
