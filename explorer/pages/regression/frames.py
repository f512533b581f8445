"""Plain coordinate descent on a regression, as the player's frames."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import solvers
from explorer.analysis.regress import Model
from explorer.pages.cycle.frames import CycleInput, CycleStep, cycle_frames
from explorer.pages.regression.prepared import PreparedTable
from explorer.plots.distance_plot import relative_distance
from explorer.runtime.frame_buffer import Frame
from explorer.widgets.readouts import number
from solvers.arrays import Floats, Ints

MOST_FOLLOWED = 12
_MOST_TRAIL = 200
_MOST_MOVE_BY_MOVE = 12


@dataclass(frozen=True, eq=False)
class Iterate:
    """Coefficients on the penalised scale. `trail` has rows of (state, values of `followed`)."""

    beta: Floats
    optimum: Floats
    moved: Ints
    followed: Ints
    trail: Floats


class _Trail:
    """The history of the largest coefficients, thinned as it grows."""

    def __init__(self, optimum: Floats) -> None:
        self._optimum = optimum
        self._followed = np.sort(np.argsort(-np.abs(optimum), kind="stable")[:MOST_FOLLOWED])
        self._rows: list[Floats] = []
        self._index, self._stride = 0, 1

    def extend(self, beta: Floats, moved: Ints) -> Iterate:
        row = np.r_[self._index, beta[self._followed]]
        iterate = Iterate(beta, self._optimum, moved, self._followed, np.array([*self._rows, row]))
        if len(self._rows) >= _MOST_TRAIL:
            self._rows, self._stride = self._rows[::2], 2 * self._stride
        if self._index % self._stride == 0:
            self._rows.append(row)
        self._index += 1
        return iterate


def descent_frames(
    prepared: PreparedTable, model: Model, lam: float, grain: str, start: str | None = None
) -> Iterator[Frame]:
    table, standardize = prepared.table, model.standardize
    if grain == "auto":
        grain = "move" if table.X.shape[1] <= _MOST_MOVE_BY_MOVE and not model.spec.cycle else "step"
    if model.spec.cycle:
        yield from _fused_frames(prepared, model, lam, grain)
        return
    penalty = model.build(table)
    exact = solvers.regression_path(table.X, table.y, penalty, [lam], standardize=standardize, tol=1e-12).at(
        lam
    )
    trail, before = _Trail(prepared.scaled(exact.beta, standardize)), None
    for step in solvers.descent_steps(
        table.X,
        table.y,
        penalty,
        lam,
        start=start,
        standardize=standardize,
        grain=grain.replace("step", "sweep"),
    ):
        beta = prepared.scaled(step.beta, standardize)
        moved = np.flatnonzero(beta != (beta if before is None else before))
        if before is None:
            log = "Start"
        elif step.column >= 0:
            j = step.column
            log = f"Sweep {step.sweep}: {table.names[j]} {number(before[j])} → {number(beta[j])}"
        else:
            log = (
                f"Sweep {step.sweep}: {moved.size:,} moved, by up to {number(np.abs(beta - before).max(), 2)}"
            )
        drawing = trail.extend(beta, moved if step.column >= 0 else moved[:0])
        moment = CycleStep(
            model.second, step.objective, exact.objective, int(np.count_nonzero(beta)), drawing
        )
        distance = relative_distance(step.objective, exact.objective)
        yield Frame(moment, "start" if before is None else "descent", (distance,), (log,), step.last)
        before = beta


def _fused_frames(prepared: PreparedTable, model: Model, lam1: float, grain: str) -> Iterator[Frame]:
    table = prepared.table
    # The cycle knows no intercept, so it gets centred data, on which the intercept is 0.
    X, y = table.X - table.X.mean(axis=0), table.y - table.y.mean()
    if model.standardize:
        X /= np.where(prepared.norms > 0, prepared.norms, 1)

    def exact(lam1: float, lam2: float) -> solvers.Fit:
        return solvers.fused_regression(X, y, lam1, lam2, intercept=False)

    trail = _Trail(exact(lam1, model.second).beta)
    cycle_input = CycleInput(
        y,
        {"X": X},
        exact,
        lambda beta: float(np.abs(np.diff(beta)).sum()),
        table.names.__getitem__,
        lambda state, focus, _: trail.extend(state.beta, np.flatnonzero(focus)),
    )
    return cycle_frames(cycle_input, lam1, model.second, grain=grain)
