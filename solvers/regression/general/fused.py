"""The fused lasso, whose quadratic models go to its active set of intervals."""

import math
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.regression.design import Design
from solvers.regression.fused.certificate import overload
from solvers.regression.fused.problem import Problem
from solvers.regression.fused.rounds import rounds
from solvers.regression.general.design import GeneralDesign
from solvers.regression.general.terms import State, Terms
from solvers.regression.penalties import FusedLasso

_CANCELLED = 2.0**-46


class FusedTerms(Terms):
    def __init__(self, design: GeneralDesign, penalty: FusedLasso) -> None:
        super().__init__(design)
        self.lam2 = penalty.lam2
        # What equal coefficients fit. Rows that sum to 0 but for rounding fit nothing.
        self.level = self.X.sum(axis=1, keepdims=True)
        sizes = np.abs(self.X).sum(axis=1) + np.abs(design.x_means / design.scales).sum()
        self.level *= np.linalg.norm(self.level) > _CANCELLED * np.linalg.norm(sizes)

    def bound(self, beta: Floats) -> float:
        return float(np.abs(beta).sum())

    def value(self, beta: Floats, lam: float) -> float:
        return lam * self.bound(beta) + self.lam2 * float(np.abs(np.diff(beta)).sum())

    def lam_max(self, pulls: Floats) -> float:
        return float(np.abs(pulls).max())

    def unpenalised(self, beta: Floats, lam: float) -> Any:
        return None if lam else self.level if self.lam2 else self.X

    def duals(self, pulls: Floats, beta: Floats, lam: float, noise: float) -> list[tuple[float, float]]:
        if lam:
            return [(1 / overload(pulls, lam, self.lam2), 0.0)]
        flow = float(np.abs(pulls.cumsum()[:-1]).max(initial=0.0))
        return [(self.lam2 / max(flow, self.lam2) if self.lam2 else 1.0, 0.0)]

    def improve(self, state: State, lam: float, previous: float, accuracy: float) -> None:
        if lam == math.inf:
            return
        design, p = self.design, len(state.beta)

        def solve(rows: Floats, target: Floats) -> Floats:
            # The means tell the solver how much rounding error came with each column.
            means = design.x_means / design.scales * math.sqrt(design.weights.mean() / 4)
            model = Design(rows.T, target, means, 0.0, np.ones(p), design.constant, False, False)
            problem = Problem.from_design(model)
            start = state.beta / problem.beta_unit
            steps = rounds(problem, problem.penalty(lam), problem.penalty(self.lam2), start)
            return next(beta for beta, last in steps if last) * problem.beta_unit

        self.newton_step(state, lam, np.arange(p), solve)
