"""The paper's Figure 7, with the three kinds of move side by side."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from bokeh.models import ColumnDataSource

import solvers
from explorer.data import Signal
from explorer.examples.typed import as_text
from explorer.pages.cycle.frames import focus
from explorer.pages.lessons.state import PlayedLesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.distance_plot import relative_distance
from explorer.plots.dragging import on_drag
from explorer.plots.group_plot import GroupPlot, Groups
from explorer.runtime.frame_buffer import Frame
from explorer.widgets import layout
from explorer.widgets.player_bar import player_bar
from explorer.widgets.range_input import range_input, slider
from explorer.widgets.readouts import number
from solvers.arrays import Floats

LAM1, REACH = 0.01, 2.5
RUNS = {"descent": "Descent alone", "fusion": "With pair fusion", "smoothing": "The smoothing cycle"}
_X = np.arange(1.0, 10)


@dataclass(frozen=True, eq=False)
class Result:
    """A frame's content is the state of each run, and its distances are theirs. A finished run waits."""

    signal: Signal
    optimum: Floats
    frames: list[Frame]


class ThreeCycles(PlayedLesson):
    settings = ("values", "lam2", "delta")

    values = param.NumericTuple((-0.2, -1.3, -0.9, 0.9, 1.4, 1.1, -0.5, -0.1, -0.3))
    lam2 = param.Number(1.2, bounds=(0, 2), step=0.05, label="λ₂")
    delta = param.Number(0.1, bounds=(0.02, 2), step=0.02, label="step δ")
    point = param.Integer(5, bounds=(1, 9), step=1, label="point")

    @staticmethod
    def solve(values: tuple[float, ...], lam2: float, delta: float) -> Result:
        y = np.array(values, float)
        best = solvers.fused_lasso(y, LAM1, lam2)
        runs = [
            list(solvers.smoothing_cycle(y, LAM1, lam2, grain="move", moves=moves, delta=step))
            for moves, step in zip(RUNS, (None, None, delta), strict=True)
        ]
        frames, count = [], max(map(len, runs))
        for index in range(count):
            states = [run[min(index, len(run) - 1)] for run in runs]
            values_now = (s.objective + (lam2 - s.lam2) * np.abs(np.diff(s.beta)).sum() for s in states)
            distances = tuple(relative_distance(value, best.objective) for value in values_now)
            frames.append(Frame(states, states[-1].phase, distances, last=index == count - 1))
        return Result(Signal(_X, y, "point", "value"), best.beta, frames)

    def caption(self) -> str:
        ends = zip(RUNS.values(), self.result.frames[-1].distances, strict=True)
        return " ".join(f"{name}: {_verdict(distance)}." for name, distance in ends)

    def explorer_link(self) -> dict[str, Any]:
        data = {"page": "signal", "example": "typed", "values": as_text(self.values)}
        return {**data, "lam1": LAM1, "lam2": self.lam2, "mode": "cycle", "delta": self.delta}

    def move(self, index: int, value: float) -> None:
        values = list(self.values)
        values[index] = round(min(max(value, -REACH), REACH), 2)
        self.param.update(values=tuple(values), point=index + 1)

    @staticmethod
    def draw(view: "LessonView[ThreeCycles]") -> tuple[Any, list[Any]]:
        state = view.state
        plots = [GroupPlot(moves, title, zoom=False) for moves, title in RUNS.items()]
        optimum = ColumnDataSource({"x": [], "y": []})
        for plot in plots:
            line = plot.figure.step(
                "x", "y", source=optimum, mode="center", color=theme.INK, line_dash=[5, 4]
            )
            theme.add_legend(plot.figure, {"optimum": line}, "bottom_right")
            theme.set_range(plot.figure.x_range, (0.4, 9.6))
            theme.set_range(plot.figure.y_range, theme.padded(-REACH, REACH, 0.03))
            on_drag(
                plot.figure,
                lambda i, _, y: state.move(i, y),
                lambda: list(zip(_X, state.values, strict=True)),
            )

        def show_data(result: Result) -> None:
            optimum.data = {"x": np.arange(11), "y": np.pad(result.optimum, 1, mode="edge")}
            for plot in plots:
                plot.set_signal(result.signal)
                plot.show_points(result.signal, np.arange(9))
            show_frame()

        def show_frame() -> None:
            if (frame := state.frame) is None:
                return
            for plot, title, now, distance in zip(
                plots, RUNS.values(), frame.content, frame.distances, strict=True
            ):
                plot.draw(state.result.signal, Groups(now.beta, now.groups, focus(now)))
                done = now.phase == "done"
                plot.figure.title.text = f"{'✓ ' if distance < 1e-9 else '✕ '}" * done + title
                plot.figure.xaxis.axis_label = _verdict(distance) if done else f"λ₂ = {number(now.lam2, 3)}"

        view.follow(show_data)
        view.show(show_frame, "frame", of=state.player)
        height = range_input("height", -REACH, REACH, 0.05, label="its value", min_width=theme.letters(14))
        height.on_msg(lambda event: state.move(state.point - 1, float(event.data)))
        view.show(lambda: height.param.update(value=state.values[state.point - 1]), "values", "point")
        bar = player_bar(view, state.player, arrows=False, speed=8)
        figure = layout.grid(
            '"runs" 1fr "bar" auto / 100%', runs=layout.row(*(p.figure for p in plots)), bar=bar
        )
        return figure, [slider(view, "lam2"), slider(view, "delta"), slider(view, "point"), height]


def _verdict(distance: float) -> str:
    return "optimal" if distance < 1e-9 else f"{number(100 * distance, 2)}% too high"


LESSON = ThreeCycles
