"""The solve as a whole: choose a method and a start, and wrap the result as a `Fit`."""

import math
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

from solvers.arrays import Floats
from solvers.fit import Fit
from solvers.grid.direct import solve_directly
from solvers.grid.evidence import GridEvidence
from solvers.grid.iteration import band_count
from solvers.grid.problem import Problem, pose
from solvers.grid.rounds import Monitor, Rounds
from solvers.grid.start import distance, helps


def solve_grid(
    y: Floats,
    lam1: float,
    lam2: tuple[float, ...],
    *,
    weights: Floats | None = None,
    tol: float = 1e-6,
    warm_start: Fit | None = None,
    max_iter: int | None = None,
    monitor: Monitor | None = None,
) -> Fit:
    """Minimise ½ Σ w(y − β)² + lam1·Σ w|β| + Σ lam2[axis]·|βᵢ − βⱼ| on checked arguments.

    The dual has a flow of at most lam2 on each edge; `solvers.grid.gap` states it and the gap.
    The solve ends when the gap is at most `tol`, when ``monitor(estimated gap)`` returns True, or, with a
    warning, after `max_iter` steps.

    >>> import numpy as np
    >>> solve_grid(np.array([[200.0, 10.0], [200.0, 10.0]]), 0.0, (5.0, 5.0)).beta.tolist()
    [[195.0, 15.0], [195.0, 15.0]]
    """
    problem = pose(y, lam2, weights)
    evidence, stopped = solve_directly(problem, y), False
    if evidence is None:
        earlier = None if warm_start is None else warm_start._evidence
        budget = sys.maxsize if max_iter is None else max_iter
        evidence, stopped = _iterate(
            problem, earlier if isinstance(earlier, GridEvidence) else None, tol, budget, monitor
        )
    fit = evidence.fit(lam1, float(lam2[0]) if len(set(lam2)) == 1 else lam2, tol)
    if not (stopped or evidence.meets(tol) or fit.converged):
        message = f"Not converged: the relative gap is {fit.gap:.3g} and tol is {tol:.3g}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return fit


def _iterate(
    problem: Problem, earlier: GridEvidence | None, tol: float, budget: int, monitor: Monitor | None
) -> tuple[GridEvidence, bool]:
    """The solution reached, and whether `monitor` stopped it."""
    moved = math.inf if earlier is None else distance(problem, earlier)
    if earlier is not None and moved == 0 and earlier.meets(tol):
        return earlier, False
    point = earlier.point if earlier is not None and helps(problem, earlier, moved) else None
    with ThreadPoolExecutor(max(1, band_count(problem) - 1), "pathwise-grid") as pool:
        rounds = Rounds(pool, monitor, budget)
        evidence = rounds.solve(problem, rounds.start(problem, point, moved), tol)
    return evidence, rounds.stopped
