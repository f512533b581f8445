"""The error against λ2, the two-fold validation of the paper's §6.1, and the shrinkage of a short event."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import param

import solvers
from explorer.examples.typed import as_text
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.sketch import Sketch
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from explorer.widgets.switch import switch
from solvers.arrays import Floats

HEIGHT, EVENT = 4.0, slice(120, 124)
TRUTH = np.repeat([0, 2.5, 0, HEIGHT, 0, -2], [40, 50, 30, 4, 36, 40])
HIGHEST = 12
LAMS = np.linspace(0, HIGHEST, 121).round(1)
_X = np.arange(1, TRUTH.size + 1)


@dataclass(frozen=True, eq=False)
class Curves:
    """Mean squared errors at each of `LAMS`: from the truth, and of the odd points' fit on the even ones."""

    y: Floats
    true: Floats
    validation: Floats

    @property
    def best(self) -> float:
        return float(LAMS[self.true.argmin()])

    @property
    def chosen(self) -> float:
        return float(LAMS[self.validation.argmin()])


@dataclass(frozen=True, eq=False)
class Result:
    curves: Curves
    lam2: float
    beta: Floats


@functools.cache
def curves(seed: int) -> Curves:
    y = (TRUTH + np.random.default_rng(seed).standard_normal(TRUTH.size)).round(2)

    def errors(fitted: Floats, target: Floats) -> Floats:
        return np.array([np.square(solvers.fused_lasso(fitted, 0, lam).beta - target).mean() for lam in LAMS])

    return Curves(y, errors(y, TRUTH), errors(y[::2], y[1::2]))


class ChoosingLambda(Lesson):
    settings = ("lam2", "seed", "refit")

    lam2 = param.Number(0.5, bounds=(0, HIGHEST), step=0.1, label="λ₂")
    seed = param.Integer(1, bounds=(1, 20), step=1, label="noise sample")
    refit = param.Boolean(False, label="Refit")

    @staticmethod
    def solve(lam2: float, seed: int, refit: bool) -> Result:
        scored = curves(seed)
        fit = solvers.fused_lasso(scored.y, 0, lam2)
        return Result(scored, lam2, solvers.refit(scored.y, fit) if refit else fit.beta)

    def caption(self) -> str:
        result = self.result
        return (
            f"Validation picks λ₂ = {number(result.curves.chosen)}; the truth would pick"
            f" {number(result.curves.best)}. At {number(result.lam2)}, the event of height {number(HEIGHT)}"
            f" is fitted as {number(result.beta[EVENT].mean(), 2)}."
        )

    def explorer_link(self) -> dict[str, Any] | None:
        if self.result is None:
            return None
        data = {"page": "signal", "example": "typed", "values": as_text(self.result.curves.y)}
        return {**data, "lam1": 0, "lam2": self.lam2, "refit": self.refit}

    @staticmethod
    def draw(view: "LessonView[ChoosingLambda]") -> tuple[Any, list[Any]]:
        signal = Sketch("signal", "", ("position", "value"), (0, TRUTH.size + 1), (-5, 7))
        signal.add("y", "scatter", color=theme.DATA, size=4)
        signal.add("truth", "step", mode="center", color=theme.INK, line_width=1.5).set("truth", _X, TRUTH)
        signal.add("fit", "step", mode="center", color=theme.FIT, line_width=3)
        signal.add("name", "text", text_color=theme.INK, text_baseline="middle", x_offset=8)
        signal.set("name", EVENT.stop, HEIGHT, ["short event"])
        signal.legend("above", y="data", truth="truth", fit="fit")
        errors = Sketch("errors", "", ("λ₂ (drag to move)", "mean squared error"), (-0.1, HIGHEST + 0.1))
        errors.add("cursor", "vspan", color=theme.LAM2, line_width=3)
        errors.add("true", "line", color=theme.INK, line_width=3)
        errors.add("validation", "line", color=theme.DETECTED, line_width=3, line_dash=[6, 3])
        errors.add("least", "scatter", marker="star", size=19, fill_color=theme.GAIN, line_color=theme.INK)
        errors.legend("above", true="from the truth", validation="validation", least="lowest")
        on_drag(errors.figure, lambda _, x, __: place(view.state, lam2=x), sideways=True)

        def show(result: Result) -> None:
            scored = result.curves
            signal.set("y", _X, scored.y)
            signal.set("fit", _X, result.beta)
            errors.set("true", LAMS, scored.true)
            errors.set("validation", LAMS, scored.validation)
            errors.set("least", [scored.best, scored.chosen], [scored.true.min(), scored.validation.min()])
            errors.set("cursor", result.lam2)
            theme.set_range(errors.figure.y_range, (0, 1.05 * scored.validation.max()))

        view.follow(show)
        figure = layout.grid('"signal" 1fr "errors" 1fr / 100%', signal=signal.figure, errors=errors.figure)
        refit = switch(view, "refit", {"Refit the runs": True}, min_width=theme.letters(16), height=38)
        return figure, [slider(view, "lam2"), slider(view, "seed"), refit]


LESSON = ChoosingLambda
