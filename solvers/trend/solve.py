"""`trend_filter` and `lam_max`: the checked entry points."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.cancel import Cancelled
from solvers.trend.active_set import NO_KNOTS, ActiveSet, Knots
from solvers.trend.choose import choose_lam
from solvers.trend.problem import Problem, posed
from solvers.trend.results import TrendFit, as_fit

# Far above any lam_max in the problem's units, and far from overflow.
_LARGEST_LAM = 1e100


def trend_filter(
    y: ArrayLike,
    lam: float | None = None,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    tol: float = 1e-6,
    *,
    warm_start: TrendFit | None = None,
    monitor: Callable[[float], bool | None] | None = None,
) -> TrendFit:
    """Minimise ½Σw(y − β)² + lam·Σ|change of slope|, with slopes per unit of `x`. `lam=None` chooses it.

    `breaks` are the first indices of new chains, which are fitted apart. Within a chain `x` rises or falls,
    and rows that share a position share a β. NaN in `y` is a missing value: the line passes over it, and β
    is NaN there. The fit has converged if its duality gap is at most `tol`, and warns if not.

    With a given `lam`, the solve starts from the knots of `warm_start`, an earlier fit of as many points.
    `monitor` gets the gap after each round, or with `lam=None` the share of the work that is done. If it
    returns True, `Cancelled` is raised.

    >>> fit = trend_filter([0, 3, 0], lam=0.5)
    >>> fit.beta.round(6).tolist(), fit.knots.tolist()
    ([0.5, 2.0, 0.5], [1])
    """
    problem = posed(y, x, weights, breaks)
    tol = checks.positive("tol", tol)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of one number, not {type(monitor).__name__}")
    start = _earlier_knots(problem, warm_start)

    def report(progress: float) -> None:
        if monitor is not None and monitor(progress):
            raise Cancelled

    solver = ActiveSet(problem)
    if lam is None:
        # Solved afresh, so that passing the chosen λ back gives the very same fit.
        scaled = choose_lam(solver, report)
        lam, line = problem.caller_lam(scaled), solver.solve(scaled, tol, report=lambda _: report(1.0))
    else:
        lam = checks.nonnegative("lam", lam)
        line = solver.solve(min(problem.scaled_lam(lam), _LARGEST_LAM), tol, start, report)
    fit = as_fit(problem, line, lam, tol)
    if not fit.converged:
        message = f"trend_filter has not converged: its gap is {fit.gap:.1e}, and tol is {tol:.1e}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return fit


def lam_max(
    y: ArrayLike,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
) -> float:
    """The least λ at which `trend_filter` leaves one line a chain. It is 0 if the data are such lines.

    >>> round(lam_max([0, 3, 0]), 6)
    1.0
    """
    problem = posed(y, x, weights, breaks)
    return problem.caller_lam(ActiveSet(problem).lam_max())


def _earlier_knots(problem: Problem, fit: TrendFit | None) -> Knots:
    """The knots of `fit` as points of `problem`, and their signs."""
    if fit is None:
        return NO_KNOTS
    if not isinstance(fit, TrendFit):
        raise ValueError(f"warm_start must be an earlier result of trend_filter, not {type(fit).__name__}")
    if fit.beta.size != problem.size:
        raise ValueError(f"warm_start must be a fit of {problem.size} points, like y, not of {fit.beta.size}")
    points = np.searchsorted(problem.row_starts, np.searchsorted(problem.rows, fit.knots))
    return np.minimum(points, problem.y.size - 1), fit._signs
