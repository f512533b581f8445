"""The path for any `Terms`: improve, certify, and repeat."""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsmr

from solvers.arrays import Floats, Ints
from solvers.regression.design import Design
from solvers.regression.general.design import GeneralDesign
from solvers.regression.general.fused import FusedTerms
from solvers.regression.general.grouped import GroupTerms
from solvers.regression.general.separable import SeparableTerms
from solvers.regression.general.terms import State, Terms
from solvers.regression.penalties import FusedLasso, GroupLasso, Penalty
from solvers.regression.solver import Monitor, Points
from solvers.regression.squared import refined_grid

Start = tuple[float, Ints, Floats, float]

_MAX_ITER = 100
_IDLE_ROUNDS = 6  # in which neither the objective nor the gap falls, before rounding is blamed
_MOST_PROJECTIONS = 8
_SAFEGUARD = 1e-8  # gaps are relative to at least this share of the loss at β = 0
_DEPTH = 1e-6  # below this share of λ_max, drops get no extra λs, and the dual point of λ = 0 is tried too
_ROUNDING = 1e-11  # the cosine between a dual point and a column that count as orthogonal
_CERTAIN = 23.0  # log-odds at which a probability is within 1e-10 of 0 or 1


class GeneralSolver:
    def __init__(self, design: Design, penalty: Penalty, tol: float, max_iter: int | None) -> None:
        assert isinstance(design, GeneralDesign)
        self.design, self.tol, self.max_iter = design, tol, max_iter or _MAX_ITER
        self.terms: Terms
        if isinstance(penalty, FusedLasso):
            self.terms = FusedTerms(design, penalty)
        elif isinstance(penalty, GroupLasso):
            self.terms = GroupTerms(design, penalty)
        else:
            self.terms = SeparableTerms(design, penalty)
        # In the fused lasso a constant column follows its neighbours, and need not be 0.
        self.notes = () if isinstance(penalty, FusedLasso) else design.notes
        loss = self.terms.loss
        level = loss.best_constant() if design.intercept else 0.0
        state = self.state((0.0, np.empty(0, np.intp), np.empty(0), level))
        self.safeguard = _SAFEGUARD * loss.value(state.eta) or 1.0
        self.lam_max = self._fit_unpenalised(state)
        self.top = _saved(state, self.lam_max)

    def _fit_unpenalised(self, state: State) -> float:
        """Fit the columns of factor 0 alone, and return λ_max."""
        terms, lowest, first = self.terms, math.inf, self.terms.lam_max(state.pulls)
        if self.design.factors.all():
            return first
        for _ in range(_MAX_ITER):
            terms.improve(state, math.inf, math.inf, 1e-12)
            self._measure(state)
            if not 1e-8 * self.safeguard < (value := terms.loss.value(state.eta)) < lowest:
                break
            lowest = value
        last = terms.lam_max(state.pulls)
        return last if last > 1e-12 * first else 0.0

    def state(self, start: Start) -> State:
        X = self.terms.X
        beta = np.zeros(X.shape[1])
        beta[start[1]] = start[2]
        state = State(beta, start[3], X[:, start[1]] @ start[2] + start[3], np.empty(len(beta)))
        self._measure(state)
        return state

    def _measure(self, state: State) -> None:
        residual = self.terms.loss.derivatives(state.eta)[0]
        state.residual_norm, state.pulls = self.terms.loss.norm(residual), self.terms.pulls(residual)

    def solve(self, lams: Floats, start: Start | None = None, monitor: Monitor | None = None) -> Points:
        """The answers at strictly descending `lams`, or at the first few if `monitor` says stop."""
        start = self.top if start is None or lams[0] >= self.lam_max else start
        terms, state, previous = self.terms, self.state(start), min(start[0], self.lam_max)
        grid, wanted = refined_grid(lams, previous, _DEPTH * self.lam_max)
        earlier: list[State] = []
        distances: list[float] = []
        reported = set(wanted.tolist())
        starts, figures = [], []
        notes: tuple[str, ...] = ()
        for point, lam in enumerate(grid.tolist()):
            here, step = State(state.beta.copy(), state.intercept, state.eta, state.pulls), 0.0
            if 0 < lam < previous:  # logistic coefficients move about evenly in log λ
                step = math.log(previous / lam) if self.design.logistic else previous - lam
            if earlier and 0 < step < 2 * distances[0]:
                terms.extrapolate(state, earlier, [distance / step for distance in distances])
            objective, gap = self.converge(state, lam, max(previous, lam), moved=step > 0)
            earlier = [here, *earlier[:1]] if step else []
            distances = [step, *(step + distance for distance in distances[:1])] if step else []
            previous = min(lam, self.lam_max)
            if point in reported:
                starts.append(_saved(state, lam))
                figures.append((state.intercept, objective, gap, terms.bound(state.beta)))
                notes = (notes if lam else ()) or self.separation(state, lam)
            if monitor and monitor((point + 1) / len(grid)):
                break
        ever = np.zeros(len(state.beta), bool)
        for _, support, _, _ in starts:
            ever[support] = True
        used, places = np.flatnonzero(ever), np.cumsum(ever) - 1
        coefficients = np.zeros((len(starts), len(used)))
        for point, (_, support, values, _) in enumerate(starts):
            coefficients[point, places[support]] = values
        intercepts, objectives, gaps, bounds = np.reshape(figures, (-1, 4)).T
        columns, table = terms.outward(used, coefficients.T)
        return Points(
            lams[: len(starts)], columns, table, intercepts, objectives, gaps, bounds, starts, notes
        )

    def converge(
        self, state: State, lam: float, previous: float, moved: bool, monitor: Monitor | None = None
    ) -> tuple[float, float]:
        """Improve `state` until it is certified or `monitor(gap)` is true. Return the objective and the gap.

        Unless λ has `moved`, the state may be optimal as it is.
        """
        objective, gap = (math.inf, math.inf) if moved else self.certify(state, lam)
        accuracy, idle, lowest, least = 0.5 * self.tol, 0, objective, gap
        for _ in range(self.max_iter):
            if gap <= self.tol or idle == _IDLE_ROUNDS:
                break
            self.terms.improve(state, lam, previous, accuracy)
            objective, gap = self.certify(state, lam)
            if not gap < 0.5 * least:
                accuracy = max(0.1 * accuracy, 1e-15)
            idle = 0 if objective < lowest * (1 - 1e-14) or gap < 0.9 * least else idle + 1
            previous, lowest, least = lam, min(lowest, objective), min(least, gap)
            if gap > self.tol and monitor and monitor(gap):
                break
        return objective, gap

    def certify(self, state: State, lam: float) -> tuple[float, float]:
        """The objective and its relative gap. It also brings the state's pulls up to date."""
        terms = self.terms
        objective = terms.loss.value(state.eta) + terms.value(state.beta, lam)
        scale = max(objective, self.safeguard)
        residual, curvature = terms.loss.derivatives(state.eta)
        state.residual_norm = self.terms.loss.norm(residual)
        dual, state.pulls = self._dual(state, lam, residual, curvature)
        if 0 < lam < _DEPTH * self.lam_max and objective - dual > self.tol * scale:
            dual = max(dual, self._dual(state, 0.0, residual, curvature)[0])
        return objective, max(objective - dual, 0.0) / scale

    def _dual(self, state: State, lam: float, residual: Floats, curvature: Floats) -> tuple[float, Floats]:
        """A lower bound on the objective, which is 0 at worst, and the pulls of the residual's dual point."""
        terms, free = self.terms, self.terms.unpenalised(state.beta, lam)
        theta = (
            residual - curvature * (residual.sum() / curvature.sum()) if self.design.intercept else residual
        )
        pulls = moving = terms.screened_pulls(state, theta, lam) if free is None else terms.pulls(theta)
        if free is not None:
            projected = self._orthogonal(free, theta, curvature)
            # Rows that these columns separate have a dual of 0, which Newton's step overshoots.
            for _ in range(_MOST_PROJECTIONS if self.design.logistic else 0):
                if projected is None or terms.loss.dual(projected, 1.0) > -math.inf:
                    break
                inside = terms.loss.signs * projected > 0
                curvature = np.where(inside, curvature, 1e-30 * curvature)
                projected = self._orthogonal(free, projected * inside, curvature)
            if projected is None:
                return 0.0, moving
            theta, pulls = projected, terms.pulls(projected)
        options = terms.duals(pulls, state.beta, lam, _ROUNDING * state.residual_norm)
        return max([0.0, *(terms.loss.dual(theta, share) - cost for share, cost in options)]), moving

    def _orthogonal(self, free: Any, theta: Floats, curvature: Floats) -> Floats | None:
        """θ after a Newton step on the columns `free` and the intercept, or None if they still pull on it."""
        roots, ones = np.sqrt(curvature), np.ones((len(theta), int(self.design.intercept)))
        if sparse.issparse(free):
            free = sparse.csc_array(sparse.hstack([free, sparse.csc_array(ones)]))
            squares = free.power(2).T
        else:
            free = np.hstack([free, ones])
            squares = np.square(free).T
        norms = np.sqrt(squares @ curvature)
        norms[norms == 0] = 1.0
        excess = free.T @ theta / norms
        if sparse.issparse(free):
            scaled = sparse.diags_array(roots) @ free @ sparse.diags_array(1 / norms)
            change = lsmr(scaled.T, excess, atol=1e-13, btol=1e-13, conlim=1e12, maxiter=1000)[0]
        else:
            change = np.linalg.lstsq((free * roots[:, None] / norms).T, excess, rcond=1e-13)[0]
        theta = theta - roots * change
        limits = _ROUNDING * self.terms.loss.norm(theta) * np.sqrt(squares @ self.design.weights)
        return theta if np.all(np.abs(free.T @ theta) <= limits) else None

    def separation(self, state: State, lam: float) -> tuple[str, ...]:
        """A sentence if the fit shows that the classes are separable."""
        if not self.design.logistic:
            return ()
        terms, margins = self.terms, self.terms.loss.signs * state.eta
        unbounded = margins.max() > _CERTAIN and terms.unpenalised(state.beta, lam) is not None
        if margins.min() > 0 and terms.loss.value(state.eta) <= self.safeguard and unbounded:
            return (
                "The classes are separable by coefficients that are not penalised, so no finite fit is best: "
                "their sizes mean nothing. Penalise them, with λ and every penalty factor above 0.",
            )
        if margins.min() > 0:
            return (
                f"The classes are separable: the fit at λ = {lam:.4g} classifies every row correctly. "
                "Only the penalty keeps the coefficients finite, so small λs give overconfident fits.",
            )
        if unbounded:
            return (
                "Some fitted probabilities are 0 or 1. If those rows are separable by coefficients that are "
                "not penalised, the sizes of those coefficients mean nothing.",
            )
        return ()


def _saved(state: State, lam: float) -> Start:
    support = np.flatnonzero(state.beta != 0)
    return lam, support, state.beta[support], state.intercept
