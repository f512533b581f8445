"""`regression_path`: any of the paper's penalties along a grid of λ."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Ints
from solvers.checks import count, positive, real_array
from solvers.regression.absolute import AbsoluteSolver
from solvers.regression.design import Design
from solvers.regression.penalties import LADLasso, Penalty, checked_penalty
from solvers.regression.problem import Problem
from solvers.regression.results import Points, RegressionFit, RegressionPath, warn_unconverged
from solvers.regression.squared import Monitor, SquaredSolver

_GRID_POINTS = 100


def regression_path(
    X: ArrayLike,
    y: ArrayLike,
    penalty: Penalty,
    lams: ArrayLike | None = None,
    *,
    standardize: bool = True,
    intercept: bool = True,
    tol: float = 1e-6,
    max_iter: int | None = None,
    monitor: Monitor | None = None,
) -> RegressionPath:
    """Minimise ½‖y − β₀ − Xβ‖² + penalty at each of `lams`, for X of shape (n, p) and y of shape (n,).

    `lams` may be in any order. The default is 100 values, log-spaced from λ_max down to λ_max/100 if
    p > n and λ_max/1000 otherwise. With `standardize` the penalty applies to the coefficients of columns
    of unit L2 norm. A λ whose relative gap is above `tol` after `max_iter` sweeps gives a warning.
    `monitor(fraction_done)` is called now and then; if it returns True the points done so far are returned.

    >>> from solvers import Lasso
    >>> path = regression_path([[1, 0], [0, 1]], [3, -1], Lasso(), [2, 0.5], intercept=False)
    >>> path.betas.tolist(), path.lam_max
    ([[1.0, 0.0], [2.5, -0.5]], 3.0)
    >>> path.at(1.5).beta.tolist()
    [1.5, 0.0]
    """
    penalty, tol = checked_penalty(penalty), positive("tol", tol)
    max_iter = None if max_iter is None else count("max_iter", max_iter)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {monitor!r}")
    grid = None if lams is None else _checked_grid(lams)
    design = Design.of(X, y, standardize=standardize, intercept=intercept)
    solver: AbsoluteSolver | SquaredSolver
    if isinstance(penalty, LADLasso):
        solver = AbsoluteSolver(design)
    else:
        solver = SquaredSolver(Problem(design, penalty), tol, max_iter)
    if grid is None:
        n, p = design.X.shape
        grid = (solver.lam_max or 1.0) * (0.01 if p > n else 0.001) ** np.linspace(0, 1, _GRID_POINTS)

    negated, order = np.unique(-grid, return_inverse=True)
    points = solver.solve(-negated, monitor=monitor)
    order = order[order < len(points.lams)]
    grid, gaps = points.lams[order], points.gaps[order]
    return RegressionPath(
        grid,
        *_restored(design, points, order),
        gaps,
        points.objectives[order],
        points.bounds[order],
        solver.lam_max,
        tol,
        design.scales,
        np.flatnonzero(design.constant),
        design.notes + warn_unconverged(grid, gaps, tol),
        partial(_fit, design, solver, points, tol),
    )


def _checked_grid(lams: ArrayLike) -> Floats:
    grid = np.atleast_1d(real_array("lams", lams))
    if grid.ndim != 1 or not grid.size:
        raise ValueError(f"lams must be a list of at least one number, not of shape {grid.shape}")
    if (bad := grid[~(np.isfinite(grid) & (grid >= 0))]).size:
        raise ValueError(f"lams must be finite and at least 0, not {bad[0]}")
    return grid


def _restored(design: Design, points: Points, order: Ints) -> tuple[Floats, Floats]:
    """`Design.restore`, touching only the columns that are ever non-zero."""
    values = points.coefficients[:, order].T / design.scales[points.columns]
    betas = np.zeros((len(order), len(design.scales)))
    betas[:, points.columns] = values
    offsets = np.einsum("ij,j->i", values, design.x_means[points.columns])
    return betas, design.y_mean + points.intercepts[order] - offsets


def _fit(
    design: Design, solver: AbsoluteSolver | SquaredSolver, known: Points, tol: float, lam: float
) -> RegressionFit:
    start = known.starts[np.argmin(np.abs(known.lams - lam))] if len(known.lams) else None
    points = solver.solve(np.array([lam]), start)
    betas, intercepts = _restored(design, points, np.zeros(1, np.intp))
    objective, gap, bound = float(points.objectives[0]), float(points.gaps[0]), float(points.bounds[0])
    return RegressionFit(betas[0], float(intercepts[0]), lam, objective, gap, tol, bound)
