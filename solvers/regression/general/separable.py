"""The lasso and elastic net, with penalty factors and signs, on dense or sparse columns."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solvers.arrays import Floats, Ints
from solvers.regression.cholesky import Factor
from solvers.regression.general.design import GeneralDesign
from solvers.regression.general.model import Model, Net
from solvers.regression.general.steps import Rows, minimise
from solvers.regression.general.terms import State, Terms
from solvers.regression.general.working import (
    choose_work,
    extrapolate,
    largest_pull,
    same_support,
    strong_pulls,
    sums,
)
from solvers.regression.penalties import Penalty
from solvers.regression.screening import ColumnStats, Screen

_STEPS = 25  # between certificates
_LEAST_CAPACITY = 500  # of the factor, which for sparse X is otherwise no larger than X
_SCREENED = 0.93
_WIDE = 2  # columns for each row, beyond which dense columns are screened


class _Memory(NamedTuple):
    """What one solve carries from λ to λ."""

    rows: Rows
    model: Model
    factor: Factor
    screen: Screen | None
    allowed: Floats
    work: Ints


class SeparableTerms(Terms):
    def __init__(self, design: GeneralDesign, penalty: Penalty) -> None:
        super().__init__(design)
        X, self.factors, self.ridge = design.X, design.factors, penalty.shape().fixed_ridge
        n, p = X.shape
        self.capacity = min(p + 1, 2 * n + 32)
        if sparse.issparse(X):
            self.capacity = min(self.capacity, max(math.isqrt(X.nnz), _LEAST_CAPACITY))
        if design.standardize:
            self.norms = np.ones(p)
        elif sparse.issparse(X):
            self.norms = np.sqrt(X.power(2).T @ design.weights)
        else:
            self.norms = np.sqrt(np.einsum("ij,ij,i->j", X, X, design.weights))
        self.free = np.flatnonzero((self.factors == 0) & ~design.constant)
        self.per_factor = np.divide(1.0, self.factors, out=np.zeros(p), where=self.factors > 0)
        self.lengths = np.diff(X.indptr) if sparse.issparse(X) else None
        self.stats, self.places, self.least_factor = None, np.arange(p + 1), float(self.factors.min())
        self.centred_y = design.weights * (design.y - np.average(design.y, weights=design.weights))
        if self.lengths is None and p > _WIDE * n and self.least_factor > 0:
            self.stats = ColumnStats.of(X.T, self.centred_y)

    def _sizes(self, pulls: Floats) -> Floats:
        """The λ at which each penalised column would enter."""
        return (np.maximum(pulls, 0.0) if self.design.positive else np.abs(pulls)) * self.per_factor

    def bound(self, beta: Floats) -> float:
        return sums(self.factors, beta)[0]

    def value(self, beta: Floats, lam: float) -> float:
        sizes, squares = sums(self.factors, beta)
        return lam * sizes + 0.5 * self.ridge * squares

    def lam_max(self, pulls: Floats) -> float:
        return largest_pull(pulls, self.per_factor, self.design.positive)

    def _free(self, lam: float) -> Any:
        return self.free if lam or self.ridge else np.flatnonzero(~self.design.constant)

    def unpenalised(self, beta: Floats, lam: float) -> Any:
        free = self._free(lam)
        if self.design.positive:
            free = free[beta[free] > 0]
        return self.X[:, free] if len(free) else None

    def duals(self, pulls: Floats, beta: Floats, lam: float, noise: float) -> list[tuple[float, float]]:
        free = self._free(lam)
        if self.design.positive and np.any(pulls[free] > noise * self.norms[free]):
            return []
        if not (lam or self.ridge):
            return [(1.0, 0.0)]
        options = [(lam / max(lam, self.lam_max(pulls)), 0.0)] if lam else []
        if self.ridge:
            excess = np.maximum(self._sizes(pulls) - lam, 0.0)
            options.append((1.0, float(np.einsum("j,j,j", self.factors, excess, excess)) / (2 * self.ridge)))
        return options

    def extrapolate(self, state: State, earlier: list[State], places: list[float]) -> None:
        last, first = earlier[0], earlier[-1]
        # Newton's form of the parabola through the three points, or of the line through two.
        ratio, bend = 1 / places[0], 0.0
        if len(earlier) == 2 and self.design.logistic and same_support(state.beta, first.beta):
            bend = (1 + places[0]) / places[1]
        ahead, behind = ratio * (1 + bend), bend / (places[-1] - places[0]) if bend else 0.0
        share = extrapolate(state.beta, last.beta, first.beta, ahead, behind, self.lengths is None)
        state.intercept += share * (
            ahead * (state.intercept - last.intercept) - behind * (last.intercept - first.intercept)
        )

    def screened_pulls(self, state: State, theta: Floats, lam: float) -> Floats:
        if self.stats is None or state.memory is None:
            return self.pulls(theta)
        memory, pulls = state.memory, np.zeros(len(state.beta))
        # A threshold that the strong rule would use on the default grid, if the factors are equal.
        threshold = _SCREENED * lam * self.least_factor
        strong_pulls(self.X.T, self.places, state.beta, theta, threshold, memory.screen, pulls, memory.work)
        return pulls

    def improve(self, state: State, lam: float, previous: float, accuracy: float) -> None:
        design, (n, p) = self.design, self.X.shape
        if state.memory is None:
            rows = Rows.of(design.logistic, bool(design.intercept), design.y, design.weights)
            screen = None if self.stats is None else Screen.start(self.stats, self.centred_y)
            factor = Factor.empty(self.capacity, p)
            state.memory = _Memory(rows, Model.empty(n, p), factor, screen, np.empty(p), np.empty(p, np.intp))
        rows, model, factor, _, allowed, work = state.memory
        threshold = max(2 * lam - previous, 0.8 * lam) if lam < math.inf else math.inf
        net = Net(self.factors, lam if lam < math.inf else 0.0, self.ridge, design.positive)
        size = choose_work(
            net, state.beta, state.pulls, factor.holds, threshold, self.norms, state.residual_norm, accuracy,
            allowed, work,
        )  # fmt: skip
        work = work[:size]
        if self.lengths is not None:  # loops of equal length in a row are predicted by the processor
            work = work[np.argsort(self.lengths[work].astype(np.uint16), kind="stable")]
        state.intercept = minimise(
            self.columns, rows, model, factor, net, work, allowed, max(accuracy, 1e-13), _STEPS,
            state.beta, state.intercept, state.eta,
        )  # fmt: skip
