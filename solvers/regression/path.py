"""`regression_path`: any of the paper's penalties along a grid of λ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.checks import count, real_array
from solvers.regression.design import Design, flag
from solvers.regression.general.design import general_design
from solvers.regression.general.solver import GeneralSolver
from solvers.regression.knots.find import find_knots, is_piecewise_linear
from solvers.regression.losses import checked_loss
from solvers.regression.penalties import (
    ElasticNet,
    FusedLasso,
    GroupLasso,
    Lasso,
    Penalty,
    checked_penalty,
    reshaped,
)
from solvers.regression.results import RegressionFit, RegressionKnots, RegressionPath, warn_unconverged
from solvers.regression.solver import Monitor, PathSolver, Points


def regression_path(
    X: ArrayLike,
    y: ArrayLike,
    penalty: Penalty,
    lams: ArrayLike | None = None,
    *,
    loss: str | None = None,
    weights: ArrayLike | None = None,
    penalty_factors: ArrayLike | None = None,
    positive: bool = False,
    standardize: bool = True,
    intercept: bool = True,
    tol: float = 1e-6,
    max_iter: int | None = None,
    monitor: Monitor | None = None,
) -> RegressionPath:
    """Minimise ½‖y − β₀ − Xβ‖² + penalty at each of `lams`, for X of shape (n, p) and y of shape (n,).

    ``loss="absolute"``, which `LADLasso` implies, puts Σ|yᵢ − β₀ − xᵢβ| in place of the squares, and
    ``loss="logistic"`` puts Σ log(1 + exp(ηᵢ)) − yᵢηᵢ, where η = β₀ + Xβ and y is 0 or 1.
    `weights` multiply each row's loss, and `penalty_factors` each column's penalty; neither is rescaled.
    `positive` asks for β ≥ 0. X may be a scipy.sparse matrix for the lasso and elastic net.
    `lams` may be in any order. The default is 100 values, log-spaced from λ_max down to λ_max/100 if
    p > n and λ_max/1000 otherwise; `FusedLasso` has 40, down to λ_max/100 or λ_max/10,000.
    With `standardize` the penalty applies to the coefficients of columns of unit L2 norm.
    A λ whose relative gap is above `tol` after `max_iter` sweeps gives a warning.
    `monitor(fraction_done)` is called now and then; if it returns True the points done so far are returned.

    >>> from solvers import Lasso
    >>> path = regression_path([[1, 0], [0, 1]], [3, -1], Lasso(), [2, 0.5], intercept=False)
    >>> path.betas.tolist(), path.lam_max
    ([[1.0, 0.0], [2.5, -0.5]], 3.0)
    >>> path.at(1.5).beta.tolist()
    [1.5, 0.0]
    """
    penalty, tol = checked_penalty(penalty), checks.positive("tol", tol)
    max_iter = None if max_iter is None else count("max_iter", max_iter)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {monitor!r}")
    design, solver, grid = prepare_path(
        X,
        y,
        penalty,
        lams,
        loss,
        standardize,
        intercept,
        tol,
        max_iter,
        weights=weights,
        penalty_factors=penalty_factors,
        positive=positive,
    )
    loss = checked_loss(loss, penalty).name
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
        solver.notes + points.notes + warn_unconverged(grid, gaps, tol),
        _Restart(design, solver, points, tol, loss, penalty),
        loss=loss,
    )


def fused_regression_path(
    X: ArrayLike,
    y: ArrayLike,
    lam2: float,
    lams: ArrayLike | None = None,
    *,
    loss: str = "squared",
    weights: ArrayLike | None = None,
    standardize: bool = False,
    intercept: bool = True,
    tol: float = 1e-6,
    monitor: Monitor | None = None,
) -> RegressionPath:
    """Minimise ½‖y − β₀ − Xβ‖² + λ1·Σ|βⱼ| + lam2·Σ|βⱼ − βⱼ₋₁| at each λ1 of `lams`.

    This is `regression_path` with ``FusedLasso(lam2)``, except that the columns are not standardised
    by default, as in `fused_regression`.

    >>> path = fused_regression_path([[1, 0], [0, 1]], [0, 4], 1, [2, 0], intercept=False)
    >>> path.betas.round(9).tolist(), path.at(0.5).beta.round(9).tolist()
    ([[0.0, 1.0], [1.0, 3.0]], [0.5, 2.5])
    """
    return regression_path(
        X,
        y,
        FusedLasso(lam2),
        lams,
        loss=loss,
        weights=weights,
        standardize=standardize,
        intercept=intercept,
        tol=tol,
        monitor=monitor,
    )


def prepare_path(
    X: ArrayLike,
    y: ArrayLike,
    penalty: Penalty,
    lams: ArrayLike | None,
    loss: str | None,
    standardize: bool,
    intercept: bool,
    tol: float = 1e-6,
    max_iter: int | None = None,
    *,
    weights: ArrayLike | None = None,
    penalty_factors: ArrayLike | None = None,
    positive: bool = False,
) -> tuple[Design, PathSolver, Floats]:
    """Check a path's data and settle its grid of λ, without solving."""
    chosen = checked_loss(loss, penalty)
    method, positive = chosen.method(penalty), flag("positive", positive)
    options = {
        "weights": weights is not None,
        "penalty_factors": penalty_factors is not None,
        "positive": positive,
        "X as a sparse matrix": sparse.issparse(X),
    }
    used = [name for name, given in options.items() if given]
    _require_supported(chosen.name, penalty, used)
    grid = None if lams is None else _checked_grid(lams)
    design: Design
    solver: PathSolver
    if chosen.name == "logistic" or set(used) - {"weights"}:
        design = general_design(
            X,
            y,
            logistic=chosen.name == "logistic",
            standardize=standardize,
            intercept=intercept,
            weights=weights,
            factors=penalty_factors,
            positive=positive,
        )
        solver = GeneralSolver(design, penalty, tol, max_iter)
    else:
        design = Design.of(X, y, standardize=standardize, intercept=intercept, weights=weights)
        solver = method.solver(design, penalty, tol, max_iter)
    if grid is None:
        n, p = design.X.shape
        grid = (solver.lam_max or 1.0) * penalty.grid(p > n)
    return design, solver, grid


def _require_supported(loss: str, penalty: Penalty, options: list[str]) -> None:
    name = type(penalty).__name__
    if loss != "squared" and reshaped(penalty):
        raise ValueError(f"penalty {name} overrides shape or basis, which loss {loss!r} does not read")
    for option in options:
        if loss == "absolute":
            raise ValueError(f"{option} cannot be used with loss 'absolute'")
        kinds = (Lasso, ElasticNet, GroupLasso) if option == "penalty_factors" else (Lasso, ElasticNet)
        if option != "weights" and (reshaped(penalty) or not isinstance(penalty, kinds)):
            allowed = " or ".join(kind.__name__ for kind in kinds)
            raise ValueError(f"{option} can be used with the penalty {allowed}, not {name}")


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


@dataclass(frozen=True, eq=False)
class _Restart:
    """What a path keeps in order to solve off its grid. As plain fields, a cache can measure its size."""

    design: Design
    solver: PathSolver
    known: Points
    tol: float
    loss: str
    penalty: Penalty

    @property
    def has_exact_knots(self) -> bool:
        return is_piecewise_linear(self.solver)

    def knots(self, limit: int | None, monitor: Monitor | None) -> RegressionKnots:
        return find_knots(self.design, self.penalty, self.solver, self.known, limit, monitor)

    def at(self, lam: float) -> RegressionFit:
        known = self.known
        start = known.starts[np.argmin(np.abs(known.lams - lam))] if len(known.lams) else None
        points = self.solver.solve(np.array([lam]), start)
        betas, intercepts = _restored(self.design, points, np.zeros(1, np.intp))
        objective, gap, bound = float(points.objectives[0]), float(points.gaps[0]), float(points.bounds[0])
        return RegressionFit(
            betas[0], float(intercepts[0]), lam, objective, gap, self.tol, bound, self.loss, points.notes
        )
