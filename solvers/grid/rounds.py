"""The outer loop: iterate in rounds, and read off the groups once their gap is likely to meet `tol`."""

import itertools
import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from solvers.grid import coarse
from solvers.grid.bands import Bands
from solvers.grid.certificate import GridCertificate
from solvers.grid.cuts import Cuts
from solvers.grid.gap import Terms
from solvers.grid.groups import read_off
from solvers.grid.iteration import Iteration, Point
from solvers.grid.problem import Problem, Reals
from solvers.grid.start import cold_start, resume
from solvers.grid.windows import Box, cut_out, find_windows, paste

Monitor = Callable[[float], bool]

_ROUND_WORK = 2**24  # pixel steps between two calls of a monitor
_VISIT_COST = 128  # a pixel's visit by the minimum cuts, in pixel steps
_READ_OFF_COST = 48  # in steps
_PATIENCE = 3000  # steps that cost about as much as the minimum cuts would, on 512 × 512
_FLOAT32_GAP = 3e-8  # a tighter gap is left to the minimum cuts
_COARSE_TOL = 2e-5
_LARGE = 2**20  # pixels: from here on, a few groups can be far wider than the rest
_TIGHT = 1e-5  # a looser gap is met before such groups have settled
_SETTLING_STEPS = 400  # at a quarter of the resolution, these cost as much as 25 steps
_MOST_REPAIRS = 3
_REDIRECT_HALVINGS = 3
_REDIRECT_TAU = 0.2
_REDIRECT_STEPS = 250  # before the move, and again after it


@dataclass
class Rounds:
    """The threads and the iteration budget of one solve."""

    pool: Executor
    monitor: Monitor | None
    steps_left: int
    wide: bool  # see `awaits_wide_groups`
    stopped: bool = False
    latest: float = 1.0  # the gap last reported

    @property
    def over(self) -> bool:
        return self.stopped or self.steps_left <= 0

    def start(self, problem: Problem, earlier: Point | None, moved: float, halvings: int = 0) -> Point:
        """A point to iterate from, given one from before λ2 `moved` (a log ratio), if any."""
        if earlier is not None and earlier.coarse is None:
            return resume(problem, earlier, moved)
        if not coarse.is_worthwhile(problem):
            return cold_start(problem)
        smaller = coarse.coarsen(problem)
        point = self.start(smaller, None if earlier is None else earlier.coarse, moved, halvings + 1)
        if smaller.axes and not self.over:
            iteration = Iteration(smaller, point, self.pool)
            # The imbalance does not show the flow that a wide group lacks, so cheap grids get more steps.
            least = min(max(smaller.shape) * halvings // 3, _SETTLING_STEPS) if self.wide else 0
            while True:
                count = max(least, self._round(smaller, max(16, iteration.age // 4)))
                self._advance_coarse(iteration, count)
                least = 0
                terms = iteration.terms(sampled=True)
                if self.stopped or iteration.age > _PATIENCE or terms.imbalance <= _COARSE_TOL * terms.primal:
                    break
            point = iteration.point
        return replace(coarse.refine(problem, smaller, point), coarse=point if self.stopped else None)

    def redirect(self, problem: Problem, point: Point, old_lam: tuple[float, ...]) -> Point:
        """`point` with the change in flow that a coarse problem sees as λ2 moves from `old_lam`.

        Within wide groups that change is long-ranged, and steps would make it more slowly than a cold start.
        """
        ladder = [problem]
        while len(ladder) <= _REDIRECT_HALVINGS and coarse.is_worthwhile(ladder[-1]):
            ladder.append(coarse.coarsen(ladder[-1]))
        new = ladder[-1]
        if len(ladder) <= 2 or not new.axes:
            return point
        lam = [
            c * (was / now if now else 1) for c, was, now in zip(new.lam, old_lam, problem.lam, strict=True)
        ]
        old = replace(new, lam=tuple(lam))
        before = Iteration(old, self.start(old, None, 0.0), self.pool)
        self._advance_coarse(before, _REDIRECT_STEPS)
        after = Iteration(new, resume(new, before.point, math.inf), self.pool)
        self._advance_coarse(after, _REDIRECT_STEPS)
        if self.stopped:
            return point
        change: Reals = after.flow - before.flow
        for finer, coarser in reversed(list(itertools.pairwise(ladder))):
            change = coarse.refine_flow(finer, coarser, change)
        change += point.flow
        np.clip(change, -1, 1, out=point.flow)
        return replace(point, tau=min(point.tau, _REDIRECT_TAU))

    def solve(self, problem: Problem, start: Point, tol: float, *, warm: bool) -> GridCertificate:
        """Go on from `start` until the gap is at most `tol` or the budget is spent."""
        iteration = Iteration(problem, start, self.pool)
        done, count, last_read = 0, 6, 0
        least, last_gain = math.inf, 0
        repairs = _MOST_REPAIRS if self.wide and tol >= _FLOAT32_GAP else 0
        caution, patience = _caution(problem), _patience(problem)
        aim = tol / _warm_caution(problem) if warm else tol
        trigger = max(aim, _FLOAT32_GAP)
        while True:
            if not self.over:
                count = min(self._round(problem, count), self.steps_left)
                iteration.advance(count)
                done += count
                self.steps_left -= count
            # A sample can miss where the gap is, so it is trusted only until a read-off fails.
            imbalance, estimate = _estimates(caution, iteration.terms(sampled=not last_read))
            self._report(estimate)
            if self.over:
                return _best_so_far(iteration, tol)
            if estimate < least:
                least, last_gain = estimate, done
            # Rounding in the levels can hold the estimate up, so a small imbalance or a stall earns a try.
            wait = max(_READ_OFF_COST, done // 4)
            overdue = done - last_read >= wait and (imbalance <= aim / 3 or done - last_gain >= wait)
            exhausted = done >= patience or (tol < _FLOAT32_GAP and estimate < _FLOAT32_GAP)
            if estimate <= trigger or overdue or exhausted:
                certificate = _read(iteration)
                while repairs and not (certificate.meets(tol) or self.over):
                    if not (windows := find_windows(certificate, tol)):
                        break
                    del certificate
                    for box, allowed in windows:
                        self._repair(iteration, box, allowed)
                    certificate, repairs = _read(iteration), repairs - 1
                if certificate.meets(tol):
                    return certificate
                shortfall = tol * certificate.terms.primal / certificate.terms.gap
                if not last_read:
                    estimate = _estimates(caution, iteration.terms())[1]
                trigger, last_read = estimate * min(0.6, max(0.15, shortfall)), done
                del certificate
            if exhausted:
                return self._cut(problem, iteration.point) or _best_so_far(iteration, tol)
            count = _steps_to_shrink(iteration, estimate / max(trigger, 1e-300), imbalance < 10 * trigger)

    def _repair(self, whole: Iteration, box: Box, allowed: float) -> None:
        """Step within `box` alone, until its gap is at most `allowed` or flow could have crossed it twice."""
        part, start = cut_out(whole.problem, whole.point, box)
        iteration, done = Iteration(part, start, self.pool), 0
        while not self.over and done < 2 * max(part.shape):
            due = done + max(2 * _READ_OFF_COST, done // 2)
            while not self.over and done < due:
                count = min(self._round(part, due - done), self.steps_left)
                iteration.advance(count)
                done += count
                self.steps_left -= math.ceil(count * part.y.size / whole.problem.y.size)
                self._report(self.latest)
            if _read(iteration).terms.gap <= allowed:
                break
        paste(whole.problem, whole.point, box, part, iteration.point)

    def _cut(self, problem: Problem, point: Point) -> GridCertificate | None:
        """The exact solution, unless the budget is spent first."""
        cuts = Cuts(problem, point.flow)
        while not (cuts.finished or self.over):
            self.steps_left -= math.ceil(cuts.advance(_ROUND_WORK // _VISIT_COST) / problem.y.size)
            self._report(self.latest)
        if not cuts.finished:
            return None
        beta = read_off(problem, cuts.flow, Bands(problem.y.size), np.empty(problem.y.size, np.float32))
        return GridCertificate.of(problem, Point(point.level, cuts.flow, point.tau), beta)

    def _advance_coarse(self, iteration: Iteration, count: int) -> None:
        """Coarse steps are cheap, and are not counted. Their gap says nothing of the real one."""
        while count and not self.stopped:
            steps = self._round(iteration.problem, count)
            iteration.advance(steps)
            count -= steps
            self._report(1.0)

    def _round(self, problem: Problem, wanted: int) -> int:
        work = _ROUND_WORK if self.monitor else 16 * _ROUND_WORK
        return min(wanted, max(8, work // problem.y.size))

    def _report(self, estimate: float) -> None:
        self.latest = estimate
        if self.monitor is not None and not self.stopped:
            self.stopped = bool(self.monitor(estimate))


def awaits_wide_groups(problem: Problem, tol: float) -> bool:
    """Whether a few wide groups may hold up the solve. If so, coarse grids and windows get more steps."""
    return problem.weights is None and problem.y.size >= _LARGE and tol < _TIGHT


def _patience(problem: Problem) -> int:
    """How long to iterate before turning to minimum cuts. Very uneven weights slow the steps alone."""
    uneven = problem.weights is not None and problem.weights.min() < 1e-3
    return round(_PATIENCE * max(1.0, problem.y.size / 2**18) ** 0.25 / (4 if uneven else 1))


def _steps_to_shrink(iteration: Iteration, factor: float, is_close: bool) -> int:
    """The length of the next round. A step takes off at most about τ / (1 + τ) of the gap."""
    needed = 1.1 * math.log(max(factor, 1.0)) * (1 + 1 / iteration.tau)
    longest = iteration.age // 4 if is_close else iteration.age
    return max(2, iteration.age // 24, math.ceil(min(needed, max(8, longest))))


def _estimates(caution: float, terms: Terms) -> tuple[float, float]:
    """The relative imbalance, and the gap to expect of a read-off, which removes most of the slack."""
    if terms.primal == 0:
        return 0.0, 0.0
    imbalance, slack = terms.imbalance / terms.primal, min(1.0, terms.slack / terms.primal)
    return imbalance, min(1.0, caution * imbalance + 0.1 * slack**1.3)


def _caution(problem: Problem) -> float:
    """A read-off's gap over the imbalance, fitted to a range of pictures. Middling groups are worst."""
    return float(np.interp(problem.strength, (0.1, 0.7, 3, 12), (0.6, 2.2, 2.2, 0.7)))


def _warm_caution(problem: Problem) -> float:
    """How far the estimate falls short after a move of λ2: it cannot see groups that have yet to split."""
    return float(np.interp(problem.strength, (0.4, 0.7, 6, 15), (1, 3, 3, 1)))


def _read(iteration: Iteration) -> GridCertificate:
    problem, bands = iteration.problem, iteration.bands
    return GridCertificate.of(
        problem, iteration.point, read_off(problem, iteration.flow, bands, iteration.scratch), bands
    )


def _best_so_far(iteration: Iteration, tol: float) -> GridCertificate:
    """The result of a solve that stops early: the read-off, or the iterate if its objective is lower."""
    problem = iteration.problem
    certificate = _read(iteration)
    if certificate.meets(tol) or problem.capped or certificate.terms.primal <= iteration.terms().primal:
        return certificate
    del certificate
    levels = (iteration.level + np.float64(problem.centre)) / problem.unit
    return GridCertificate.of(problem, iteration.point, levels)
