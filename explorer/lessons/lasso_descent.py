"""The paper's Figure 2, and what correlation does to it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import param

from explorer.analysis.regress import Model
from explorer.examples.tables import diabetes
from explorer.pages.lessons.state import PlayedLesson
from explorer.pages.lessons.view import LessonView
from explorer.pages.regression.frames import descent_frames
from explorer.pages.regression.prepared import PreparedTable
from explorer.plots.distance_plot import distance_plot
from explorer.plots.dragging import on_drag
from explorer.plots.iterate_plot import IteratePlot
from explorer.plots.sketch import stacked_height
from explorer.runtime.frame_buffer import Frame
from explorer.widgets import layout
from explorer.widgets.player_bar import player_bar
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number

CLOSE = 0.03


@dataclass(frozen=True, eq=False)
class Result:
    """`sweeps` is how many it takes for every coefficient to come within `CLOSE` of the solution."""

    frames: list[Frame]
    names: tuple[str, ...]
    sweeps: int


def error(frame: Frame) -> float:
    iterate = frame.content.drawing
    return float(np.abs(iterate.beta - iterate.optimum).max())


class LassoDescent(PlayedLesson):
    settings = ("rho", "lam1")

    rho = param.Number(0.0, bounds=(0, 0.9), step=0.05, label="added correlation")
    lam1 = param.Number(88, bounds=(10, 600), step=1, label="λ₁")

    @staticmethod
    def solve(rho: float, lam1: float) -> Result:
        table = diabetes()
        common = np.random.default_rng(0).standard_normal((table.y.size, 1))
        X = np.sqrt(1 - rho) * table.X / table.X.std(axis=0) + np.sqrt(rho) * common
        prepared = PreparedTable.of(None, replace(table, X=X))
        frames: list[Frame] = []
        for frame in descent_frames(prepared, Model("lasso", 0, True), lam1, "sweep", start="univariate"):
            frames.append(frame)
            if error(frame) <= CLOSE:
                break
        return Result([*frames[:-1], replace(frames[-1], last=True)], table.names, len(frames) - 1)

    def caption(self) -> str:
        sweep = self.player.position if self.player.frame else self.result.sweeps
        off = number(error(self.frame or self.result.frames[-1]), 2)
        return f"After sweep {sweep} of {self.result.sweeps}, the largest error in a coefficient is {off}."

    def explorer_link(self) -> dict[str, Any] | None:
        return (
            None
            if self.rho
            else {"page": "regression", "example": "diabetes", "lam1": self.lam1, "mode": "cycle"}
        )

    @staticmethod
    def draw(view: "LessonView[LassoDescent]") -> tuple[Any, list[Any]]:
        state, plot = view.state, IteratePlot("Coefficients; ◇ marks the solution", "sweep (drag to scrub)")
        stacked_height(390, plot.figure)
        on_drag(plot.figure, lambda _, x, __: state.player.seek(round(x)), sideways=True)

        def show() -> None:
            if state.frame is not None:
                iterate, names = state.frame.content.drawing, state.result.names
                plot.draw(iterate.trail, iterate.optimum, names, names, state.result.sweeps)

        view.show(show, "result")
        view.show(show, "frame", of=state.player)
        figure = layout.grid(
            '"iterates distance" 1fr "bar bar" auto / 7fr 5fr',
            iterates=plot.figure,
            distance=distance_plot(view, state.player, ["objective"]),
            bar=player_bar(view, state.player, arrows=False),
        )
        return figure, [slider(view, "rho"), slider(view, "lam1")]


LESSON = LassoDescent
