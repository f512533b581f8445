"""The duality gap of any coefficients, found without the solver's help.

θ is dual feasible if no interval gains from Xᵀθ: |Σ xⱼᵀθ| is at most the interval's cost. Then

    primal − dual = ½‖y − Xβ − θ‖² + (penalty(β) − βᵀXᵀθ),

and neither term is negative. A cost of 0 makes an equation, which θ meets to rounding by projection.
"""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats
from solvers.regression.fused.active_set import ROUNDING
from solvers.regression.fused.intervals import collapse, endings, segment_bounds
from solvers.regression.fused.problem import Problem

_GOOD_ENOUGH = 1e-10  # no further dual point is tried below this gap


def objective_and_gap(problem: Problem, beta: Floats, lam1: float, lam2: float) -> tuple[float, float]:
    """The objective, and the relative gap to the best of a few dual points, in the problem's units."""
    residual = problem.y - beta @ problem.columns
    penalty = lam1 * np.abs(beta).sum() + lam2 * np.abs(np.diff(beta)).sum()
    primal = float(residual @ residual / 2 + penalty)
    # A perfect fit leaves an objective of pure rounding error, against which nothing can be measured.
    scale = max(primal, ROUNDING * float(problem.y @ problem.y) / 2)
    gap = primal  # that of θ = 0
    for theta, pulls in _dual_points(problem, beta, residual, lam1, lam2):
        gap = min(gap, float(np.sum((residual - theta) ** 2) / 2 + abs(penalty - beta @ pulls)))
        if gap <= _GOOD_ENOUGH * scale:
            break
    return primal, gap / scale if gap else 0.0


def _dual_points(
    problem: Problem, beta: Floats, residual: Floats, lam1: float, lam2: float
) -> Iterator[tuple[Floats, Floats]]:
    """Feasible θ with their Xᵀθ. The later ones serve where a penalty is 0 or lost in rounding."""
    columns = problem.columns
    if lam1 > 0:  # This often serves, and spares an SVD.
        pulls = columns @ residual
        excess = overload(pulls, lam1, lam2)
        yield residual / excess, pulls / excess
    if lam1 > 0 or lam2 > 0:
        theta = _balanced(problem, beta, residual, lam1, lam2)
        if lam1 > 0:
            pulls = columns @ theta
            excess = overload(pulls, lam1, lam2)
            yield theta / excess, pulls / excess
        if lam2 > 0:
            theta = problem.without_level(theta)
            pulls = columns @ theta
            excess = max(1.0, float(np.abs(pulls.cumsum()[:-1]).max(initial=0.0)) / lam2)
            yield theta / excess, pulls / excess
    yield problem.least_squares[1], np.zeros(beta.size)


def _balanced(problem: Problem, beta: Floats, residual: Floats, lam1: float, lam2: float) -> Floats:
    """The point nearest to `residual` that pulls on each free segment just as hard as the penalty does.

    At the solution that is the residual itself, less the error that comes from rounding β.
    """
    bounds = segment_bounds(beta)
    levels = beta[bounds[:-1]]
    jumps = np.concatenate(([0.0], np.sign(np.diff(levels)), [0.0]))
    free = (levels != 0) | (lam1 == 0)
    forces = (lam1 * np.diff(bounds) * np.sign(levels) - lam2 * np.diff(jumps))[free]
    masses = np.add.reduceat(problem.masses, bounds[:-1])[free]
    masses[masses == 0] = 1.0
    sums = collapse(problem.columns, bounds)[free] / masses[:, None]
    left, singular, right = np.linalg.svd(sums, full_matrices=False)
    kept = singular > 64 * ROUNDING
    return residual + ((forces / masses - sums @ residual) @ left[:, kept] / singular[kept]) @ right[kept]


def overload(pulls: Floats, lam1: float, lam2: float) -> float:
    """The largest ratio of an interval's pull to its cost, or 1 if that is more (Dinkelbach's iteration)."""
    ratio = 1.0
    while True:
        gains, found = endings(pulls / ratio, np.full(pulls.size, lam1), lam2)
        start, stop, _ = found[gains.argmax()].tolist()
        cost = lam1 * (stop - start) + lam2 * ((start > 0) + (stop < pulls.size))
        if not (higher := abs(float(pulls[start:stop].sum())) / cost) > ratio:
            return ratio
        ratio = higher
