"""The solver: add a knot to each piece whose dual exceeds λ, refit, and drop knots that bend wrongly."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit import kernel
from solvers.trend.dual import Dual, scan
from solvers.trend.hats import drop_wrong_knots, piece_sums
from solvers.trend.problem import ROUNDING, Problem

# A node's effect on the heights at least halves with each node passed, so distant knots are dropped together.
_REACH = 2
# Solves take tens of rounds. These only end one that rounding error keeps from its tolerance.
_MOST_ROUNDS = 1000
_MOST_STALLS = 30
_NEGLIGIBLE = 1e-9  # a penalty's share of the objective

Knots = tuple[Ints, Floats]  # points, and the signs of their changes of slope
NO_KNOTS: Knots = np.empty(0, np.intp), np.empty(0)


@dataclass(frozen=True)
class BrokenLine:
    """A fit in the units of `Problem`. `signs` is ±1 at knots and 0 at the ends of chains."""

    nodes: Ints
    signs: Floats
    heights: Floats
    objective: float
    excess: float  # primal less dual

    @property
    def gap(self) -> float:
        return self.excess / self.objective if self.objective else 0.0

    def values(self, x: Floats) -> Floats:
        """The fit at every point."""
        return _interpolate(x, self.nodes, self.heights)


@dataclass(frozen=True)
class _Round:
    """A fit, and what the next round needs of it."""

    line: BrokenLine
    bends: Floats
    worst: Ints
    dual_at_worst: Floats


class ActiveSet:
    """Solves one problem at any λ."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._closes = np.zeros(problem.y.size, np.bool_)
        self._closes[problem.starts[1:] - 1] = True
        self._ends = np.union1d(problem.starts[:-1], problem.starts[1:] - 1).astype(np.intp)

    def lam_max(self) -> float:
        """The least λ at which no chain has a knot."""
        flat = np.zeros(self._ends.size)
        return float(np.abs(self._fit(self._ends, flat, flat.copy(), 0.0, _REACH).dual_at_worst).max())

    def solve(
        self, lam: float, tol: float, start: Knots = NO_KNOTS, report: Callable[[float], None] | None = None
    ) -> BrokenLine:
        """Solve to a relative gap of `tol`. `report` gets the gap after each round."""
        knots, signs = start
        if (direct := self._through_every_point(lam)) is not None:
            return direct
        nodes, first = np.unique(np.r_[self._ends, knots].astype(np.intp), return_index=True)
        signs = np.r_[np.zeros(self._ends.size), signs][first]
        now = self._fit(nodes, signs, np.abs(signs), lam, _REACH)
        if knots.size and lam * now.bends.sum() <= _NEGLIGIBLE * now.line.objective:
            return self.solve(lam, tol, NO_KNOTS, report)  # at lam_max, rounding error would keep a knot
        lowest, stalls = now.line.objective, 0
        for _ in range(_MOST_ROUNDS):
            if report is not None:
                report(now.line.gap)
            if now.line.gap <= tol or stalls == _MOST_STALLS:
                break
            after = self._add_knots(now, lam, _REACH)
            if after.line.objective >= now.line.objective and after.line.gap > tol:
                after = self._add_knots(now, lam, self._closes.size)
                if np.array_equal(after.line.nodes, now.line.nodes):
                    break
            now = after
            stalls = 0 if now.line.objective < lowest else stalls + 1
            lowest = min(lowest, now.line.objective)
        return now.line

    def _add_knots(self, now: _Round, lam: float, reach: int) -> _Round:
        grown = _with_knots(now.line.nodes, now.line.signs, now.bends, now.worst, now.dual_at_worst, lam)
        return self._fit(*grown, lam, reach)

    def _fit(self, nodes: Ints, signs: Floats, bends: Floats, lam: float, reach: int) -> _Round:
        x, y, w = self.problem.x, self.problem.y, self.problem.w
        sums = piece_sums(x, y, w, nodes, self._closes)
        nodes, signs, heights, bends = drop_wrong_knots(nodes, signs, sums, bends, lam, reach)
        terms, worst, value = scan(x, y, w, self._closes, nodes, signs, heights, lam)
        dual, bending = Dual(*terms), float(bends.sum())
        objective = 0.5 * dual.squares + lam * bending
        return _Round(
            BrokenLine(nodes, signs, heights, objective, dual.gap(lam, bending)), bends, worst, value
        )

    def _through_every_point(self, lam: float) -> BrokenLine | None:
        """The data themselves, if λ is too small to move any of them by more than rounding error."""
        x, y, w = self.problem.x, self.problem.y, self.problem.w
        if lam > ROUNDING * w.min():  # no spacing is over 2
            return None
        spacing = np.where(self._closes[:-1], np.inf, np.diff(x))
        if lam > ROUNDING * w.min() * spacing.min(initial=1.0):
            return None
        bends = np.diff(np.r_[0, np.diff(y) / spacing, 0])
        bends[self._ends] = 0
        steepness = np.r_[0, 1 / spacing, 0]
        bends[np.abs(bends) <= self.problem.resolution * (steepness[1:] + steepness[:-1])] = 0
        signs = np.sign(bends)
        pull = lam * np.diff(np.r_[0, np.diff(signs) / spacing, 0])  # Dᵀu at u = λ·sign
        nodes = np.union1d(self._ends, np.flatnonzero(signs))
        objective, excess = lam * float(np.abs(bends).sum()), 0.5 * float(np.sum(pull * pull / w))
        return BrokenLine(nodes, signs[nodes], y[nodes], objective, excess)


@kernel
def _with_knots(
    nodes: Ints, signs: Floats, bends: Floats, worst: Ints, dual: Floats, lam: float
) -> tuple[Ints, Floats, Floats]:
    """Nodes, signs and bends, with a new knot at `worst` in each piece whose `dual` exceeds `lam`."""
    room = 2 * nodes.size
    new_nodes, new_signs, new_bends = np.empty(room, np.intp), np.empty(room), np.zeros(room)
    count = 0
    for k in range(nodes.size):
        new_nodes[count], new_signs[count], new_bends[count] = nodes[k], signs[k], bends[k]
        count += 1
        if abs(dual[k]) > lam * (1 + 64 * ROUNDING):
            new_nodes[count], new_signs[count] = worst[k], np.sign(dual[k])
            count += 1
    return new_nodes[:count], new_signs[:count], new_bends[:count]


@kernel
def _interpolate(x: Floats, nodes: Ints, heights: Floats) -> Floats:
    values = np.empty(x.size)
    for k in range(nodes.size):
        a = nodes[k]
        values[a] = heights[k]
        if k + 1 < nodes.size:
            b = nodes[k + 1]
            slope = (heights[k + 1] - heights[k]) / (x[b] - x[a])
            for i in range(a + 1, b):
                values[i] = heights[k] + slope * (x[i] - x[a])
    return values
