"""The taut string: any string in the tube gives both a fit and a floor under the objective."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param

import solvers
from explorer.examples.typed import as_text
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag
from explorer.plots.sketch import Sketch, stacked_height
from explorer.widgets import layout
from explorer.widgets.range_input import range_input, slider
from explorer.widgets.readouts import number
from solvers.arrays import Floats

Y = np.array([1.8, 0.2, 1.6, -1.9, -0.4, -2.1, -1.0, 1.7, 0.1, 1.2])
SUMS = np.append(0, Y.cumsum())
PULLS = np.linspace(0, 1, 21)
_KNOTS = np.arange(SUMS.size)
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class String:
    """`offsets` place the inner knots in the tube, from −1 on its lower wall to 1 on its upper."""

    offsets: Floats
    lam2: float

    @property
    def heights(self) -> Floats:
        return SUMS + self.lam2 * np.pad(self.offsets, 1)

    @property
    def beta(self) -> Floats:
        return np.diff(self.heights)

    @property
    def objective(self) -> float:
        return float(np.square(Y - self.beta).sum() / 2 + self.lam2 * np.abs(np.diff(self.beta)).sum())

    @property
    def floor(self) -> float:
        """The dual objective."""
        return float(Y @ Y - self.beta @ self.beta) / 2

    @property
    def slack(self) -> Floats:
        """Each inner knot's part of objective − floor: none if it is straight, or bends round a wall."""
        bends = np.diff(self.beta)
        return self.lam2 * (np.abs(bends) - self.offsets * bends)


@dataclass(frozen=True, eq=False)
class Result:
    """`tightening` has the string at each of `PULLS`."""

    string: String
    pull: float
    tightening: list[String]


class Certificate(Lesson):
    settings = ("offsets", "pull", "lam2")

    offsets = param.NumericTuple((0.0,) * (Y.size - 1))
    pull = param.Number(0.0, bounds=(0, 1), step=0.05, label="pull tight")
    lam2 = param.Number(1.0, bounds=(0.1, 2), step=0.05, label="λ₂")
    knot = param.Integer(3, bounds=(1, Y.size - 1), step=1, label="knot")

    @staticmethod
    def solve(offsets: tuple[float, ...], pull: float, lam2: float) -> Result:
        loose = np.clip(np.array(offsets, float), -1, 1)
        taut = ((solvers.fused_lasso(Y, 0, lam2).beta - Y).cumsum()[:-1] / lam2).clip(-1, 1)
        string, *tightening = (String(loose + share * (taut - loose), lam2) for share in (pull, *PULLS))
        return Result(string, pull, tightening)

    def caption(self) -> str:
        string = self.result.string
        objective, gap = number(string.objective), string.slack.sum() / string.objective
        if gap < _ROUNDING:
            return (
                f"Taut. The objective and the floor are both {objective}: the gap is 0, and no fit is better."
            )
        return (
            f"This fit scores {objective}, and none can score below {number(string.floor)}:"
            f" a gap of {number(100 * gap, 3)}% of the objective."
        )

    def explorer_link(self) -> dict[str, Any]:
        return {"page": "signal", "example": "typed", "values": as_text(Y), "lam1": 0, "lam2": self.lam2}

    def move(self, index: int, offset: float) -> None:
        """Move one inner knot, and leave the others where the pull had brought them."""
        if self.result is None:
            return
        offsets = self.result.string.offsets.round(6).tolist() if self.pull else list(self.offsets)
        offsets[index] = round(min(max(offset, -1), 1), 2)
        self.param.update(offsets=tuple(offsets), pull=0, knot=index + 1)

    @staticmethod
    def draw(view: "LessonView[Certificate]") -> tuple[Any, list[Any]]:
        state, inner = view.state, _KNOTS[1:-1]
        tube = Sketch("tube", "A string in the tube", ("i", "running sum"), (-0.3, Y.size + 0.3))
        tube.add("walls", "varea", fill_color=theme.LAM2, fill_alpha=0.22)
        tube.add("sums", "line", color=theme.DATA, line_width=2, line_dash=[4, 4]).set("sums", _KNOTS, SUMS)
        tube.add("string", "line", color=theme.FIT, line_width=3.5)
        tube.add("knots", "scatter", size=14, fill_color="white", line_color=theme.FIT, line_width=3)
        tube.add("slack", "scatter", size=14, color=theme.INK)
        tube.legend("above", sums="sum of y", walls="± λ₂", slack="adds to the gap")
        fit = Sketch("slopes", "Its slopes are a fit", ("i", "value"), (0.5, Y.size + 0.5))
        fit.add("beta", "step", mode="center", color=theme.FIT, line_width=3)
        fit.add("y", "scatter", color=theme.MUTED, size=8).set("y", _KNOTS[1:], Y)
        bounds = Sketch("bounds", "The optimum lies between", ("pull", ""), (-0.04, 1.04))
        bounds.add("objective", "line", color=theme.FIT, line_width=3)
        bounds.add("floor", "line", color=theme.LAM2, line_width=3, line_dash=[6, 3])
        bounds.add("gap", "line", color=theme.INK, line_width=3).add(
            "ends", "scatter", color=theme.INK, size=9
        )
        bounds.legend("above", objective="objective", floor="floor", gap="gap")

        def grab(index: int, _: float, y: float) -> None:
            state.move(index, float(y - SUMS[index + 1]) / state.lam2)

        on_drag(tube.figure, grab, lambda: [(knot, 0) for knot in inner])
        place = range_input("offset", -1, 1, 0.05, label="its place", min_width=theme.letters(15))
        place.on_msg(lambda event: state.move(state.knot - 1, float(event.data)))

        def show(result: Result) -> None:
            string, reach = result.string, result.string.lam2 * np.pad(np.ones(inner.size), 1)
            heights, loose = string.heights, inner[string.slack > _ROUNDING]
            tube.set("walls", _KNOTS, SUMS - reach, SUMS + reach)
            tube.set("string", _KNOTS, heights)
            tube.set("knots", inner, heights[inner])
            tube.set("slack", loose, heights[loose])
            theme.set_range(tube.figure.y_range, theme.padded((SUMS - reach).min(), (SUMS + reach).max()))
            fit.set("beta", np.arange(Y.size + 2), np.pad(string.beta, 1, "edge"))
            tallest = max(np.abs(string.beta).max(), np.abs(Y).max())
            theme.set_range(fit.figure.y_range, theme.padded(-tallest, tallest))
            above, below = np.array([(each.objective, each.floor) for each in result.tightening]).T
            bounds.set("objective", PULLS, above)
            bounds.set("floor", PULLS, below)
            for layer in "gap", "ends":
                bounds.set(layer, [result.pull] * 2, [string.floor, string.objective])
            theme.set_range(bounds.figure.y_range, theme.padded(below.min(), above.max(), 0.1))

        def show_knot() -> None:
            if state.result is not None:
                place.value = float(state.result.string.offsets[state.knot - 1])

        stacked_height(380, tube.figure)
        view.follow(show)
        view.show(show_knot, "result", "knot")
        cells = {"tube": tube.figure, "bounds": bounds.figure, "fit": fit.figure}
        figure = layout.grid('"tube fit" 1fr "tube bounds" 1fr / 3fr 2fr', **cells)
        return figure, [slider(view, "pull"), slider(view, "lam2"), slider(view, "knot"), place]


LESSON = Certificate
