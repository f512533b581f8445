"""The lasso and elastic net, with penalty factors and signs, on dense or sparse columns."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from solvers.arrays import Floats
from solvers.regression.cholesky import Factor
from solvers.regression.general.design import GeneralDesign
from solvers.regression.general.model import Model, Net
from solvers.regression.general.steps import Rows, minimise
from solvers.regression.general.terms import State, Terms
from solvers.regression.penalties import Penalty

_STEPS = 25  # between certificates
_LEAST_CAPACITY = 500  # of the factor, which for sparse X is otherwise no larger than X
_LEAST_NEWCOMERS = 100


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

    def _sizes(self, pulls: Floats) -> Floats:
        """The λ at which each penalised column would enter."""
        return (np.maximum(pulls, 0.0) if self.design.positive else np.abs(pulls)) * self.per_factor

    def bound(self, beta: Floats) -> float:
        return float(np.einsum("j,j", self.factors, np.abs(beta)))

    def value(self, beta: Floats, lam: float) -> float:
        squares = float(np.einsum("j,j,j", self.factors, beta, beta)) if self.ridge else 0.0
        return lam * self.bound(beta) + 0.5 * self.ridge * squares

    def lam_max(self, pulls: Floats) -> float:
        return float(self._sizes(pulls).max())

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
        sizes = self._sizes(pulls)
        options = [(lam / max(lam, sizes.max()), 0.0)] if lam else []
        if self.ridge:
            excess = np.maximum(sizes - lam, 0.0)
            options.append((1.0, float(np.einsum("j,j,j", self.factors, excess, excess)) / (2 * self.ridge)))
        return options

    def predict(self, state: State, earlier: State, ratio: float) -> None:
        support = np.flatnonzero(state.beta != 0)
        now = state.beta[support]
        ahead = now + ratio * (now - earlier.beta[support])
        # Stopping one coefficient at zero would upset the correlated ones, so all stop there.
        crossing = ahead * now < 0
        if crossing.any() and self.lengths is None:
            ratio *= float((now[crossing] / (now - ahead)[crossing]).min())
            ahead = now + ratio * (now - earlier.beta[support])
        state.beta[support] = np.where(ahead * now > 0, ahead, 0.0)
        state.intercept += ratio * (state.intercept - earlier.intercept)

    def improve(self, state: State, lam: float, previous: float, accuracy: float) -> None:
        design, (n, p) = self.design, self.X.shape
        if state.memory is None:
            rows = Rows.of(design.logistic, bool(design.intercept), design.y, design.weights)
            state.memory = rows, Model.empty(n, p), Factor.empty(self.capacity, p), np.empty(p)
        rows, model, factor, allowed = state.memory
        chosen = state.beta != 0
        if lam < math.inf:
            # The strong rule, cut short where it keeps a crowd, as among highly correlated columns.
            sizes = self._sizes(state.pulls)
            sizes[chosen] = 0.0
            wanted = np.flatnonzero(sizes > max(2 * lam - previous, 0.8 * lam))
            if len(wanted) > (most := max(int(np.count_nonzero(chosen)), _LEAST_NEWCOMERS)):
                wanted = wanted[np.argpartition(sizes[wanted], -most)[-most:]]
            chosen[wanted] = True
        else:
            lam = 0.0
        chosen[self.free] = True
        chosen[factor.members[: factor.size[0]]] = True
        work = np.flatnonzero(chosen)
        if self.lengths is not None:  # loops of equal length in a row are predicted by the processor
            work = work[np.argsort(self.lengths[work].astype(np.uint16), kind="stable")]
        # The gap grows with a violation's share of the slope, but only with its square where there is none.
        slopes, unit = lam * self.factors[work], state.residual_norm * self.norms[work]
        allowed[work] = (
            np.maximum(accuracy * np.where(slopes > 0, slopes, 0.01 * unit), 2e-15 * unit) + 1e-300
        )
        net = Net(self.factors, lam, self.ridge, design.positive)
        state.intercept = minimise(
            self.columns, rows, model, factor, net, work, allowed, max(accuracy, 1e-13), _STEPS,
            state.beta, state.intercept, state.eta,
        )  # fmt: skip
