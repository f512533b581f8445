"""The fused lasso along λ1 at a fixed λ2, each fit started from the one before."""

from dataclasses import replace

import numpy as np

from solvers.arrays import Floats
from solvers.regression.compress import compressed
from solvers.regression.design import Design
from solvers.regression.fused.certificate import objective_and_gap
from solvers.regression.fused.problem import Problem
from solvers.regression.fused.rounds import rounds
from solvers.regression.penalties import FusedLasso, Penalty
from solvers.regression.solver import Monitor, Points


def _short_problem(design: Design) -> Problem:
    """The design's problem, in p + 1 rows if it has many more, so that no λ pays for them."""
    problem, (n, p) = Problem.from_design(design), design.X.shape
    if n <= 2 * (p + 1):
        return problem
    columns, y, floor = compressed(design)
    return replace(
        problem,
        columns=np.pad(columns, ((0, 0), (0, 1))) / problem.x_unit,
        y=np.append(y, np.sqrt(2 * floor)) / problem.y_unit,
        mean_weight=problem.mean_weight * n / (p + 1),
    )


class FusedSolver:
    """Solves to rounding error, so `tol` and `max_iter` play no part."""

    def __init__(self, design: Design, penalty: Penalty, tol: float, max_iter: int | None) -> None:
        assert isinstance(penalty, FusedLasso)
        self.problem, self.lam2 = _short_problem(design), penalty.lam2
        self.lam_max = self.problem.lam1_max
        # Not the design's notes: here a constant column follows its neighbours, and need not be 0.
        self.notes: tuple[str, ...] = ()

    def solve(self, lams: Floats, start: Floats | None = None, monitor: Monitor | None = None) -> Points:
        """The answers at descending `lams`, or at the first few if `monitor` returns True."""
        problem, lam2 = self.problem, self.problem.penalty(self.lam2)
        levels = np.zeros(problem.scales.size) if start is None else start
        solutions, certificates = [], []
        for lam1 in map(problem.penalty, lams.tolist()):
            levels = next(beta for beta, last in rounds(problem, lam1, lam2, levels) if last)
            solutions.append(levels)
            certificates.append(objective_and_gap(problem, levels, lam1, lam2))
            if monitor and monitor(len(solutions) / len(lams)):
                break
        betas = np.array(solutions) * problem.beta_unit
        used = np.flatnonzero(betas.any(axis=0))
        objectives, gaps = np.transpose(certificates)
        return Points(
            lams[: len(solutions)],
            used,
            betas[:, used].T,
            np.zeros(len(solutions)),
            objectives * problem.y_unit * problem.y_unit,
            gaps,
            np.abs(betas).sum(axis=1),
            solutions,
        )
