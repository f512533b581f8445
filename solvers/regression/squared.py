"""The path for squared loss: coordinate descent, then proximal steps where sweeps miss the tolerance."""

import itertools
import math

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.cholesky import Factor
from solvers.regression.descent import Record, descend
from solvers.regression.design import Design
from solvers.regression.newton import MOST_STEPS, proximal_step
from solvers.regression.penalties import Penalty
from solvers.regression.problem import Problem
from solvers.regression.reweighted.run import ReweightedRun
from solvers.regression.screening import Screen
from solvers.regression.solver import Monitor, Points

Start = tuple[float, Ints, Floats]

# λ never falls by more than this factor at once: warm starts and the strong rule need short steps.
_LEAST_RATIO = 0.6
_MAX_ITER = 400
_FACTORED_SWEEPS, _PLAIN_SWEEPS = 40, 16
# Long proximal steps cross flat valleys, but are harder to find and round more. They grow while easy.
_FIRST_REACH, _LONGEST_REACH = 30.0, 1e13
_POINTS_PER_REPORT = 4


class SquaredSolver:
    def __init__(self, design: Design, penalty: Penalty, tol: float, max_iter: int | None) -> None:
        problem = Problem(design, penalty)
        self.problem, self.tol, self.max_iter = problem, tol, max_iter or _MAX_ITER
        self.lam_max, self.notes = problem.lam_max, design.notes
        # Down to this share of λ_max, long drops get extra λs. Below it Newton's method fails on rounding.
        self.depth = 1e-9 if problem.factorable else 1e-6

    def solve(self, lams: Floats, start: Start | None = None, monitor: Monitor | None = None) -> Points:
        """The answers at strictly descending `lams`, or at the first few if `monitor` says stop."""
        problem, beta, top = self.problem, None, self.lam_max
        if start is not None and lams[0] < top:
            beta = np.zeros(len(problem.blocks.columns))
            top, beta[start[1]] = min(start[0], top), start[2]
        grid, wanted = refined_grid(lams, top, self.depth * self.lam_max)
        run = _PathState(problem, grid, beta, self.tol, self.max_iter)
        advance = ReweightedRun(run, top).advance if ReweightedRun.takes(problem) else run.advance
        done = 0
        while done < len(grid):
            done = advance(done, min(done + _POINTS_PER_REPORT, len(grid)) if monitor else len(grid))
            if monitor and monitor(done / len(grid)):
                break
        wanted = wanted[wanted < done]
        record, lams = run.record, grid[wanted]
        used = np.flatnonzero(record.rows >= 0)
        coefficients = record.coefficients[record.rows[used]][:, wanted]
        return Points(
            lams,
            *problem.outward(used, coefficients),
            np.zeros(len(lams)),
            record.objectives[wanted],
            record.gaps[wanted],
            problem.bounds(used, coefficients),
            list(zip(lams.tolist(), itertools.repeat(used), coefficients.T)),
        )


def refined_grid(lams: Floats, top: float, bottom: float) -> tuple[Floats, Ints]:
    """`lams` with extra values inside its long drops, and the indices of `lams` in the result."""
    grid, places = [], []
    for lam in lams.tolist():
        while top * _LEAST_RATIO > max(lam, bottom):
            top *= _LEAST_RATIO
            grid.append(top)
        places.append(len(grid))
        grid.append(lam)
        top = min(top, lam)
    return np.array(grid), np.array(places, np.intp)


class _PathState:
    """The mutable state of one solve along `lams`."""

    def __init__(
        self, problem: Problem, lams: Floats, beta: Floats | None, tol: float, max_iter: int
    ) -> None:
        self.problem, self.lams, self.tol, self.max_iter = problem, lams, tol, max_iter
        p, n = problem.blocks.columns.shape
        self.factored = problem.factorable
        self.sweeps = min(max_iter, _FACTORED_SWEEPS if self.factored else _PLAIN_SWEEPS)
        self.iterate = problem.iterate(beta)
        self.screen = Screen.start(problem.stats, problem.blocks.y)
        self.factor = Factor.empty(min(p, 2 * n + 32) if self.factored else 0, p)
        rows, used = np.full(p, -1, np.intp), np.zeros(1, np.intp)
        self.record = Record(np.empty((p, len(lams))), rows, used, np.empty(len(lams)), np.empty(len(lams)))
        self.penalised = len(lams) - int(lams[-1] == 0 and not problem.shape.fixed_ridge)

    def advance(self, first: int, last: int) -> int:
        """Solve at least one point from `first` on and before `last`. Return the next."""
        if first == self.penalised:
            self._least_squares(first)
            return first + 1
        last = min(last, self.penalised)
        point = self._descend(first, last, self.sweeps, self.factored)
        if point == last:
            return last
        self.factor.clear()
        problem, lam = self.problem, float(self.lams[point])
        reach = _FIRST_REACH
        for _ in range((self.max_iter - self.sweeps) // 4):
            if self.record.gaps[point] <= self.tol:
                break
            taken = proximal_step(problem.blocks, self.iterate, problem.shape, lam, reach, self.tol)
            self._descend(point, point + 1, 4, False)
            reach *= 0.1 if taken == MOST_STEPS else 30 if taken <= MOST_STEPS // 4 else 3
            if reach > _LONGEST_REACH:
                reach = _FIRST_REACH
            if lam < 1e-6 * problem.lam_max and not problem.shape.fixed_ridge:
                self.record.gaps[point] = min(self.record.gaps[point], self._gap_to_least_squares(lam))
        return point + 1

    def _descend(self, first: int, last: int, sweeps: int, factored: bool) -> int:
        state = self.problem.blocks, self.iterate, self.screen, self.factor, self.problem.shape, self.record
        return descend(*state, self.lams, first, last, self.tol, sweeps, factored)

    def _gap_to_least_squares(self, lam: float) -> float:
        """The gap to the least-squares residual, a dual point that is feasible even where λ is rounding."""
        problem, residual = self.problem, self.iterate.residual
        objective = problem.objective(self.iterate, lam)
        penalty = objective - problem.objective(self.iterate, 0.0)
        explainable = 0.5 * float(np.sum((problem.span[0] @ residual) ** 2))
        return (explainable + penalty) / max(objective, problem.blocks.safeguard)

    def _least_squares(self, point: int) -> None:
        """Solve λ = 0. Where that has many solutions, keep to the columns that the path arrived with."""
        problem, record, beta = self.problem, self.record, self.iterate.beta
        directions, to_coefficients = problem.span
        gap = math.inf
        if len(directions) < np.count_nonzero(problem.blocks.squares):
            support = np.flatnonzero(beta)
            beta[support] += np.linalg.lstsq(problem.blocks.columns[support].T, self.iterate.residual)[0]
            self.iterate = problem.iterate(beta)
            gap = self._gap_to_least_squares(0.0)
        if gap > self.tol:
            beta += to_coefficients @ (directions @ self.iterate.residual)
            self.iterate = problem.iterate(beta)
            gap = self._gap_to_least_squares(0.0)
        record.objectives[point], record.gaps[point] = problem.objective(self.iterate, 0.0), gap
        support = np.flatnonzero(beta)
        new = support[record.rows[support] < 0]
        record.rows[new] = record.used[0] + np.arange(len(new))
        record.used[0] += len(new)
        record.coefficients[record.rows[new]] = 0.0
        record.coefficients[: record.used[0], point] = 0.0
        record.coefficients[record.rows[support], point] = beta[support]
