"""The public function: check the arguments, choose a method and a start, and wrap the result."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats
from solvers.fit import Fit, penalty_text
from solvers.grid import solve_grid
from solvers.grid.iteration import band_count
from solvers.isotropic.direct import solve_directly
from solvers.isotropic.iteration import Iteration
from solvers.isotropic.penalties import posed
from solvers.isotropic.rounds import Monitor, Rounds
from solvers.isotropic.start import Dual, summary, warm_point

_MOST_STEPS = 100_000


@dataclass(frozen=True, eq=False)
class IsotropicFit:
    """A solution. `beta` is read-only, has the data's shape, and is NaN where data is missing.

    `gap` is (primal − dual) / primal: a proven bound on the relative error of `objective`.
    """

    beta: Floats
    lam: float | tuple[float, ...]
    objective: float
    gap: float
    tol: float
    _dual: Dual | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.beta.flags.writeable = False

    def __repr__(self) -> str:
        figures = f"objective={self.objective:.7g}, gap={self.gap:.1g}"
        return f"IsotropicFit(shape={self.beta.shape}, lam={penalty_text(self.lam)}, {figures})"

    @property
    def converged(self) -> bool:
        """Whether `gap` is at most `tol`."""
        return bool(self.gap <= self.tol)

    @property
    def nbytes(self) -> int:
        """The memory held: `beta`, and the dual point for a warm start."""
        return self.beta.nbytes + (0 if self._dual is None else self._dual.flow.nbytes)


def isotropic_tv(
    y: ArrayLike,
    lam: ArrayLike,
    tol: float = 1e-6,
    *,
    warm_start: IsotropicFit | Fit | ArrayLike | None = None,
    max_iter: int | None = None,
    monitor: Monitor | None = None,
) -> IsotropicFit:
    """Minimise ½‖y − β‖² + lam·Σ‖∇β‖₂, with forward differences that are zero at the far edge.

    `y` has 2 or 3 axes. `lam` is one number, or one for each axis: a pixel then pays √Σ(lam[a]·∂ₐβ)².
    NaN in `y` is a missing value: β is NaN there, and the differences that touch it are zero.
    The fit has converged if its duality gap is at most `tol`.

    The solve starts from `warm_start`, an earlier fit or a β of the same shape, and warns if `max_iter`
    steps are not enough. ``monitor(gap)`` is called between rounds, and stops it by returning True.

    >>> isotropic_tv([[0, 4], [0, 4]], 1).beta.round(2).tolist()
    [[1.0, 3.0], [1.0, 3.0]]
    """
    y = checks.real_array("y", y)
    if y.ndim not in (2, 3):
        raise ValueError(f"y must have 2 or 3 axes, not {y.ndim}")
    checks.data_peak(y)
    lams = checks.per_axis("lam", lam, y.ndim)
    tol = checks.positive("tol", tol)
    budget = _MOST_STEPS if max_iter is None else checks.count("max_iter", max_iter)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the gap, not {type(monitor).__name__}")
    shape, given = y.shape, lams[0] if len(set(lams)) == 1 else lams
    earlier = _earlier_fit(warm_start, shape)

    lams = tuple(value if length > 1 else 0.0 for value, length in zip(lams, shape, strict=True))
    if np.count_nonzero(lams) < 2:  # the length of a gradient is then the size of one difference
        chains = solve_grid(y, 0.0, lams, tol=tol)
        return IsotropicFit(chains.beta, given, chains.objective, chains.gap, tol)

    problem = posed(y, lams)
    del y  # it may be a copy
    solution, stopped = solve_directly(problem, tol), False
    if solution is None:
        with ThreadPoolExecutor(max(1, band_count(problem) - 1), "pathwise-isotropic") as pool:
            rounds = Rounds(pool, monitor, budget)
            start = None if earlier is None else warm_point(problem, earlier.beta, earlier._dual)
            iteration = Iteration(problem, start or rounds.start(problem), pool)
            del start
            solution, stopped = rounds.solve(iteration, tol), rounds.stopped

    beta, terms = np.asarray(solution.beta[: problem.y.size], np.float64), solution.terms
    beta /= problem.unit
    if problem.missing is not None:
        beta[problem.missing] = np.nan
    objective = terms.primal / problem.unit / problem.unit
    dual = Dual(solution.flow, solution.tau, problem.lam, summary(problem))
    fit = IsotropicFit(beta.reshape(shape), given, objective, terms.gap, tol, dual)
    if not (stopped or fit.converged):
        message = f"Not converged: the relative gap is {fit.gap:.3g} and tol is {tol:.3g}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return fit


def _earlier_fit(
    warm_start: IsotropicFit | Fit | ArrayLike | None, shape: tuple[int, ...]
) -> IsotropicFit | None:
    if warm_start is None:
        return None
    if not isinstance(warm_start, IsotropicFit):
        beta = warm_start.beta if isinstance(warm_start, Fit) else checks.real_array("warm_start", warm_start)
        warm_start = IsotropicFit(beta.view(), 0.0, np.nan, 1.0, 0.0)
    if warm_start.beta.shape != shape:
        raise ValueError(f"warm_start must have the shape of y, {shape}, not {warm_start.beta.shape}")
    return warm_start
