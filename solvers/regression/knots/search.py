"""The knots of a curved path, located by solving on both sides of each."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.arrays import Bools, Floats
from solvers.regression.solver import PathSolver

# The relative width of the interval that is known to hold a knot. Its middle is reported.
_WIDTH = 1e-6
# The search starts from a grid as fine as the default one for tall data.
_STEP = 0.93
# Extrapolation gets this many tries at halving an interval, before a bisection does it.
_TRIES = 3
# A gap can be quadratic in the distance to a knot, so 1e-6 in λ takes under 1e-12 in the gap. Rounding
# may put that out of reach, so it is tried only briefly, from a solution to a tolerance that is safe.
_TOL, _POLISH_TOL, _POLISH_ITER = 1e-9, 1e-13, 24


@dataclass(frozen=True, eq=False)
class _Point:
    lam: float
    beta: Floats
    start: Any

    def differs(self, other: "_Point") -> Bools:
        return np.sign(self.beta) != np.sign(other.beta)


def supports(
    build: Callable[..., PathSolver], p: int, lams: Floats, lowest: float, stop: Callable[[float], bool]
) -> Iterator[tuple[float, Bools]]:
    """Which coefficients are non-zero: first at λ = ∞, then just below each knot above `lowest`.

    The search looks wherever signs differ between neighbours on a fine grid that includes `lams`.
    It ends early if `stop(λ reached)`, which is called before every solve, is true.
    `build(tol, max_iter)` makes a solver.
    """
    solver, polisher = build(_TOL, None), build(_POLISH_TOL, _POLISH_ITER)

    def solve(lam: float, start: Any) -> _Point:
        points, beta = solver.solve(np.array([lam]), start), np.zeros(p)
        if points.gaps[0] > _POLISH_TOL:
            polished = polisher.solve(np.array([lam]), points.starts[0])
            points = polished if polished.gaps[0] < points.gaps[0] else points
        beta[points.columns] = points.coefficients[:, 0]
        return _Point(lam, beta, points.starts[0])

    top = solver.lam_max
    upper = solve(top * (1 + _WIDTH / 4) or 1.0, None)
    yield math.inf, upper.beta != 0
    if lowest >= top:
        return
    steps = top * _STEP ** np.arange(1, math.log(lowest / top, _STEP))
    # Most paths have a knot at λ_max, which the first of these points brackets at once.
    grid = np.unique(np.concatenate([[top * (1 - _WIDTH / 4), lowest], steps, lams]))
    pending = grid[(grid >= lowest) & (grid < top)].tolist()
    above = upper
    below: list[_Point] = []
    width, tries = math.inf, 0
    while (below or pending) and not stop(upper.lam):
        if not below:
            below.append(solve(pending.pop(), upper.start))
        lower = below[-1]
        changes = upper.differs(lower).any()
        if changes and upper.lam - lower.lam > _WIDTH * lower.lam:
            if upper.lam - lower.lam <= width / 2:
                width, tries = upper.lam - lower.lam, 0
            tries += 1
            guess = _extrapolated(above, upper, lower, below[-2:][0]) if tries <= _TRIES else None
            margin = 0.45 * _WIDTH * lower.lam
            lam = min(max(guess or (upper.lam + lower.lam) / 2, lower.lam + margin), upper.lam - margin)
            below.append(solve(lam, upper.start))
            continue
        if changes:
            yield (upper.lam + lower.lam) / 2, lower.beta != 0
        if changes or not below[:-1]:
            width = math.inf
        above, upper = upper, below.pop()


def _extrapolated(above: _Point, upper: _Point, lower: _Point, below: _Point) -> float | None:
    """The largest λ between `upper` and `lower` at which a line through two non-zero values meets 0."""
    changing, roots = upper.differs(lower), []
    for near, far in ((upper, above), (lower, below)):
        usable = changing & (near.beta * far.beta > 0) & (near.beta != far.beta)
        here, there = near.beta[usable], far.beta[usable]
        roots += (near.lam + (near.lam - far.lam) * here / (there - here)).tolist()
    slack = _WIDTH * lower.lam
    return max((root for root in roots if lower.lam - slack < root < upper.lam + slack), default=None)
