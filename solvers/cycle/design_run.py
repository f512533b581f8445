"""One run of the cycles with a design matrix, as in the paper's appendix."""

from collections.abc import Iterator
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.cycle.design_moves import sweep
from solvers.cycle.state import KINDS, MERGED, TRIED, CycleEvents, CycleState, Phase
from solvers.regression.fused.problem import Problem

STEPS = 40  # without a δ
# Descent crawls on collinear columns, so it is cut short: fusion gets a turn, and in the end λ2 rises.
SWEEPS_PER_TURN, TURNS_PER_STEP, TURNS_AT_FIXED_LAM2 = 20, 10, 100
_ROUNDING = 2.0**-46
_LARGEST_START = 1e100


class DesignRun:
    """Group k has the coefficients from ``bounds[k]`` to ``bounds[k + 1]``, and the sum of their columns."""

    def __init__(self, X: ArrayLike, y: ArrayLike, lam1: float, grain: str, start: ArrayLike | None) -> None:
        self.problem = problem = Problem.of(X, y, standardize=False, intercept=False)
        self.lam1, self.lam2, self.grain = lam1, 0.0, grain
        self.columns, p = problem.columns, len(problem.columns)
        self.bounds: Ints = np.arange(p + 1)
        self.values = np.zeros(p) if start is None else _checked_start(start, p) / problem.beta_unit
        self.residual = problem.y - self.values @ self.columns
        self.least = _ROUNDING * float(np.linalg.norm(problem.y))
        self.totals = np.zeros(len(KINDS), np.int64)
        self.listed: list[tuple[Ints, Floats]] = []

    def at_fixed_lam2(self, lam2: float, fuse: bool) -> Iterator[CycleState]:
        """Descent, with or without pair fusion, until it stalls or its sweeps are spent."""
        self.lam2 = lam2
        yield self._state("start")
        yield from self._relax(TURNS_AT_FIXED_LAM2, fuse)
        yield self._state("done")

    def smoothing(self, target: float, delta: float | None) -> Iterator[CycleState]:
        """The lasso by descent from 0, then all three cycles up to λ2 = `target`."""
        yield self._state("start")
        yield from self._relax(TURNS_PER_STEP, fuse=False)
        if self.grain == "step":
            yield self._state("descent")
        for step in count(1):
            if self.lam2 >= target:
                break
            # Most fusions come early, so the default steps begin small.
            rung = target * (step / STEPS) ** 3 if delta is None else step * delta
            self.lam2 = rung if rung < target * (1 - 1e-12) else target
            if self.grain != "step":
                yield self._state("smoothing")
            yield from self._relax(TURNS_PER_STEP, fuse=True)
            yield from self._collapse(zeros=self.lam1 == 0)  # zeros may yet leave one by one
            if self.totals.any() or self.grain == "step":
                yield self._state("smoothing")
        yield from self._collapse(zeros=True)
        yield self._state("done")

    def _relax(self, turns: int, fuse: bool) -> Iterator[CycleState]:
        for _ in range(turns):
            for _ in range(SWEEPS_PER_TURN):
                rows, before_after = self._sweep(1)
                yield from self._report("descent", rows, before_after)
                if stalled := not len(rows):
                    break
            if fuse:
                rows, before_after = self._sweep(2)
                yield from self._report("fusion", rows, before_after)
                stalled = stalled and bool((rows[:, 0] == TRIED).all())
            if stalled:
                return

    def _sweep(self, width: int) -> tuple[Ints, Floats]:
        rows, before_after = np.empty((self.values.size, 5), np.int64), np.empty((self.values.size, 2))
        lams = self.problem.penalty(self.lam1), self.problem.penalty(self.lam2)
        groups, room = (self.columns, self.bounds, self.values), (np.empty(3), np.empty(3))
        made = sweep(*groups, self.residual, *lams, width, self.least, *room, rows, before_after)
        return rows[:made], before_after[:made]

    def _report(self, phase: Phase, rows: Ints, before_after: Floats) -> Iterator[CycleState]:
        """The states to yield for a finished sweep, at the requested grain."""
        if self.grain != "move":
            self.totals += np.bincount(rows[:, 0], minlength=len(KINDS))
            if self.grain == "sweep" and len(rows):
                yield self._state(phase)
            return
        beta = self._beta()
        spans = [slice(node, node + size + other_size) for _, node, _, size, other_size in rows.tolist()]
        for span, before in zip(spans[::-1], before_after[::-1, 0], strict=True):
            beta[span] = before
        for k, span in enumerate(spans):
            beta[span] = before_after[k, 1]
            self._list(rows[k : k + 1], before_after[k : k + 1])
            yield self._state(phase, beta)

    def _collapse(self, zeros: bool) -> Iterator[CycleState]:
        """Merge equal neighbours for good, adding up their columns."""
        values, bounds = self.values, self.bounds
        joins = np.concatenate(([False], (values[1:] == values[:-1]) & (zeros | (values[1:] != 0))))
        if not joins.any():
            return
        beta, kept = self._beta(), np.flatnonzero(~joins)
        for k in np.flatnonzero(joins):
            first, cut = bounds[kept[np.searchsorted(kept, k) - 1]], bounds[k]
            row = MERGED, first, cut, cut - first, bounds[k + 1] - cut
            self._list(np.array([row], np.int64), np.full((1, 2), values[k]))
            if self.grain == "move":
                self.bounds = self.bounds[self.bounds != cut]
                yield self._state("smoothing", beta)
        self.bounds, self.values = np.append(bounds[kept], bounds[-1]), values[kept]
        self.columns = np.add.reduceat(self.columns, kept)
        # Columns that cancel leave rounding errors, which descent would fit with a huge coefficient.
        masses = np.add.reduceat(self.problem.norms, self.bounds[:-1])
        self.columns[np.linalg.norm(self.columns, axis=1) <= _ROUNDING * masses] = 0.0
        self.residual = self.problem.y - self.values @ self.columns

    def _list(self, rows: Ints, before_after: Floats) -> None:
        self.totals[rows[0, 0]] += 1
        self.listed.append((rows, before_after * self.problem.beta_unit))

    def _beta(self) -> Floats:
        return np.repeat(self.values, np.diff(self.bounds))

    def _state(self, phase: Phase, beta: Floats | None = None) -> CycleState:
        problem = self.problem
        beta = self._beta() if beta is None else beta
        residual = (problem.y - beta @ problem.columns) * problem.y_unit
        beta = beta * problem.beta_unit
        penalty = self.lam1 * float(np.abs(beta).sum()) + self.lam2 * float(np.abs(np.diff(beta)).sum())
        rows, before_after = zip((np.empty((0, 5), np.int64), np.empty((0, 2))), *self.listed, strict=True)
        events = CycleEvents.of(np.concatenate(rows), np.concatenate(before_after), self.totals)
        self.listed, self.totals = [], np.zeros_like(self.totals)
        n_groups = self.bounds.size - 1
        groups = np.repeat(np.arange(n_groups, dtype=np.int32), np.diff(self.bounds))
        objective = float(residual @ residual) / 2 + penalty
        return CycleState(self.lam2, phase, beta, groups, n_groups, objective, events, groups)


def _checked_start(start: ArrayLike, p: int) -> Floats:
    values = checks.real_array("start", start)
    if values.shape != (p,):
        raise ValueError(
            f"start must have a value for each of the {p} columns of X, not shape {values.shape}"
        )
    if (wrong := ~(np.abs(values) <= _LARGEST_START)).any():
        raise ValueError(f"start must be finite and within ±{_LARGEST_START:g}, not {values[wrong][0]}")
    return values
