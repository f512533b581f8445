"""Two observations on which repeated weighted medians do not solve the LAD-lasso."""

from typing import Any

import numpy as np
import param

import solvers
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.landscape import ContourMap, Landscape
from explorer.plots.sketch import Sketch, stacked_height
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number

X, Y = np.array([[2.0, -2], [1, 1]]), np.array([0.0, 2])
WINDOW = (-1.5, 3.0)
_AXES = ("β₁", "β₂")


def objective(a: Any, b: Any, lam: float) -> Any:
    return sum(abs(y - x[0] * a - x[1] * b) for x, y in zip(X, Y, strict=True)) + lam * (abs(a) + abs(b))


class LadStalls(Lesson):
    settings = ("a", "b", "lam1")

    a = param.Number(0.0, bounds=WINDOW, step=0.05, label="start β₁")
    b = param.Number(0.0, bounds=WINDOW, step=0.05, label="start β₂")
    lam1 = param.Number(0.1, bounds=(0, 1.5), step=0.05, label="λ₁")

    @staticmethod
    def solve(a: float, b: float, lam1: float) -> tuple[ContourMap, float]:
        plain: dict[str, Any] = {"standardize": False, "intercept": False}
        steps = solvers.descent_steps(X, Y, solvers.LADLasso(), lam1, start=[a, b], grain="move", **plain)
        best = solvers.regression_path(X, Y, solvers.LADLasso(), [lam1], **plain).betas[0]
        route = np.array([step.beta for step in steps])
        return ContourMap.of(lambda a, b: objective(a, b, lam1), WINDOW, route, best), lam1

    def caption(self) -> str:
        contour_map = self.result[0]
        if contour_map.stuck:
            reached, least = number(contour_map.reached, 3), number(contour_map.least, 3)
            return f"The medians stop at {reached}. The optimum is {least}."
        return f"From this start the medians reach the optimum, {number(contour_map.least, 3)}."

    @staticmethod
    def draw(view: "LessonView[LadStalls]") -> tuple[Any, list[Any]]:
        low, high = WINDOW
        land = Landscape("lad", "|2β₁ − 2β₂| + |2 − β₁ − β₂| + λ₁(|β₁| + |β₂|)", _AXES, WINDOW)
        titles = ("Only β₁ moves", "Only β₂ moves", "Both move, towards the minimum")
        cuts = [Sketch(f"slice{j}", title, ("", ""), (-1.5, 1.5)) for j, title in enumerate(titles)]
        for cut in cuts:
            cut.add("curve", "line", color=theme.INK, line_width=2).add(
                "at", "scatter", size=12, color=theme.FIT
            )
            cut.figure.yaxis.ticker.desired_num_ticks = 3
        on_drag(land.figure, lambda _, x, y: place(view.state, a=x, b=y))

        def show(result: tuple[ContourMap, float]) -> None:
            contour_map, lam = result
            land.draw(contour_map, [(low, low, high, high), (low, 2 - low, high, 2 - high)])
            at, steps = contour_map.route[-1], np.linspace(-1.5, 1.5, 301)
            towards = contour_map.optimum - at if contour_map.stuck else np.ones(2)
            for cut, direction in zip(cuts, [*np.eye(2), towards], strict=True):
                a, b = (at + steps[:, None] * direction).T
                heights = objective(a, b, lam)
                cut.set("curve", steps, heights)
                cut.set("at", 0, contour_map.reached)
                theme.set_range(cut.figure.y_range, theme.padded(0, heights.max()))

        stacked_height(150, *(cut.figure for cut in cuts))
        view.follow(show)
        cells = dict(zip("abc", (cut.figure for cut in cuts), strict=True))
        figure = layout.grid('"land a" 1fr "land b" 1fr "land c" 1fr / 3fr 2fr', land=land.figure, **cells)
        return figure, [slider(view, name) for name in view.state.settings]


LESSON = LadStalls
