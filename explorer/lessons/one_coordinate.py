"""The paper's Figure 6."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param

from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.sketch import Sketch, stacked_height
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from solvers.arrays import Floats
from solvers.cycle.coordinate import minimise

WINDOW = (-4.0, 4.0)
_HANDLES = ("left", "y", "right")
_BREAKS = ("left neighbour", "zero", "right neighbour")


@dataclass(frozen=True, eq=False)
class Result:
    """The slope is linear between `edges`, from `starts` to `ends`. `kinks` are in the order of `_BREAKS`."""

    y: float
    kinks: Floats
    edges: Floats
    starts: Floats
    ends: Floats
    best: float


class OneCoordinate(Lesson):
    settings = (*_HANDLES, "lam1", "lam2")

    left = param.Number(1.5, bounds=WINDOW, step=0.05, label="left neighbour")
    y = param.Number(2.6, bounds=WINDOW, step=0.05, label="data point")
    right = param.Number(-1.5, bounds=WINDOW, step=0.05, label="right neighbour")
    lam1 = param.Number(0.3, bounds=(0, 1.5), step=0.05, label="λ₁")
    lam2 = param.Number(0.8, bounds=(0, 2), step=0.05, label="λ₂")

    @staticmethod
    def solve(left: float, y: float, right: float, lam1: float, lam2: float) -> Result:
        kinks, strengths = np.array([left, 0.0, right]), np.array([lam2, lam1, lam2], float)
        edges = np.unique([WINDOW[0] - 1, *kinks, WINDOW[1] + 1])
        pull = np.sign((edges[:-1] + edges[1:])[:, None] / 2 - kinks) @ strengths
        best = minimise(1.0, float(y), kinks.copy(), strengths.copy(), 3, float(y))
        return Result(y, kinks, edges, edges[:-1] - y + pull, edges[1:] - y + pull, best)

    def caption(self) -> str:
        best = self.result.best
        for name, kink in zip(_BREAKS, self.result.kinks, strict=True):
            if best == kink:
                where = name if name == "zero" else f"the {name}"
                return f"The slope jumps across zero, so the best value is exactly at {where}."
        return f"The slope passes through zero between its jumps, at {number(best, 3)}."

    @staticmethod
    def draw(view: "LessonView[OneCoordinate]") -> tuple[Any, list[Any]]:
        state = view.state
        points = Sketch("points", "Three neighbours", ("", "value"), (-1.6, 1.6), theme.padded(*WINDOW))
        points.figure.xaxis.update(ticker=[-1, 0, 1], major_label_overrides={-1: "i − 1", 0: "i", 1: "i + 1"})
        points.add("steps", "step", mode="center", color=theme.FIT, line_width=2.5)
        slope = Sketch("slope", "The objective's slope", ("βᵢ", "slope"), WINDOW, (-8, 8))
        slope.add("zero", "hspan", color=theme.INK).set("zero", 0)
        slope.add("jumps", "segment", color=theme.LAM2, line_width=3, line_dash="dashed")
        slope.add("pieces", "segment", color=theme.INK, line_width=3.5)
        slope.add("names", "text", text_align="right", x_offset=-6, text_color=theme.LAM2)
        for sketch in points, slope:
            sketch.add(
                "neighbours",
                "scatter",
                marker="square",
                size=16,
                color=theme.LAM2,
                fill_color="white",
                line_width=4,
            )
            sketch.add("y", "scatter", size=18, fill_color="white", line_color=theme.MUTED, line_width=4)
            sketch.add("best", "scatter", marker="diamond", size=22, color=theme.FIT)
        slope.legend("above", neighbours="neighbour", y="data point", best="best value")

        def values() -> list[float]:
            return [getattr(state, name) for name in _HANDLES]

        on_drag(
            points.figure,
            lambda i, _, y: place(state, **{_HANDLES[i]: y}),
            lambda: list(enumerate(values(), -1)),
        )
        on_drag(
            slope.figure,
            lambda i, x, _: place(state, **{_HANDLES[i]: x}),
            lambda: [(x, 0) for x in values()],
            sideways=True,
        )

        def show(result: Result) -> None:
            left, _, right = result.kinks
            points.set("steps", [-1, 0, 1], [left, result.best, right])
            points.set("neighbours", [-1, 1], [left, right])
            slope.set("neighbours", [left, right], [0, 0])
            for layer, value in ("y", result.y), ("best", result.best):
                points.set(layer, 0, value)
                slope.set(layer, value, 0)
            inner = result.edges[1:-1]
            slope.set("pieces", result.edges[:-1], result.starts, result.edges[1:], result.ends)
            slope.set("jumps", inner, result.ends[:-1], inner, result.starts[1:])
            slope.set(
                "names",
                result.kinks,
                result.starts[np.searchsorted(result.edges, result.kinks)],
                ["left", "zero", "right"],
            )

        stacked_height(330, slope.figure)
        view.follow(show)
        figure = layout.grid('"points slope" 1fr / 1fr 2fr', points=points.figure, slope=slope.figure)
        sliders = [slider(view, name) for name in state.settings]
        sliders[_HANDLES.index("right")].min_width = theme.letters(23)  # its value has a minus sign
        return figure, sliders


LESSON = OneCoordinate
