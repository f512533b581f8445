"""The choice of λ: the least BIC along a path, under noise that may be autocorrelated."""

import math
from collections.abc import Callable

import numpy as np

from solvers.trend.active_set import ActiveSet, BrokenLine
from solvers.trend.problem import Problem


def choose_lam(solver: ActiveSet, report: Callable[[float], None]) -> tuple[float, BrokenLine]:
    """The chosen λ in the problem's units, and a rough fit there. `report` follows the share that is done."""
    problem, lam = solver.problem, solver.lam_max()
    line = solver.solve(lam, 1e-3, np.empty(0, np.intp), np.empty(0), lambda _: report(0.0))
    best = _score(problem, line), lam, line
    for step in range(80):
        lam /= 1.5
        line = solver.solve(lam, 1e-3, line.nodes, line.signs, lambda _, done=step / 80: report(done))
        if np.count_nonzero(line.signs) > min(problem.y.size / 4, 4 * best[2].nodes.size + 200):
            break
        if (score := _score(problem, line)) < best[0]:
            best = score, lam, line
    return best[1:]


def _score(problem: Problem, line: BrokenLine) -> float:
    n = problem.y.size
    r = (problem.y - line.values(problem.x)) * np.sqrt(problem.w)
    total, lagged = r @ r + 1e-300, r[1:] @ r[:-1]
    rho = max(min(lagged / total, 1 - 3 / math.sqrt(n)), 0)
    return n * math.log(total * (1 + rho * rho) - 2 * rho * lagged) + np.count_nonzero(line.signs) * math.log(
        n
    )
