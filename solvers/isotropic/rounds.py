"""The outer loop: iterate in rounds, and stop at the first fit whose gap meets `tol`."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from solvers.grid import coarse
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem
from solvers.grid.start import cold_start
from solvers.isotropic.flatten import flattened
from solvers.isotropic.gap import Solution, Terms
from solvers.isotropic.iteration import Iteration
from solvers.isotropic.penalties import capped_axes, is_uneven

Monitor = Callable[[float], bool]

_ROUND_WORK = 2**24  # pixel steps between two calls of a monitor
_FLOAT32_GAP = 3e-7  # rounding leaves a float32 flow about this much short of length 1
_FLOAT64_GAP = 1e-15
_INSIDE = 1 - 1e-5  # a flow of smaller squared length joins its pixel to the next ones
_COARSE_TOL = 5e-6
_COARSE_STEPS = 2000
_READ_GAIN = 2.0  # the factor by which flattening narrows the gap, at first guess
_READ_AFTER = 200  # steps. Flattening costs about 20, and gains far more than the guess on a level fit.
_PATIENCE = 3000  # steps without progress in float64, after which rounding is taken to be the cause
_REFINED_TAU = 0.3  # damps the detail that a coarse solution lacks


@dataclass
class Rounds:
    """The threads and the iteration budget of one solve."""

    pool: Executor
    monitor: Monitor | None
    steps_left: int
    stopped: bool = False

    def start(self, problem: Problem) -> Point:
        """The data itself or, where flat regions will be wide, a rough solution at half the resolution.

        Coarse steps are cheap, and are not counted. Their gap says nothing of the real one.
        """
        if not coarse.is_worthwhile(problem):
            return cold_start(problem)
        smaller = coarse.coarsen(problem)
        if not smaller.axes:
            return cold_start(problem)
        iteration = Iteration(smaller, self.start(smaller), self.pool)
        while not self.stopped and iteration.age < _COARSE_STEPS:
            self._advance(iteration, max(16, iteration.age // 4), 1.0)
            self._report(1.0)
            terms = iteration.terms()
            if terms.mismatch <= _COARSE_TOL * terms.primal:
                break
        return replace(coarse.refine(problem, smaller, iteration.point), tau=_REFINED_TAU)

    def solve(self, iteration: Iteration, tol: float) -> Solution:
        """Go on until the gap is at most `tol`, rounding bars the way or the budget is spent."""
        terms = iteration.terms()
        done = last_read = last_gain = 0
        least, read_gain = math.inf, _READ_GAIN
        while True:
            if terms.gap < least / 2:
                least, last_gain = terms.gap, done
            stalled = iteration.level.dtype == np.float64 and done > 4 * last_gain + _PATIENCE
            over = self.stopped or self.steps_left <= 0 or stalled or terms.gap <= _FLOAT64_GAP
            # Flattening cannot mend the mismatch. What it does to the slack is learnt from the last try.
            due = terms.gap <= read_gain * tol or done >= 1.5 * last_read + _READ_AFTER
            if over or terms.gap <= tol or (due and terms.mismatch <= tol * terms.primal):
                solution = _read(iteration, terms, tol)
                if over or solution.terms.gap <= tol:
                    return solution
                read_gain, last_read = 0.8 * terms.gap / solution.terms.gap, done
                del solution
            if iteration.level.dtype == np.float32 and terms.gap < _rounding(iteration, terms):
                iteration.widen()
            count = _steps_to_shrink(iteration, terms.gap / tol / max(1.0, read_gain))
            count = self._advance(iteration, min(count, self.steps_left), terms.gap)
            done += count
            self.steps_left -= count
            terms = iteration.terms()
            self._report(terms.gap)

    def _advance(self, iteration: Iteration, count: int, gap: float) -> int:
        """Take `count` steps, or fewer if the monitor, which is told `gap` meanwhile, says stop."""
        longest, done = max(8, _ROUND_WORK // iteration.problem.y.size), 0
        while done < count and not self.stopped:
            steps = min(longest, count - done)
            iteration.advance(steps)
            done += steps
            if done < count:
                self._report(gap)
        return done

    def _report(self, gap: float) -> None:
        if self.monitor is not None and not self.stopped:
            self.stopped = bool(self.monitor(gap))


def _steps_to_shrink(iteration: Iteration, factor: float) -> int:
    """The steps until the next look at the gap, which falls at most like the fifth power of the age."""
    return max(8, math.ceil(iteration.age * min(0.75, max(0.1, factor**0.2 - 1))))


def _rounding(iteration: Iteration, terms: Terms) -> float:
    """The gap that float32 can account for: rounded levels have gradients, which long dual steps add up."""
    p = iteration.problem
    error = 2.0**-24 * p.spread
    each = 0.2 * error * math.hypot(*p.lam) + error**2 * (100 + 0.1 / iteration.tau**3)
    return _FLOAT32_GAP + p.y.size * each / terms.primal


def _read(iteration: Iteration, terms: Terms, tol: float) -> Solution:
    """The first of a few fits from the levels that meets `tol`, or else the best. One is held at a time."""
    p, capped = iteration.problem, capped_axes(iteration.problem)
    iteration.release()

    def solution(limit: float, flat_axes: int) -> Solution:
        beta = flattened(p, iteration.level, iteration.flow, limit, flat_axes)
        beta += p.centre
        return Solution.of(p, beta, iteration.flow, iteration.tau, iteration.bands)

    if terms.gap <= tol and not capped:
        return solution(0.0, 0)
    choices, gaps = [(_INSIDE, capped)], {} if capped else {(0.0, 0): terms.gap}
    if is_uneven(p):
        # Along a strong axis the last trace of a difference is costly, so try the strongest ones flat.
        flat_axes = capped
        for axis in sorted(p.axes, key=lambda a: -p.lam[a])[:-1]:
            flat_axes |= 1 << axis
            choices += [(_INSIDE, flat_axes), (0.0, flat_axes)]
        choices = list(dict.fromkeys(choices))
    for choice in choices:
        found = solution(*choice)
        gaps[choice] = found.terms.gap
        best = min(gaps, key=gaps.__getitem__)
        if found.terms.gap <= tol or (choice == best == choices[-1]):
            return found
        del found
    return solution(*best)
