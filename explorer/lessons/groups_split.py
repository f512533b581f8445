"""The 2 × 3 image on which the paper's merge-only algorithm is wrong."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from bokeh.models import ColumnDataSource
from bokeh.transform import linear_cmap

import solvers
from explorer.examples.typed import as_text
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.distance_plot import relative_distance
from explorer.plots.dragging import on_drag, place
from explorer.plots.sketch import Sketch, stacked_height
from explorer.plots.theme import DIVERGING
from explorer.widgets import layout
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from solvers.arrays import Floats

Y = np.array([[10.0, 11, 1], [12, 7, 8]])
HIGHEST = 4.5
_ROWS, _COLUMNS = np.indices(Y.shape).reshape(2, -1)


@dataclass(frozen=True, eq=False)
class Result:
    """Pairs are (merge-only, with splits). A path has a row of λ2 and the six values for each step."""

    ends: tuple[solvers.CycleState, ...]
    paths: tuple[Floats, ...]

    @property
    def excess(self) -> float:
        return relative_distance(self.ends[0].objective, self.ends[1].objective)


class GroupsSplit(Lesson):
    settings = ("lam2",)

    lam2 = param.Number(2.0, bounds=(0, HIGHEST), step=0.05, label="λ₂")

    @staticmethod
    def solve(lam2: float) -> Result:
        ends = (list(solvers.smoothing_cycle(Y, 0, lam2, split=split))[-1] for split in (False, True))
        return Result(tuple(ends), (_path(False), _path(True)))

    def caption(self) -> str:
        merged, exact = self.result.ends
        if self.result.excess < 1e-12:
            return "At this λ₂ no group needs to be apart, so the two agree."
        return (
            f"Merge-only holds the 7 and the 8 together: its objective is {number(merged.objective)},"
            f" and the optimum is {number(exact.objective)}."
        )

    def explorer_link(self) -> dict[str, Any]:
        return {"page": "image", "example": "typed", "values": as_text(Y), "lam2": self.lam2, "mode": "cycle"}

    @staticmethod
    def draw(view: "LessonView[GroupsSplit]") -> tuple[Any, list[Any]]:
        boards = [_Board("merged", "Merge only, as in the paper"), _Board("split", "With splits: exact")]
        path = Sketch("path", "The six values", ("λ₂ (drag to move)", "value"), (-0.45, HIGHEST), (0, 13))
        path.add("others", "multi_line", color=theme.DATA, line_width=2)
        path.add("exact", "multi_line", color=theme.FIT, line_width=4)
        path.add("merged", "line", color=theme.INK, line_width=2, line_dash=[5, 4])
        path.add("cursor", "vspan", color=theme.LAM2, line_width=3)
        path.add("names", "text", text_align="right", text_baseline="middle", x_offset=-4)
        path.set("names", np.zeros(Y.size), Y.ravel(), [f"{value:g}" for value in Y.flat])
        path.legend("bottom_right", exact="7 and 8, exact", merged="merge only")
        on_drag(path.figure, lambda _, x, __: place(view.state, lam2=x), sideways=True)

        def show(result: Result) -> None:
            merged, (lams, *exact) = result.paths[0], result.paths[1].T
            path.set("others", [lams] * 4, exact[:4])
            path.set("exact", [lams] * 2, exact[4:])
            path.set("merged", merged[:, 0], merged[:, -1])
            path.set("cursor", result.ends[0].lam2)
            for board, end in zip(boards, result.ends, strict=True):
                board.draw(end)

        stacked_height(340, path.figure)
        stacked_height(190, *(board.figure for board in boards))
        view.follow(show)
        cells = {"a": boards[0].figure, "b": boards[1].figure, "path": path.figure}
        return layout.grid('"a path" 1fr "b path" 1fr / 2fr 3fr', **cells), [slider(view, "lam2")]


class _Board(Sketch):
    """The image as numbered cells, with a wall between any two that differ."""

    def __init__(self, name: str, title: str) -> None:
        super().__init__(name, title, ("", ""), (-0.53, 2.53), (1.53, -0.53))
        self.figure.axis.visible = self.figure.grid.visible = False
        self._cells = ColumnDataSource({"x": _COLUMNS, "y": _ROWS, "value": Y.ravel()}, name=f"{name}-cells")
        shade = linear_cmap("value", DIVERGING[60:195], 4, 12)
        self.figure.rect(
            "x", "y", 1, 1, source=self._cells, fill_color=shade, line_color="white", line_alpha=0.5
        )
        self.add("walls", "segment", color=theme.INK, line_width=5, line_cap="square")
        centred = {"text_align": "center", "text_baseline": "middle", "text_color": theme.INK}
        self.add("values", "text", text_font_size=theme.size(26), text_font_style="bold", **centred)
        self.add("data", "text", **centred).set(
            "data", _COLUMNS, _ROWS + 0.32, [f"data {v:g}" for v in Y.flat]
        )

    def draw(self, state: solvers.CycleState) -> None:
        self._cells.data = {**self._cells.data, "value": state.beta.ravel()}
        self.set("values", _COLUMNS, _ROWS - 0.05, [number(value, 4) for value in state.beta.flat])
        groups = np.pad(state.groups, 1, constant_values=-1)
        upright = [(c, r, c, r + 1) for r, c in np.argwhere(np.diff(groups[1:-1], axis=1))]
        level = [(c, r, c + 1, r) for r, c in np.argwhere(np.diff(groups[:, 1:-1], axis=0))]
        self.set("walls", *(np.array(upright + level).T - 0.5))


@functools.cache
def _path(split: bool) -> Floats:
    states = solvers.smoothing_cycle(Y, 0, HIGHEST, delta=0.025, split=split)
    return np.array([(state.lam2, *state.beta.flat) for state in states])


LESSON = GroupsSplit
