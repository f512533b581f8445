"""The state of one reweighted solve along a grid of λ."""

import math
from typing import Protocol

import numpy as np

from solvers.arrays import Floats
from solvers.regression.descent import Iterate, Record
from solvers.regression.problem import Problem
from solvers.regression.reweighted.anderson import History
from solvers.regression.reweighted.entrants import Memory
from solvers.regression.reweighted.follow import follow
from solvers.regression.reweighted.state import Groups, Point
from solvers.regression.reweighted.system import System
from solvers.regression.shrinkage import Shape

_MOST_STEPS = 80  # Most λs take under 10.


class Descent(Protocol):
    """The general engine's solve along `lams`, of which the first `penalised` are above 0."""

    problem: Problem
    lams: Floats
    penalised: int
    tol: float
    max_iter: int
    iterate: Iterate
    record: Record

    def advance(self, first: int, last: int) -> int: ...


class ReweightedRun:
    """Fills in the record of `descent`, whose iterate is the solution at `lam`.

    Newton's method has no guarantee, so `descent` takes each λ that it does not certify.
    """

    def __init__(self, descent: Descent, lam: float) -> None:
        self.descent, problem = descent, descent.problem
        blocks, cap = problem.blocks, problem.shape.knee or math.inf
        norms = np.sqrt(np.maximum.reduceat(blocks.squares, blocks.starts[:-1]))
        data = blocks.columns, blocks.y, blocks.starts, problem.weights, norms
        self.groups = Groups(*data, cap, blocks.floor, blocks.safeguard)
        n, count = len(blocks.y), len(norms)
        self.system, self.memory = System.empty(n, count), Memory.empty(n, count)
        self.history = History.empty(n, len(self.system.owners))
        self._restart(lam or 1.0)  # λ_max is 0 where there is nothing to fit

    @staticmethod
    def takes(problem: Problem) -> bool:
        """Whether this is a group lasso or Berhu, which have no exact finish."""
        knee = problem.shape.knee
        if problem.grouped:
            return problem.shape == Shape()
        return knee > 0 and problem.shape == Shape(ridge_per_lam=1 / knee, knee=knee)

    def advance(self, first: int, last: int) -> int:
        """Solve at least one point from `first` on and before `last`. Return the next."""
        descent, record = self.descent, self.descent.record
        state = self.groups, self.point, self.system, self.history, self.memory, self.age, record
        steps = min(descent.max_iter, _MOST_STEPS)
        index = follow(*state, descent.lams, first, min(last, descent.penalised), descent.tol, steps)
        if index == last:
            return last
        if index:
            beta, used = np.zeros(len(record.rows)), record.rows >= 0
            beta[used] = record.coefficients[record.rows[used], index - 1]
            descent.iterate = descent.problem.iterate(beta)
        descent.advance(index, index + 1)
        self._restart(float(descent.lams[index]))
        return index + 1

    def _restart(self, lam: float) -> None:
        iterate = self.descent.iterate
        self.point, self.age = Point.at(self.groups, iterate.beta, iterate.residual, lam), np.zeros(2)
