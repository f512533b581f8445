"""The exact knots of a piecewise-linear path, by following it from one knot to the next as LARS does.

While the active columns A keep their signs s, the coefficients are u − λd, where G u = X_Aᵀy,
G d = slopes·s and G = X_AᵀX_A + ridge. Every column's pull xⱼᵀr is then linear in λ too. Each piece is
solved afresh from y, so errors do not add up along the path.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, optimize

from solvers.arrays import Bools, Floats, Ints

# Relative differences below this are rounding: between two knots, or between a rate and 0.
_TIE = 1e-10
# A column this close to the span of the active ones, relative to its norm, is in it.
_DEPENDENT = 1e-7


@dataclass(frozen=True, eq=False)
class LinearPath:
    """½‖y − Xb‖² + λ·Σ slopesⱼ·|bⱼ| + ½·Σ ridgesⱼ·bⱼ², with b ≥ 0 if `positive`.

    `columns` is Xᵀ, as an array or an operator, and `norms` holds the norm of each column.
    """

    columns: Any
    y: Floats
    norms: Floats
    slopes: Floats
    ridges: Floats
    positive: bool

    def column(self, j: int) -> Floats:
        if isinstance(self.columns, np.ndarray):
            return self.columns[j]
        return self.columns.T @ (np.arange(len(self.norms)) == j).astype(float)


def supports(problem: LinearPath, lowest: float, ranks: Ints) -> Iterator[tuple[float, Bools]]:
    """Which coefficients are non-zero: first at λ = ∞, then just below each knot above `lowest`.

    Tied columns change one at a time, the least in `ranks` first, until none is left to change. This is
    Murty's rule, which cannot cycle. Of two equal columns it takes the one of lesser rank.
    """
    active = _Active(problem)
    for j in _unpenalised(problem, ranks):
        active.add(j, float(problem.positive))
    lam = math.inf
    tried: set[tuple[int, int]] = set()
    while True:
        times, signs, support = active.next_changes()
        while (first := min(times.max(), lam)) > lowest:
            tied = np.flatnonzero(times >= first * (1 - _TIE))
            j = int(tied[ranks[tied].argmin()])
            moves_on = first < lam * (1 - _TIE)
            # Rounding can undo a change for ever. So at one knot, no active set is left twice the same way.
            change = j, hash(frozenset(active.columns))
            if (moves_on or change not in tried) and active.toggle(j, signs[j]):
                break
            times[j] = 0.0
        else:
            yield lam, support
            return
        if moves_on:
            yield lam, support
            lam, tried = float(first), set()
        tried.add(change)


def _unpenalised(problem: LinearPath, ranks: Ints) -> list[int]:
    """The columns that are active at λ = ∞."""
    free = np.flatnonzero((problem.slopes == 0) & (problem.norms > 0))
    if problem.positive and len(free):
        columns = np.transpose([problem.column(j) for j in free.tolist()])
        stacked = np.vstack([columns, np.diag(np.sqrt(problem.ridges[free]))]) / problem.norms[free]
        target = np.concatenate([problem.y, np.zeros(len(free))]) / (np.linalg.norm(problem.y) or 1.0)
        free = free[optimize.nnls(stacked, target, maxiter=100 * len(free))[0] > 0]
    return free[ranks[free].argsort()].tolist()


class _Active:
    """Independent columns, their signs, and the Cholesky factor of their G. A sign of 0 is free to change."""

    def __init__(self, problem: LinearPath) -> None:
        self.problem, self.pulls = problem, problem.columns @ problem.y
        self.columns: list[int] = []
        self.signs: list[float] = []
        self.upper = np.zeros((0, 0))

    def toggle(self, j: int, sign: float) -> bool:
        """Take column j out or put it in, and say whether that could be done."""
        if j not in self.columns:
            return self.add(j, sign)
        place = self.columns.index(j)
        rotated = linalg.qr_delete(np.eye(len(self.upper)), self.upper, place, 1, "col", check_finite=False)
        self.upper = np.asfortranarray(rotated[1][:-1])
        del self.columns[place], self.signs[place]
        return True

    def add(self, j: int, sign: float) -> bool:
        problem, size, column = self.problem, len(self.columns), self.problem.column(j)
        weights = self._solve((problem.columns @ column)[self.columns])
        # The pivot from a residual: as a difference of squares it would lose half its digits.
        ridge = problem.ridges[j] + problem.ridges[self.columns] @ weights**2
        pivot = math.sqrt(np.sum((column - self._combine(weights)) ** 2) + ridge)
        if pivot <= _DEPENDENT * problem.norms[j]:
            return False
        upper = np.zeros((size + 1, size + 1), order="F")
        upper[:size, :size], upper[:size, size], upper[size, size] = self.upper, self.upper @ weights, pivot
        self.upper = upper
        self.columns.append(j)
        self.signs.append(sign)
        return True

    def next_changes(self) -> tuple[Floats, Floats, Bools]:
        """For each column: the λ at which it would change or else 0, its sign then, and if it is non-zero."""
        problem, inside, signs = self.problem, np.array(self.columns, np.intp), np.array(self.signs)
        levels, rates = self._solve(self.pulls[inside]), self._solve(problem.slopes[inside] * signs)
        direction = self._combine(rates)
        pulls, drifts = problem.columns @ (problem.y - self._combine(levels)), problem.columns @ direction
        # A column's contribution to the fit, and its rate, that are too small to tell from 0.
        least, slowest = 1e-3 * _TIE * np.linalg.norm(problem.y), _TIE * np.linalg.norm(direction)

        entering = np.ones(len(pulls)) if problem.positive else np.sign(pulls)
        closing = problem.slopes - entering * drifts
        reaches = (closing > slowest * problem.norms) & (entering * pulls > least * problem.norms)
        times = np.divide(entering * pulls, closing, out=np.zeros(len(pulls)), where=reaches)

        norms = problem.norms[inside] + problem.ridges[inside] / problem.norms[inside]
        leaves = (signs * rates * norms < -slowest) & (signs * levels * norms < -least)
        times[inside] = np.divide(levels, rates, out=np.zeros(len(inside)), where=leaves)
        support = np.zeros(len(pulls), bool)
        support[inside] = (np.abs(levels) * norms > least) | (np.abs(rates) * norms > slowest)
        return times, entering, support

    def _solve(self, vector: Floats) -> Floats:
        return linalg.cho_solve((self.upper, False), vector, check_finite=False) if len(vector) else vector

    def _combine(self, weights: Floats) -> Floats:
        coefficients = np.zeros(len(self.pulls))
        coefficients[self.columns] = weights
        return self.problem.columns.T @ coefficients
