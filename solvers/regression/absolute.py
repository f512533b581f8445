"""The path for absolute loss, which `lad` solves one λ at a time."""

from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.regression import lad
from solvers.regression.design import Design
from solvers.regression.penalties import Penalty
from solvers.regression.solver import Monitor, Points


class AbsoluteSolver:
    def __init__(self, design: Design, penalty: Penalty, tol: float, max_iter: int | None) -> None:
        self.notes = design.notes
        self.lam_max = lad.lad_lam_max(design.X, design.y, design.intercept)
        self.solver = lad.LADSolver(design.X, design.y, design.intercept)

    def solve(self, lams: Floats, start: Any = None, monitor: Monitor | None = None) -> Points:
        """The answers at descending `lams`, or at the first few if `monitor` says stop."""
        solutions = []
        for lam in lams.tolist():
            solutions.append(start := self.solver.solve(lam, start))
            if monitor and monitor(len(solutions) / len(lams)):
                break
        betas = np.array([solution.beta for solution in solutions])
        used = np.flatnonzero(betas.any(axis=0))
        intercepts, objectives, gaps = np.array([(s.intercept, s.objective, s.gap) for s in solutions]).T
        bounds = np.abs(betas[:, used]).sum(axis=1)
        return Points(
            lams[: len(solutions)], used, betas[:, used].T, intercepts, objectives, gaps, bounds, solutions
        )
