"""The group lasso, whose quadratic models go to the squared-loss solver."""

import math
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.bases import group_basis
from solvers.regression.design import Design
from solvers.regression.general.design import GeneralDesign
from solvers.regression.general.terms import State, Terms
from solvers.regression.penalties import GroupLasso
from solvers.regression.squared import SquaredSolver


class GroupTerms(Terms):
    def __init__(self, design: GeneralDesign, penalty: GroupLasso) -> None:
        super().__init__(design)
        labels, roots = tuple(penalty.groups), np.sqrt(design.weights)
        self.basis = group_basis(labels, np.multiply(design.X.T, roots, order="C"), design.standardize)
        self.X, self.heads = (self.basis.columns / roots).T, self.basis.starts[:-1]
        self.widths = np.diff(self.basis.starts)
        self.owners = np.repeat(np.arange(len(self.widths)), self.widths)
        factors: dict[Any, float] = {}
        for label, factor in zip(labels, design.factors.tolist(), strict=True):
            if factors.setdefault(label, factor) != factor:
                raise ValueError(
                    f"penalty_factors must be equal within a group, but group {label!r} has "
                    f"{factors[label]:g} and {factor:g}"
                )
        self.factors = np.array(list(factors.values()))
        self.slopes, self.penalised = self.factors * np.sqrt(self.widths), self.factors > 0

    def _sizes(self, vector: Floats) -> Floats:
        return np.sqrt(np.add.reduceat(vector**2, self.heads))

    def bound(self, beta: Floats) -> float:
        return float(self.slopes @ self._sizes(beta))

    def lam_max(self, pulls: Floats) -> float:
        return float((self._sizes(pulls)[self.penalised] / self.slopes[self.penalised]).max(initial=0.0))

    def unpenalised(self, beta: Floats, lam: float) -> Any:
        if lam == 0:
            return self.X
        return None if self.penalised.all() else self.X[:, ~self.penalised[self.owners]]

    def duals(self, pulls: Floats, beta: Floats, lam: float, noise: float) -> list[tuple[float, float]]:
        return [(lam / max(lam, self.lam_max(pulls)) if lam else 1.0, 0.0)]

    def improve(self, state: State, lam: float, previous: float, accuracy: float) -> None:
        chosen = (self._sizes(state.beta) > 0) | ~self.penalised
        if lam < math.inf:
            chosen |= self._sizes(state.pulls) >= (lam - 0.5 * (min(previous, 2 * lam) - lam)) * self.slopes
        else:
            lam = 0.0
        work = np.flatnonzero(chosen[self.owners])
        factors = self.factors[self.owners[work]] * (lam > 0)
        free, held = factors == 0, factors > 0

        def solve(rows: Floats, target: Floats) -> Floats:
            new, scaled, rest = state.beta[work], rows[held] / factors[held, None], target
            if free.any():  # their least-squares fit is taken out of the others and of the target
                norms = np.linalg.norm(rows[free], axis=1)
                norms[norms == 0] = 1.0
                inverse = np.linalg.pinv(rows[free] / norms[:, None], rcond=1e-13) / norms
                scaled, rest = scaled - scaled @ inverse @ rows[free], rest - rest @ inverse @ rows[free]
            if held.any():
                start, labels = new[held] * factors[held], self.owners[work[held]]
                new[held] = _group_lasso(scaled, rest, labels, lam, start, accuracy) / factors[held]
            if free.any():
                new[free] += (target - new @ rows) @ inverse
            return new

        self.newton_step(state, lam, work, solve)

    def outward(self, used: Ints, coefficients: Floats) -> tuple[Ints, Floats]:
        assert self.basis.outward is not None
        mapping = self.basis.outward[:, used].tocsr()
        reached = np.flatnonzero((np.diff(mapping.indptr) > 0) & ~self.design.constant)
        return reached, mapping[reached] @ coefficients


def _group_lasso(rows: Floats, y: Floats, labels: Ints, lam: float, start: Floats, tol: float) -> Floats:
    p = len(rows)
    design = Design(
        rows.T, y, np.zeros(p), 0.0, np.ones(p), np.count_nonzero(rows, axis=1) == 0, False, False
    )
    solver = SquaredSolver(design, GroupLasso(labels), tol, None)
    inward = solver.problem.basis.inward
    assert inward is not None
    points = solver.solve(np.array([lam]), (lam, np.arange(p), inward @ start))
    beta = np.zeros(p)
    beta[points.columns] = points.coefficients[:, 0]
    return beta
