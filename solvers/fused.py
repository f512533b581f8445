"""The fused lasso on signals, images and volumes: check the arguments, then choose the solver."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from solvers import checks
from solvers.chain import Chain, solve_chain
from solvers.fit import Fit
from solvers.grid import solve_grid


def fused_lasso(
    y: ArrayLike,
    lam1: float = 0.0,
    lam2: ArrayLike = 1.0,
    *,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    tol: float = 1e-6,
    warm_start: Fit | None = None,
    max_iter: int | None = None,
    monitor: Callable[[float], bool] | None = None,
) -> Fit:
    """Minimise ½ Σ wᵢ(yᵢ − βᵢ)² + lam1·Σ wᵢ|βᵢ| + lam2·Σ|βᵢ − βⱼ| over neighbours i, j.

    `y` has 1, 2 or 3 axes, and `lam2` is one number or one per axis. NaN in `y` is a missing value, and
    β is NaN there: a signal links across the hole, and a grid (even 1 × n) drops the pixel's edges.
    `weights` has y's shape and is positive where y is observed. `breaks`, for a signal, lists the indices
    at which a new, unlinked chain starts. The fit has converged if its duality gap is at most `tol`.

    A signal is solved directly. A grid is solved iteratively: from `warm_start`, an earlier fit of the same
    shape, for at most `max_iter` iterations. ``monitor(gap)`` is called between rounds, and stops the
    solve by returning True.

    >>> fused_lasso([0, 4], lam2=1).beta.tolist()
    [1.0, 3.0]
    >>> fit = fused_lasso([0, 0, float("nan"), 4, 4], lam1=0.5, lam2=1)
    >>> fit.beta.tolist(), fit.objective, fit.converged
    ([0.0, 0.0, nan, 3.0, 3.0], 7.0, True)
    """
    y = checks.real_array("y", y)
    if not 1 <= y.ndim <= 3:
        raise ValueError(f"y must have 1, 2 or 3 axes, not {y.ndim}")
    lam1 = checks.nonnegative("lam1", lam1)
    lam2 = checks.per_axis("lam2", lam2, y.ndim)
    tol = checks.positive("tol", tol)
    if max_iter is not None:
        max_iter = checks.count("max_iter", max_iter)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the gap, not {type(monitor).__name__}")
    if warm_start is not None:
        if not isinstance(warm_start, Fit):
            raise ValueError(f"warm_start must be an earlier Fit, not {type(warm_start).__name__}")
        if warm_start.beta.shape != y.shape:
            raise ValueError(f"warm_start must have the shape of y, {y.shape}, not {warm_start.beta.shape}")

    if y.ndim == 1:
        return solve_chain(Chain.checked(y, weights, breaks), lam1, lam2[0], tol)

    if breaks is not None:
        raise ValueError(f"breaks apply to a signal with 1 axis, but y has {y.ndim}")
    checks.data_peak(y)
    weights = checks.observation_weights(weights, y)
    return solve_grid(
        y, lam1, lam2, weights=weights, tol=tol, warm_start=warm_start, max_iter=max_iter, monitor=monitor
    )
