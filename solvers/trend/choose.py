"""The choice of λ: the least BIC along a path, under noise that may be autocorrelated or heavy-tailed.

The constants were set on simulated broken lines and on CO₂ and price series: see docs/algorithms/trend.md.
"""

import math
from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats
from solvers.jit import kernel
from solvers.trend.active_set import NO_KNOTS, ActiveSet, BrokenLine
from solvers.trend.problem import Problem

_STEP = 1.5  # between neighbouring λs
_MOST_STEPS = 100
_PATH_TOL = 1e-5
_CLIP = 4.0  # in mean absolute values: 3.2σ of Gaussian noise
_MEDIAN_CHI_SQUARE = 0.455
_INVISIBLE = 1e-3  # residuals below this share of the data's spread about its line show on no plot


def choose_lam(solver: ActiveSet, report: Callable[[float], None]) -> float:
    """The chosen λ, in the problem's units. `report` follows an estimate of the share that is done."""
    lam = solver.lam_max()
    if lam == 0:
        return lam
    criterion, n = _Criterion(solver.problem), solver.problem.y.size
    expected_steps = 2 * math.log(n, _STEP)  # λ scales with the square of a piece's length
    best_score, best_lam, start = math.inf, lam, NO_KNOTS
    for step in range(_MOST_STEPS):
        report(min(step / expected_steps, 1.0))
        line = solver.solve(lam, _PATH_TOL, start)
        start = line.nodes, line.signs
        knots = int(np.count_nonzero(line.signs))
        if knots > n / 3 or criterion.score(criterion.least_variance, knots) > best_score:
            break
        variance = criterion.variance(line)
        if (score := criterion.score(variance, knots)) < best_score:
            best_score, best_lam = score, lam
        if variance <= criterion.floor:
            break
        lam /= _STEP
    return best_lam


class _Criterion:
    """n·log(variance of the AR(1) innovations) + the price of the knots."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._n = problem, problem.y.size
        self._root_w = np.sqrt(problem.w)
        self._linked = np.ones(self._n)
        self._linked[problem.starts[:-1]] = 0
        # At a correlation of 1, noise would explain any trend. So what lasts over √n / 5 points is trend.
        self._most_correlation = max(0.7, 1 - 5 / math.sqrt(self._n))

        data = problem.y * self._root_w
        unseen = max(_INVISIBLE * float(data.std()), problem.resolution) * (1 - self._most_correlation)
        # Rows that share a position show the noise directly, if there are enough of them.
        repeats = problem.rows.size - self._n
        self.floor = max(unseen * unseen, 2 * problem.scatter / repeats if repeats >= self._n else 0.0)
        self.least_variance = _white_variance(problem) / 2  # no fit that is worth its knots leaves less

    def variance(self, line: BrokenLine) -> float:
        residuals = (self._problem.y - line.values(self._problem.x)) * self._root_w
        return _innovation_variance(residuals, self._linked, self._most_correlation)

    def score(self, variance: float, knots: int) -> float:
        n = self._n
        # Pieces that are both many and short follow seasons or smooth noise, so each then costs more.
        crowding = max(1.0, knots / max(math.sqrt(n), n / 25))
        return n * math.log(max(variance, self.floor)) + knots * crowding * math.log(n)


def _white_variance(problem: Problem) -> float:
    """The noise's variance if it is white, from each point's distance to the chord of its neighbours."""
    inner = np.ones(problem.y.size, np.bool_)
    inner[problem.starts[:-1]] = inner[problem.starts[1:] - 1] = False
    x, y, w, i = problem.x, problem.y, problem.w, np.flatnonzero(inner)
    t = (x[i] - x[i - 1]) / (x[i + 1] - x[i - 1])
    distance = y[i] - (1 - t) * y[i - 1] - t * y[i + 1]
    squares = distance**2 / (1 / w[i] + (1 - t) ** 2 / w[i - 1] + t**2 / w[i + 1])
    return float(np.median(squares)) / _MEDIAN_CHI_SQUARE


@kernel(fastmath={"reassoc", "contract"})
def _innovation_variance(residuals: Floats, linked: Floats, most_correlation: float) -> float:
    """The mean square of what AR(1) leaves of `residuals`, outliers clipped. `linked` is 0 at a break."""
    n = residuals.size
    limit = _CLIP * np.abs(residuals).mean()
    squares = lagged = before = 0.0
    for i in range(n):
        value = min(max(residuals[i], -limit), limit)
        squares += value * value
        lagged += value * before * linked[i]
        before = value
    if squares == 0:
        return 0.0
    rho = min(max(lagged / squares, 0.0), most_correlation)
    opening = math.sqrt(1 - rho * rho)
    sizes = np.empty(n)
    for i in range(n):
        sizes[i] = abs(residuals[i] - rho * residuals[i - 1] if linked[i] else opening * residuals[i])
    limit = _CLIP * sizes.mean()
    total = 0.0
    for i in range(n):
        total += min(sizes[i], limit) ** 2
    return total / n
