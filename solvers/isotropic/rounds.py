"""The outer loop: iterate in rounds, and stop at the first fit whose gap meets `tol`."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.grid.problem import Problem
from solvers.isotropic.direct import Solution
from solvers.isotropic.flatten import flattened
from solvers.isotropic.gap import Terms
from solvers.isotropic.iteration import Iteration

Monitor = Callable[[float], bool]

_ROUND_WORK = 2**24  # pixel steps between two calls of a monitor
_FLOAT32_GAP = 3e-7  # rounding leaves a float32 flow about this much short of length 1
_INSIDE = 1 - 1e-4  # a flow of smaller squared length joins its pixel to the next ones


@dataclass
class Rounds:
    """The threads and the iteration budget of one solve."""

    pool: Executor
    monitor: Monitor | None
    steps_left: int
    stopped: bool = False

    def solve(self, iteration: Iteration, tol: float) -> Solution:
        """Go on until the gap is at most `tol` or the budget is spent."""
        problem, count, done, last_read = iteration.problem, 8, 0, 0
        while True:
            count = min(count, self.steps_left, max(8, _ROUND_WORK // problem.y.size))
            iteration.advance(count)
            done += count
            self.steps_left -= count
            terms = iteration.terms()
            self.stopped = self.monitor is not None and bool(self.monitor(terms.gap))
            over = self.stopped or self.steps_left <= 0
            if (
                over
                or terms.gap <= tol
                or (terms.mismatch <= tol * terms.primal and done >= 1.5 * last_read + 32)
            ):
                solution, last_read = _read(iteration, terms, tol), done
                if over or solution.terms.gap <= tol:
                    return solution
                del solution
            if iteration.level.dtype == np.float32 and terms.gap < _rounding(problem, terms):
                iteration.widen()
            count = max(8, iteration.age // 8)


def _rounding(problem: Problem, terms: Terms) -> float:
    """The gap that rounding to float32 can account for."""
    error = 2.0**-24 * problem.spread
    return (
        _FLOAT32_GAP + problem.y.size * error * (0.1 * math.hypot(*problem.lam) + 100 * error) / terms.primal
    )


def _read(iteration: Iteration, terms: Terms, tol: float) -> Solution:
    """The levels as they are, or flattened if that is better."""
    problem = iteration.problem
    iteration.release()

    def solution(level: Floats) -> Solution:
        level += problem.centre
        return Solution.of(problem, level, iteration.flow, iteration.tau, iteration.bands)

    flat = solution(flattened(problem, iteration.level, iteration.flow, _INSIDE))
    if flat.terms.gap <= max(tol, terms.gap):
        return flat
    del flat
    return solution(iteration.level.astype(np.float64))
