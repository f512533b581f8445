"""The paper's Figure 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param

import solvers
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.sketch import Sketch
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from solvers.arrays import Floats

WINDOW = (-3.0, 3.0)
GRID = np.linspace(-3, 3, 601)


@dataclass(frozen=True, eq=False)
class Result:
    z: float
    lam: float
    estimate: float
    thresholded: Floats

    def objective(self, beta: Any) -> Any:
        return (beta - self.z) ** 2 / 2 + self.lam * abs(beta)


class SoftThreshold(Lesson):
    settings = ("z", "lam1")

    z = param.Number(2.0, bounds=WINDOW, step=0.05, label="least-squares coefficient")
    lam1 = param.Number(1.0, bounds=(0, 2.5), step=0.05, label="λ₁")

    @staticmethod
    def solve(z: float, lam1: float) -> Result:
        *curve, estimate = solvers.fused_lasso([*GRID, z], lam1, 0).beta
        return Result(z, lam1, float(estimate), np.array(curve))

    def caption(self) -> str:
        z, lam, estimate = (
            number(value, 3) for value in (self.result.z, self.result.lam, self.result.estimate)
        )
        if self.result.estimate == 0:
            return f"{z} is within λ₁ = {lam} of zero, so the lasso estimate is exactly 0."
        return f"The lasso moves {z} towards zero by λ₁ = {lam}, to {estimate}."

    @staticmethod
    def draw(view: "LessonView[SoftThreshold]") -> tuple[Any, list[Any]]:
        bowl = Sketch("bowl", "The objective", ("β", "objective"), WINDOW, (-0.3, 9))
        bowl.add("squares", "line", color=theme.DATA, line_width=2, line_dash=[6, 4])
        bowl.add("curve", "line", color=theme.INK, line_width=3)
        rule = Sketch(
            "rule", "The soft-threshold", ("least-squares coefficient", "lasso estimate"), WINDOW, WINDOW
        )
        rule.add("identity", "line", color=theme.DATA, line_width=2, line_dash=[6, 4]).set(
            "identity", GRID, GRID
        )
        rule.add("limits", "vspan", color=theme.LAM1, line_dash="dotted", line_width=2)
        rule.add("curve", "line", color=theme.INK, line_width=3)
        for sketch in bowl, rule:
            sketch.add("link", "line", color=theme.LAM1, line_width=3)
            sketch.add("z", "scatter", size=18, fill_color="white", line_color=theme.MUTED, line_width=4)
            sketch.add("estimate", "scatter", marker="diamond", size=22, color=theme.FIT)
            on_drag(sketch.figure, lambda _, x, __: place(view.state, z=x), sideways=True)
        bowl.legend("above", squares="misfit alone", z="least squares", estimate="lasso")
        rule.legend("above", limits="±λ₁")

        def show(result: Result) -> None:
            z, estimate = result.z, result.estimate
            bowl.set("squares", GRID, (GRID - z) ** 2 / 2)
            bowl.set("curve", GRID, result.objective(GRID))
            bowl.set("z", z, 0)
            bowl.set("link", [z, estimate, estimate], [0, 0, result.objective(estimate)])
            bowl.set("estimate", estimate, result.objective(estimate))
            rule.set("curve", GRID, result.thresholded)
            rule.set("limits", [-result.lam, result.lam])
            rule.set("z", z, z)
            rule.set("link", [z, z], [z, estimate])
            rule.set("estimate", z, estimate)

        view.follow(show)
        return layout.row(bowl.figure, rule.figure), [slider(view, "z"), slider(view, "lam1")]


LESSON = SoftThreshold
