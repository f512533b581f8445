"""The LAD-lasso on one data set at any λ, with its certificate and its λ_max."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solvers.arrays import Floats
from solvers.regression.lad.simplex import ROUNDING, Basis, coefficients, descend
from solvers.regression.lad.start import median_basis

_EPSILON = float(np.finfo(float).eps)
# Sizes of the tie-breaking jitter, relative to a typical |y|, tried in turn until the gap is _EXACT.
_JITTERS = (1e-7, 1e-10, 1e-13)
_EXACT = 1e-11


@dataclass(frozen=True, eq=False)
class LADSolution:
    """A fit, its relative duality gap, and the vertex from which a later solve can start."""

    beta: Floats
    intercept: float
    objective: float
    gap: float
    basis: Basis | None = field(default=None, repr=False)


class LADSolver:
    """Minimise Σ|y − β₀ − Xβ| + λ‖β‖₁ for finite float64 X (n, p) and y (n,). Threads may share one.

    The dual maximises y·u over |uᵢ| ≤ 1 and |Xⱼ·u| ≤ λ, with Σu = 0 if there is an intercept.

    >>> fit = LADSolver(np.array([[2.0, -2.0], [1.0, 1.0]]), np.array([0.0, 2.0]), False).solve(0.1)
    >>> fit.beta.round(12).tolist(), round(fit.objective, 12)
    ([1.0, 1.0], 0.2)
    """

    def __init__(self, X: Floats, y: Floats, intercept: bool) -> None:
        n, p = X.shape
        self._p = p
        # Inside, columns are centred rows of unit length, the intercept is the last, and y is about 1.
        self._free = np.arange(p, p + bool(intercept))
        columns = np.ones((p + len(self._free), n))
        columns[:p] = X.T
        self._means = np.zeros(p)
        if intercept:
            # Taking off the first row leaves a constant column at exactly 0.
            columns[:p] -= X[0][:, None]
            means = columns[:p].mean(axis=1)
            columns[:p] -= means[:, None]
            self._means = X[0] + means
        peaks = np.maximum(columns.max(axis=1), -columns.min(axis=1))
        peaks[peaks == 0] = 1
        columns /= peaks[:, None]
        norms = np.maximum(np.sqrt(np.einsum("ji,ji->j", columns, columns)), 1)
        columns /= norms[:, None]
        self._columns, self._norms = columns, peaks * norms

        self._median = float(np.median(y)) if intercept else 0.0
        centred = y - self._median
        self._unit = float(np.median(np.abs(centred[centred != 0]))) if centred.any() else 1.0
        self._y = centred / self._unit
        self._jitter = np.random.default_rng(0).uniform(-1, 1, n) * np.maximum(np.abs(self._y), 1)

    @property
    def lam_max(self) -> float:
        """The smallest λ at which β = 0 is optimal."""
        return self._threshold[0]

    def solve(self, lam: float, start: LADSolution | None = None) -> LADSolution:
        """The exact fit at `lam`. `start` is an earlier solution from this solver, at any λ."""
        lam_max, dual = self._threshold
        # At λ_max itself β = 0 ties with other optima, and is the one that a path should begin with.
        if lam >= lam_max * (1 - ROUNDING):
            loss = float(np.abs(self._y).sum())
            gap = self._gap(loss, 0.0, dual, np.abs(self._columns @ dual), self._costs(lam))
            return LADSolution(np.zeros(self._p), self._median, loss * self._unit, gap)
        return self._finish(lam, start)[0]

    def _costs(self, lam: float) -> Floats:
        # A unit column's product with u is at most √n, so a cost of 2n already keeps it out.
        with np.errstate(over="ignore"):
            costs = np.minimum(lam / self._norms, 2.0 * len(self._y))
        costs[self._free] = 0
        return costs

    def _finish(self, lam: float, start: LADSolution | None) -> tuple[LADSolution, Floats, Floats]:
        """The solution, its dual point and its fitted values on the inner scale."""
        columns, y, costs = self._columns, self._y, self._costs(lam)
        basis = start.basis if start and start.basis else median_basis(columns, y, costs, self._free)
        attempts = []
        for size in _JITTERS:
            # Jitter only chooses the vertex. Dual feasibility does not involve y, so the coefficients and
            # the gap both come from the true y.
            basis, dual, products = descend(columns, y + size * self._jitter, costs, basis)
            chosen = columns[basis.active]
            values = coefficients(columns, y, basis, self._free)
            fitted = values @ chosen
            primal = float(np.abs(y - fitted).sum() + costs[basis.active] @ np.abs(values))
            rounding = 4 * _EPSILON * np.sqrt(len(y)) * np.abs(values).sum()
            gap = self._gap(primal, rounding, dual, products, costs)

            beta = np.zeros(len(columns))
            beta[basis.active] = values * self._unit / self._norms[basis.active]
            offset = float(self._median + beta[self._p :].sum() - self._means @ beta[: self._p])
            solution = LADSolution(beta[: self._p], offset, primal * self._unit, gap, basis)
            attempts.append((solution, dual, fitted))
            if gap <= _EXACT:
                break
        return min(attempts, key=lambda attempt: attempt[0].gap)

    def _gap(self, primal: float, rounding: float, dual: Floats, products: Floats, costs: Floats) -> float:
        """(primal − dual) / primal, having shrunk `dual` until it is feasible to within rounding."""
        if primal <= rounding:
            return 0.0
        slack = ROUNDING * np.linalg.norm(dual)
        if not costs.any() and products.max() > slack:
            # No shrinking meets a bound of 0, but a projection does.
            dual = dual - self._columns.T @ np.linalg.lstsq(self._columns.T, dual, rcond=ROUNDING)[0]
            products = np.abs(self._columns @ dual)
        broken = products > costs + slack
        shrink = (costs[broken] / products[broken]).min(initial=1 / max(1.0, np.abs(dual).max()))
        bound = max(float(shrink * (self._y @ dual)), 0.0)
        return float(max(primal - bound - rounding, 0.0) / primal)

    @cached_property
    def _threshold(self) -> tuple[float, Floats]:
        """λ_max, and a dual point that proves β = 0 optimal there."""
        signs = np.sign(self._y)
        tied = signs == 0
        ties = np.count_nonzero(tied)
        dual = signs.copy()
        if len(self._free) and ties:
            dual[tied] = -signs.sum() / ties
        products = np.abs(self._columns @ dual)
        products[products <= ROUNDING * np.linalg.norm(dual)] = 0
        bound = float((products * self._norms)[: self._p].max(initial=0))
        if bound == 0 or ties <= len(self._free):
            return bound, dual

        # Tied rows leave u a choice, and `bound` may be too high. λ_max is the steepest fall of the loss
        # per unit of ‖β‖₁. A fit at any smaller λ gives a direction that falls faster than that λ, so
        # solving again at its rate climbs to λ_max in a few steps (Dinkelbach's method).
        def rate(solution: LADSolution, fitted: Floats) -> float:
            fall = signs @ fitted - np.abs(fitted[tied]).sum()
            if fall <= ROUNDING * np.abs(fitted).sum() or not solution.beta.any():
                return 0.0
            return float(fall * self._unit / np.abs(solution.beta).sum())

        solution = None
        for lam in bound * np.array([0.9, 0.7, 0.5, 0.25, 0.1, 0.01, 0]):
            solution, dual, fitted = self._finish(lam, solution)
            if (steeper := rate(solution, fitted)) > lam:
                break
        while steeper > lam * (1 + ROUNDING):
            lam = steeper
            solution, dual, fitted = self._finish(lam, solution)
            steeper = rate(solution, fitted)
        return float(lam), dual


def lad_lam_max(X: Floats, y: Floats, intercept: bool) -> float:
    """The smallest λ at which β = 0 minimises Σ|y − β₀ − Xβ| + λ‖β‖₁, whatever ties y has.

    Here the loss is |1 − 3β| + |β|, which falls from β = 0 at the rate 3 − 1:

    >>> round(lad_lam_max(np.array([[3.0], [1.0]]), np.array([1.0, 0.0]), False), 12)
    2.0
    """
    return LADSolver(X, y, intercept).lam_max
