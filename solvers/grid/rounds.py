"""The course of a solve: iterate in rounds, and read off the groups when they are likely to certify."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from solvers.grid import coarse
from solvers.grid.cuts import Cuts
from solvers.grid.evidence import GridEvidence
from solvers.grid.gap import Terms
from solvers.grid.groups import read_off
from solvers.grid.iteration import GAMMA, Iteration, Point
from solvers.grid.problem import Problem
from solvers.grid.start import cold_start, resume

Monitor = Callable[[float], bool]

_ROUND_WORK = 2**24  # pixel steps between two calls of a monitor
_VISIT_COST = 128  # a pixel's visit by the minimum cuts, in pixel steps
_READ_OFF_COST = 48  # in steps
_PATIENCE = 3000  # steps that cost about as much as the minimum cuts would, on 512 × 512
_FLOAT32_GAP = 3e-8  # a tighter gap is left to the minimum cuts
_COARSE_TOL = 2e-5


@dataclass
class Rounds:
    """One solve's threads and its allowance of work."""

    pool: Executor
    monitor: Monitor | None
    steps_left: int
    stopped: bool = False
    latest: float = 1.0  # the gap last reported

    @property
    def over(self) -> bool:
        return self.stopped or self.steps_left <= 0

    def start(self, problem: Problem, earlier: Point | None, moved: float) -> Point:
        """A point to iterate from, given one from before λ2 `moved` (a log ratio), if any."""
        if earlier is not None and earlier.coarse is None:
            return resume(problem, earlier, moved)
        if not coarse.is_worthwhile(problem):
            return cold_start(problem)
        smaller = coarse.coarsen(problem)
        point = self.start(smaller, None if earlier is None else earlier.coarse, moved)
        if smaller.axes and not self.over:
            iteration = Iteration(smaller, point, self.pool)
            while True:
                # Coarse steps are cheap, and are not counted. Their gap says nothing of the real one.
                iteration.advance(self._round(smaller, max(16, iteration.age // 4)))
                self._report(1.0)
                terms = iteration.terms()
                if self.stopped or iteration.age > _PATIENCE or terms.imbalance <= _COARSE_TOL * terms.primal:
                    break
            point = iteration.point
        return replace(coarse.refine(problem, smaller, point), coarse=point if self.stopped else None)

    def solve(self, problem: Problem, start: Point, tol: float) -> GridEvidence:
        """Go on from `start` until the gap is at most `tol` or the allowance is over."""
        iteration = Iteration(problem, start, self.pool)
        done, count, trigger, last_read = 0, 12, max(tol, _FLOAT32_GAP), 0
        while True:
            if not self.over:
                count = min(self._round(problem, count), self.steps_left)
                iteration.advance(count)
                done += count
                self.steps_left -= count
            terms = iteration.terms()
            imbalance, estimate = _estimates(terms)
            self._report(estimate)
            if self.over:
                return _best_so_far(iteration, terms, tol)
            # Rounding in the levels can inflate the estimate, so a small imbalance also earns a try.
            overdue = imbalance <= tol / 3 and done - last_read >= max(_READ_OFF_COST, done // 4)
            exhausted = done >= _patience(problem) or (tol < _FLOAT32_GAP and estimate < _FLOAT32_GAP)
            if estimate <= trigger or overdue or exhausted:
                evidence = _read(problem, iteration.point)
                if evidence.meets(tol):
                    return evidence
                shortfall = tol * evidence.terms.primal / evidence.terms.gap
                trigger, last_read = estimate * min(0.6, max(0.3, shortfall)), done
                del evidence
            if exhausted:
                return self._cut(problem, iteration.point) or _best_so_far(iteration, terms, tol)
            # The gap falls about as the power −1/γ of the age.
            growth = (estimate / max(trigger, 1e-300)) ** GAMMA - 0.99
            count = max(6, math.ceil(iteration.age * min(0.25 if imbalance < 10 * trigger else 1.0, growth)))

    def _cut(self, problem: Problem, point: Point) -> GridEvidence | None:
        """The exact solution, unless the allowance ends first."""
        cuts = Cuts(problem, point.flow)
        while not (cuts.finished or self.over):
            self.steps_left -= math.ceil(cuts.advance(_ROUND_WORK // _VISIT_COST) / problem.y.size)
            self._report(self.latest)
        if not cuts.finished:
            return None
        beta = read_off(problem, cuts.flow)
        return GridEvidence.of(problem, Point(point.level, cuts.flow, point.tau), beta)

    def _round(self, problem: Problem, wanted: int) -> int:
        work = _ROUND_WORK if self.monitor else 16 * _ROUND_WORK
        return min(wanted, max(8, work // problem.y.size))

    def _report(self, estimate: float) -> None:
        self.latest = estimate
        if self.monitor is not None and not self.stopped:
            self.stopped = bool(self.monitor(estimate))


def _patience(problem: Problem) -> int:
    """How long to iterate before turning to minimum cuts. Very uneven weights slow the steps alone."""
    uneven = problem.weights is not None and problem.weights.min() < 1e-3
    return round(_PATIENCE * max(1.0, problem.y.size / 2**18) ** 0.25 / (4 if uneven else 1))


def _estimates(terms: Terms) -> tuple[float, float]:
    """The relative imbalance, and the gap to expect of a read-off, which removes most of the slack."""
    if terms.primal == 0:
        return 0.0, 0.0
    imbalance = terms.imbalance / terms.primal
    return imbalance, min(1.0, imbalance + 0.15 * min(1.0, terms.slack / terms.primal) ** 1.3)


def _read(problem: Problem, point: Point) -> GridEvidence:
    return GridEvidence.of(problem, point, read_off(problem, point.flow))


def _best_so_far(iteration: Iteration, terms: Terms, tol: float) -> GridEvidence:
    """The read-off, or the levels themselves while the flow still joins what should be apart."""
    problem = iteration.problem
    evidence = _read(problem, iteration.point)
    if evidence.meets(tol) or evidence.terms.primal <= terms.primal or problem.capped:
        return evidence
    del evidence
    levels = (iteration.level + np.float64(problem.centre)) / problem.unit
    return GridEvidence.of(problem, iteration.point, levels)
