"""The solve as a whole: iterate in rounds, and read off the groups when they are likely to certify."""

import math
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solvers.arrays import Floats
from solvers.fit import Fit
from solvers.grid.direct import solve_directly
from solvers.grid.evidence import GridEvidence
from solvers.grid.gap import Terms
from solvers.grid.groups import read_off
from solvers.grid.iteration import Iteration, band_count
from solvers.grid.problem import Problem, pose
from solvers.grid.start import cold_start, distance, resume

Monitor = Callable[[float], bool]

_GAMMA = 0.15
_FARTHEST_WARM_START = math.log(4)
_ROUND_WORK = 2**24  # pixel steps between two calls of a monitor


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

    >>> solve_grid(np.array([[200.0, 10.0], [200.0, 10.0]]), 0.0, (5.0, 5.0)).beta.tolist()
    [[195.0, 15.0], [195.0, 15.0]]
    """
    problem = pose(y, lam2, weights)
    evidence, stopped = solve_directly(problem, y), False
    if evidence is None:
        earlier = None if warm_start is None else warm_start._evidence
        budget = 200_000 + 50 * max(y.shape) if max_iter is None else max_iter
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
    with ThreadPoolExecutor(max(1, band_count(problem) - 1), "pathwise-grid") as pool:
        if earlier is not None and moved <= _FARTHEST_WARM_START:
            iteration = Iteration(problem, resume(problem, earlier.point, moved), pool)
        else:
            iteration = Iteration(problem, cold_start(problem), pool)
        evidence, stopped = _run_rounds(iteration, tol, budget, monitor)
    return evidence, stopped


def _run_rounds(
    iteration: Iteration, tol: float, budget: int, monitor: Monitor | None
) -> tuple[GridEvidence, bool]:
    problem = iteration.problem
    longest = max(8, min(4096, _ROUND_WORK * (1 if monitor else 8) // problem.y.size))
    done, count, trigger = 0, 12, tol
    while True:
        count = min(count, longest, budget - done)
        iteration.advance(count, _GAMMA)
        done += count
        terms = iteration.terms()
        estimate = _estimate(terms)
        stopped = monitor is not None and bool(monitor(estimate))
        last = stopped or done >= budget
        if last or estimate <= trigger:
            evidence = GridEvidence.of(problem, iteration.point, read_off(problem, iteration.flow))
            if evidence.meets(tol):
                return evidence, stopped
            if last:
                if terms.gap < evidence.terms.gap:
                    beta = (iteration.level + np.float64(problem.centre)) / problem.unit
                    evidence = GridEvidence.of(problem, iteration.point, beta)
                return evidence, stopped
            trigger = estimate * min(0.7, max(0.3, tol * evidence.terms.primal / evidence.terms.gap))
            del evidence
        if iteration.is_single and estimate < 1e-7:
            iteration.double_precision()
        age = 1 / (_GAMMA * iteration.tau)
        count = max(6, math.ceil(age * min(1.0, (estimate / trigger) ** (1 / 6) - 0.98)))


def _estimate(terms: Terms) -> float:
    """The relative gap that a read-off would have now. It removes most of the slack and none of the rest."""
    if terms.primal == 0:
        return 0.0
    return min(1.0, terms.imbalance / terms.primal + 0.15 * min(1.0, terms.slack / terms.primal) ** 1.3)
