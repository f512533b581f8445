"""One logistic fused regression as a `Fit`."""

from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.chain.problem import frozen
from solvers.fit import Fit
from solvers.regression.fused.fit import FusedRegressionFit
from solvers.regression.general.solver import GeneralSolver
from solvers.regression.solver import Monitor


@dataclass(frozen=True, eq=False)
class LogisticCertificate:
    """What the solver proved of `levels`, the penalised coefficients."""

    solver: GeneralSolver
    levels: Floats
    lam2: float
    objective: float
    gap: float

    def certify(self, fit: Fit) -> tuple[float, float]:
        return self.objective, self.gap

    def label(self, fit: Fit) -> Ints:
        return frozen(np.concatenate(([0], np.cumsum(self.levels[1:] != self.levels[:-1]))))

    def variation(self, fit: Fit) -> float:
        return float(np.abs(np.diff(self.levels)).sum())

    def with_lam1(self, fit: Fit, lam1: float) -> Fit:
        return logistic_fit(self.solver, checks.nonnegative("lam1", lam1), self.lam2, self.levels, None)


def logistic_fit(
    solver: GeneralSolver, lam1: float, lam2: float, start: Floats, monitor: Monitor | None
) -> FusedRegressionFit:
    """Solve from `start`, or from zero if that is better."""
    design, terms = solver.design, solver.terms
    states = solver.state(solver.top), solver.state((lam1, np.arange(len(start)), start, solver.top[3]))
    state = min(states, key=lambda state: terms.loss.value(state.eta) + terms.value(state.beta, lam1))
    objective, gap = solver.converge(state, lam1, lam1, False, monitor)
    levels, beta = frozen(state.beta), state.beta / design.scales
    certificate = LogisticCertificate(solver, levels, lam2, objective, gap)
    intercept, notes = float(state.intercept - beta @ design.x_means), solver.separation(state, lam1)
    return FusedRegressionFit(beta, lam1, lam2, solver.tol, certificate, intercept, levels, "logistic", notes)
