"""The paper's objective (23), scored on a fit that the visitor draws."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param

import solvers
from explorer.examples.typed import as_text
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView, prose
from explorer.plots import theme
from explorer.plots.dragging import Point, on_stroke
from explorer.plots.sketch import Sketch, stacked_height
from explorer.widgets import layout
from explorer.widgets.range_input import range_input, slider
from explorer.widgets.readouts import number
from explorer.widgets.switch import switch
from solvers.arrays import Floats

TRUTH = np.repeat([0, 3.0, 0, -2], 6)
Y = (TRUTH + np.random.default_rng(7).normal(0, 0.5, TRUTH.size)).round(1)
LOW, HIGH = -3.5, 4.5
NOTCH = 0.25  # Drawn levels snap to this, so that a hand can draw a flat run.
_X = np.arange(1, Y.size + 1)
_ROWS = (
    ("misfit", "", "½ Σ (y<sub>i</sub> − β<sub>i</sub>)²", "var(--muted)"),
    ("size", "+", "λ₁ Σ |β<sub>i</sub>|", "var(--lam1)"),
    ("jumps", "+", "λ₂ Σ |β<sub>i</sub> − β<sub>i−1</sub>|", "var(--lam2)"),
    ("objective", "=", "", "var(--ink)"),
)


@dataclass(frozen=True, eq=False)
class Scored:
    """`terms` are the misfit, and the prices of the size and of the jumps."""

    beta: Floats
    terms: tuple[float, float, float]

    @classmethod
    def of(cls, beta: Floats, lam1: float, lam2: float) -> "Scored":
        misfit, size, jumps = np.square(Y - beta).sum() / 2, np.abs(beta).sum(), np.abs(np.diff(beta)).sum()
        return cls(beta, (misfit, lam1 * size, lam2 * jumps))

    @property
    def total(self) -> float:
        return sum(self.terms)


@dataclass(frozen=True, eq=False)
class Result:
    """`best` is the solver's fit, once it is asked for."""

    drawn: Scored
    best: Scored | None


class Problem(Lesson):
    settings = ("values", "lam1", "lam2", "solved")

    values = param.NumericTuple((0.0,) * Y.size)
    lam1 = param.Number(0.1, bounds=(0, 3), step=0.05, label="λ₁")
    lam2 = param.Number(1.0, bounds=(0, 12), step=0.1, label="λ₂")
    solved = param.Boolean(False, label="Solver")
    first = param.Integer(7, bounds=(1, Y.size), step=1, label="from")
    last = param.Integer(12, bounds=(1, Y.size), step=1, label="to")

    @staticmethod
    def solve(values: tuple[float, ...], lam1: float, lam2: float, solved: bool) -> Result:
        best = Scored.of(solvers.fused_lasso(Y, lam1, lam2).beta, lam1, lam2) if solved else None
        return Result(Scored.of(np.clip(np.array(values, float), LOW, HIGH), lam1, lam2), best)

    def caption(self) -> str:
        drawn, best = self.result.drawn, self.result.best
        if best is None:
            return f"Your fit scores {number(drawn.total)}. Draw on the plot to lower that."
        if drawn.total - best.total < 1e-9:
            return f"Your fit is the solver's. Nothing scores below {number(best.total)}."
        return (
            f"The solver scores {number(best.total)} to your {number(drawn.total)}. Flat runs:"
            f" {1 + np.count_nonzero(np.diff(best.beta))}. Points at exactly zero: {np.sum(best.beta == 0)}."
        )

    def explorer_link(self) -> dict[str, Any]:
        data = {"page": "signal", "example": "typed", "values": as_text(Y)}
        return {**data, "lam1": self.lam1, "lam2": self.lam2}

    def paint(self, previous: Point | None, point: Point) -> None:
        """Put the fit on the line between two points. A quick hand skips columns."""
        x, y = np.array(sorted([previous or point, point])).T
        crossed = slice(*np.clip(x.round().astype(int), 1, Y.size) - [1, 0])
        values = np.array(self.values, float)
        values[crossed] = (np.interp(_X[crossed], x, y).clip(LOW, HIGH) / NOTCH).round() * NOTCH + 0.0
        self.values = tuple(values.tolist())

    @staticmethod
    def draw(view: "LessonView[Problem]") -> tuple[Any, list[Any]]:
        state = view.state
        pad = Sketch("pad", "", ("position i", "value"), (0.5, Y.size + 0.5), (LOW - 0.1, HIGH + 0.1))
        pad.add("size", "rect", fill_color=theme.LAM1, fill_alpha=0.12, line_color=None)
        pad.add("misfit", "segment", color=theme.DATA, line_width=1.5)
        pad.add("drawn", "segment", color=theme.INK, line_width=3.5)
        pad.add("jumps", "segment", color=theme.LAM2, line_width=3.5)
        pad.add("best", "step", mode="center", color=theme.FIT, line_width=3.5)
        pad.add("y", "scatter", color=theme.MUTED, size=9).set("y", _X, Y)
        pad.add("chosen", "segment", color=theme.INK, line_width=6, line_alpha=0.25)
        pad.legend("above", y="data y", drawn="your fit β", best="the solver's")
        pad.figure.styles = {**pad.figure.styles, "cursor": "crosshair"}
        stacked_height(330, pad.figure)
        on_stroke(pad.figure, state.paint)
        table = prose("terms")

        def show(result: Result) -> None:
            beta = result.drawn.beta
            pad.set("size", _X, beta / 2, np.ones(Y.size), np.abs(beta))
            pad.set("misfit", _X, Y, _X, beta)
            pad.set("drawn", _X - 0.5, beta, _X + 0.5, beta)
            pad.set("jumps", _X[1:] - 0.5, beta[:-1], _X[1:] - 0.5, beta[1:])
            best = (
                ([], [])
                if result.best is None
                else (np.arange(Y.size + 2), np.pad(result.best.beta, 1, "edge"))
            )
            pad.set("best", *best)
            table.object = _table(result)

        level = range_input("level", LOW, HIGH, NOTCH, label="draw at", min_width=theme.letters(12))
        level.on_msg(lambda e: state.paint((state.first, float(e.data)), (state.last, float(e.data))))

        def show_chosen() -> None:
            left, right = sorted([state.first, state.last])
            pad.set("chosen", left - 0.5, LOW, right + 0.5, LOW)
            level.value = state.values[state.first - 1]

        view.follow(show)
        view.show(show_chosen, "values", "first", "last")
        figure = layout.grid('"pad" minmax(0, 1fr) "terms" auto / 100%', "2px", pad=pad.figure, terms=table)
        solve = switch(view, "solved", {"Let the solver try": True}, min_width=theme.letters(19), height=38)
        by_key = [slider(view, "first"), slider(view, "last"), level]
        return figure, [solve, slider(view, "lam2"), slider(view, "lam1"), *by_key]


def _table(result: Result) -> str:
    """The objective, a term to a row, with a bar for its value in each fit."""

    def cell(fit: Scored | None, row: int) -> str:
        if fit is None:
            return "<td>?</td>"
        value = (*fit.terms, fit.total)[row]
        share = value / max(result.drawn.total, np.square(Y).sum() / 2)
        return f'<td><span>{number(round(value, 2))}</span><i style="width: {60 * share:.1f}%"></i></td>'

    rows = "".join(
        f'<tr style="color: {colour}"><th scope="row"><span>{sign}</span>{name} <var>{formula}</var></th>'
        f"{cell(result.drawn, row)}{cell(result.best, row)}</tr>"
        for row, (name, sign, formula, colour) in enumerate(_ROWS)
    )
    return f"<table><tr><td></td><th>your fit</th><th>the solver's</th></tr>{rows}</table>"


LESSON = Problem
