"""The paper's Figure 4: two neighbours of a 100-point problem, with the other 98 held at their optimum."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from bokeh.models import ColumnDataSource

import solvers
from explorer.examples.typed import as_text
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.landscape import ContourMap, Landscape, Objective
from explorer.plots.scripts import script
from explorer.plots.sketch import Sketch, stacked_height
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from explorer.widgets.switch import switch
from solvers.arrays import Floats
from solvers.cycle.coordinate import minimise

PAIR = slice(62, 64)
Y = np.random.default_rng(4).normal(0.6, 0.4, 100).round(2)
Y[PAIR] = -3.9, -3.8
WINDOW = (-4.5, 0.5)
_AXES = ("β₆₃", "β₆₄")
_LASSO_X = np.linalg.cholesky([[1, -0.7], [-0.7, 1]]).T  # unit columns whose valley lies along the diagonal
_LASSO_Y = _LASSO_X @ [-3.2, -3.2]


@dataclass(frozen=True, eq=False)
class Result:
    """`slide` holds the ends of the fusion move, if it was made. `at` is where things finally rest.

    `beta` is the whole fit, with the pair there.
    """

    objective: Objective
    fused: ContourMap
    lasso: ContourMap
    slide: Floats
    at: Floats
    beta: Floats


class Stuck(Lesson):
    settings = ("a", "b", "lam1", "lam2", "fuse")

    a = param.Number(-4.1, bounds=WINDOW, step=0.05, label="start β₆₃")
    b = param.Number(-1.7, bounds=WINDOW, step=0.05, label="start β₆₄")
    lam1 = param.Number(0.1, bounds=(0, 1), step=0.02, label="λ₁")
    lam2 = param.Number(1.3, bounds=(0, 2), step=0.02, label="λ₂")
    fuse = param.Boolean(False, label="Fusion move")

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher)
        self.param.watch(lambda *_: self.param.update(fuse=False), ["a", "b"])

    @staticmethod
    def solve(a: float, b: float, lam1: float, lam2: float, fuse: bool) -> Result:
        best = solvers.fused_lasso(Y, lam1, lam2).beta
        y, outer = Y[PAIR], best[[PAIR.start - 1, PAIR.stop]]

        def objective(a: Any, b: Any) -> Any:
            jumps = abs(a - outer[0]) + abs(a - b) + abs(b - outer[1])
            return ((a - y[0]) ** 2 + (b - y[1]) ** 2) / 2 + lam1 * (abs(a) + abs(b)) + lam2 * jumps

        def move(data: Floats, neighbours: Any, current: float) -> float:
            kinks, strengths = np.array([0.0, *neighbours]), np.array([data.size * lam1, lam2, lam2], float)
            return minimise(float(data.size), float(data.sum()), kinks, strengths, 3, float(current))

        route = [np.array([a, b], float)]
        while len(route) < 3 or (route[-1] != route[-3]).any():
            point, j = route[-1].copy(), (len(route) - 1) % 2
            point[j] = move(y[j : j + 1], (outer[j], point[1 - j]), point[j])
            route.append(point)
        fused = ContourMap.of(objective, WINDOW, np.array(route), best[PAIR])
        at, slide = route[-1], np.zeros((0, 2))
        if fuse and fused.stuck:
            at = np.full(2, move(y, outer, at[0]))
            slide = np.array([route[-1], at])
        beta = np.concatenate([best[: PAIR.start], at, best[PAIR.stop :]])
        return Result(objective, fused, _lasso(a, b, lam1), slide, at, beta)

    def caption(self) -> str:
        result = self.result
        gap = number(result.fused.reached - result.fused.least, 3)
        if result.slide.size:
            left = result.objective(*result.at) - result.fused.least
            end = "reaches the minimum" if left < 1e-9 else f"leaves {number(left, 3)}"
            return f"Moving both together slides down the crease, and {end}."
        if result.fused.stuck:
            return f"Stuck on the crease, {gap} above the minimum, yet lowest in both slices."
        return "From this start, single moves happen to reach the minimum."

    def explorer_link(self) -> dict[str, Any]:
        return {
            "page": "signal",
            "example": "typed",
            "values": as_text(Y),
            "lam1": self.lam1,
            "lam2": self.lam2,
        }

    @staticmethod
    def draw(view: "LessonView[Stuck]") -> tuple[Any, list[Any]]:
        state, (low, high) = view.state, WINDOW
        positions = np.arange(1, Y.size + 1)
        data = Sketch("data", "The data, and the fit where descent stops", ("", ""), (0, 101), (low - 0.4, 2))
        data.figure.yaxis.ticker.desired_num_ticks = 3
        data.add("band", "rect", fill_color=theme.LAM2, fill_alpha=0.14, line_color=None)
        data.set("band", positions[PAIR].mean(), 0, 2, 20)
        data.add("y", "scatter", color=theme.DATA, size=5).set("y", positions, Y)
        data.add("fit", "step", mode="center", color=theme.FIT, line_width=2)
        data.add("pair", "scatter", color=theme.FIT, size=8)
        data.add(
            "name", "text", text_align="right", text_baseline="middle", x_offset=-8, text_color=theme.INK
        )
        data.set("name", PAIR.start, -2.5, ["β₆₃ and β₆₄ fit this dip"])
        fused = Landscape("fused", "The objective, as those two move", _AXES, WINDOW)
        lasso = Landscape("lasso", "A lasso, with no jump term", ("β₁", "β₂"), WINDOW)
        slices = [
            Sketch(f"slice{j}", f"Only {name} moves", (name, ""), WINDOW) for j, name in enumerate(_AXES)
        ]
        for part in slices:
            part.add("curve", "line", color=theme.INK, line_width=2).add(
                "at", "scatter", size=12, color=theme.FIT
            )
            part.figure.yaxis.ticker.desired_num_ticks = part.figure.xaxis.ticker.desired_num_ticks = 3
        fused.add("slide", "line", color=theme.LAM2, line_width=6).add(
            "ball", "scatter", size=13, color=theme.LAM2
        )
        line, ball = (fused.layers[layer].data_source for layer in ("slide", "ball"))
        line.syncable = ball.syncable = False
        ends = ColumnDataSource({"x": [], "y": []}, name="fusion-move")
        animate = script("lessons/slide.js", ends=ends, line=line, ball=ball)
        ends.js_on_change("data", animate)
        fused.figure.js_on_change("inner_width", animate)
        for landscape in fused, lasso:
            on_drag(landscape.figure, lambda _, x, y: place(state, a=x, b=y))

        def show(result: Result) -> None:
            data.set("fit", positions, result.beta)
            data.set("pair", positions[PAIR], result.at)
            fused.draw(result.fused, [(low, low, high, high)])
            lasso.draw(result.lasso, [(0, low, 0, high), (low, 0, high, 0)], named=False)
            ends.data = dict(zip("xy", result.slide.T, strict=True))
            for j, part in enumerate(slices):
                points = np.tile(result.at[:, None], 201)
                points[j] += np.linspace(-1.5, 1.5, 201)
                heights = result.objective(*points)
                part.set("curve", points[j], heights)
                part.set("at", result.at[j], result.objective(*result.at))
                theme.set_range(part.figure.x_range, (points[j, 0], points[j, -1]))
                theme.set_range(part.figure.y_range, theme.padded(heights.min(), heights.max(), 0.12))

        stacked_height(170, data.figure, *(part.figure for part in slices))
        view.follow(show)
        figure = layout.grid(
            '"data data data" 5fr "fused lasso lasso" 9fr "fused a b" 6fr / 3fr 1fr 1fr',
            data=data.figure,
            fused=fused.figure,
            a=slices[0].figure,
            b=slices[1].figure,
            lasso=lasso.figure,
        )
        sliders = [slider(view, name) for name in ("a", "b", "lam1", "lam2")]
        return figure, [
            *sliders,
            switch(view, "fuse", {"Make the fusion move": True}, min_width=210, height=38),
        ]


def _lasso(a: float, b: float, lam: float) -> ContourMap:
    def objective(a: Any, b: Any) -> Any:
        residuals = (y - x[0] * a - x[1] * b for x, y in zip(_LASSO_X, _LASSO_Y, strict=True))
        return sum(r**2 for r in residuals) / 2 + lam * (abs(a) + abs(b))

    plain: dict[str, Any] = {"standardize": False, "intercept": False}
    steps = solvers.descent_steps(
        _LASSO_X, _LASSO_Y, solvers.Lasso(), lam, start=[a, b], grain="move", **plain
    )
    best = solvers.regression_path(_LASSO_X, _LASSO_Y, solvers.Lasso(), [lam], tol=1e-12, **plain).betas[0]
    return ContourMap.of(objective, WINDOW, np.array([step.beta for step in steps]), best)


LESSON = Stuck
