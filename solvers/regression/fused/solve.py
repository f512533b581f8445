"""The public entry to the fused lasso with a design matrix."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.fit import Fit
from solvers.regression.fused.fit import FusedRegressionFit, solve
from solvers.regression.fused.problem import Problem
from solvers.regression.general.design import general_design
from solvers.regression.penalties import FusedLasso

_LARGEST_START = 1e30  # in units where X and y are about 1


def fused_regression(
    X: ArrayLike,
    y: ArrayLike,
    lam1: float = 0.0,
    lam2: float = 1.0,
    *,
    loss: str = "squared",
    weights: ArrayLike | None = None,
    standardize: bool = False,
    intercept: bool = True,
    tol: float = 1e-6,
    warm_start: Fit | None = None,
    monitor: Callable[[float], bool] | None = None,
) -> FusedRegressionFit:
    """Minimise ½‖y − β₀ − Xβ‖² + lam1·Σ|βⱼ| + lam2·Σ|βⱼ − βⱼ₋₁|, for X of shape (n, p) and y of shape (n,).

    β₀ is 0 unless `intercept`. With `standardize` the penalties act on the coefficients of columns scaled to
    unit norm; `beta` is in the units of X either way. Zeros and fused neighbours are exact, and `tol` only
    decides what the fit reports as converged. If there are several solutions, one of them is returned.

    `weights`, and ``loss="logistic"`` for a y of 0 and 1, are as in `regression_path`. A logistic fit stops
    at `tol`, and its `notes` say if the classes are separable.

    `warm_start` is an earlier fit with p coefficients. ``monitor(gap)`` is called between rounds, and stops
    the solve by returning True. A small problem takes one round.

    >>> fit = fused_regression([[1, 0], [0, 1]], [0, 4], lam2=1, intercept=False)
    >>> fit.beta.round(9).tolist(), round(fit.objective, 9), fit.converged
    ([1.0, 3.0], 3.0, True)
    >>> fit = fused_regression([[0, 0], [1, 1]], [5, 9])
    >>> fit.beta.round(9).tolist(), fit.n_groups, round(fit.intercept, 9)
    ([2.0, 2.0], 1, 5.0)
    """
    if not isinstance(loss, str) or loss not in ("squared", "logistic"):
        raise ValueError(f"loss must be 'squared' or 'logistic', not {loss!r}")
    problem = Problem.of(X, y, standardize, intercept, weights)
    lam1, lam2 = checks.nonnegative("lam1", lam1), checks.nonnegative("lam2", lam2)
    tol = checks.positive("tol", tol)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the gap, not {type(monitor).__name__}")
    start = np.zeros(problem.scales.size)
    if warm_start is not None:
        if not isinstance(warm_start, Fit):
            raise ValueError(f"warm_start must be an earlier Fit, not {type(warm_start).__name__}")
        if warm_start.beta.shape != start.shape:
            raise ValueError(
                f"warm_start must have a coefficient for each of the {start.size} columns of X, "
                f"not shape {warm_start.beta.shape}"
            )
        earlier = warm_start.penalised if isinstance(warm_start, FusedRegressionFit) else warm_start.beta
        usable = np.abs(earlier) < _LARGEST_START * problem.beta_unit
        start[usable] = earlier[usable] / problem.beta_unit
    if loss == "logistic":
        # Imported here, since the logistic solver is built on this package.
        from solvers.regression.general.fused_fit import logistic_fit
        from solvers.regression.general.solver import GeneralSolver

        design = general_design(
            X, y, logistic=True, standardize=standardize, intercept=intercept, weights=weights
        )
        solver = GeneralSolver(design, FusedLasso(lam2), tol, None)
        return logistic_fit(solver, lam1, lam2, start * problem.beta_unit, monitor)
    return solve(problem, lam1, lam2, tol, start, monitor)


def penalty_limits(
    X: ArrayLike, y: ArrayLike, *, standardize: bool = False, intercept: bool = True
) -> tuple[float, float]:
    """The least λ1 that makes every coefficient 0 at λ2 = 0, and the least λ2 that fuses all at λ1 = 0.

    >>> penalty_limits([[1, 0], [0, 1]], [0, 4], intercept=False)
    (4.0, 2.0)
    """
    problem = Problem.of(X, y, standardize, intercept)
    unit = problem.x_unit * problem.y_unit
    flows = np.cumsum(problem.columns @ problem.without_level(problem.y))[:-1]
    return problem.lam1_max, float(np.abs(flows).max(initial=0.0)) * unit
