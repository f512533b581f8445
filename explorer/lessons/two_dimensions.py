"""The paper's Figures 9 to 11: the lasso against the fused lasso on images."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from bokeh.models import Range1d

import solvers
from explorer.data import Picture
from explorer.examples.images import IMAGES
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.pacing import PacedSource
from explorer.plots.sketch import Sketch
from explorer.plots.theme import GREYS
from explorer.runtime.cache import SHARED
from explorer.widgets import layout
from explorer.widgets.image_plot import ImagePlot, blank, placed
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from explorer.widgets.switch import switch
from solvers.arrays import Floats

_PICTURES = {"Plus sign": "plus", "Blocks": "blocks", "Photograph": "camera"}


@dataclass(frozen=True, eq=False)
class Result:
    picture: Picture
    lasso: Floats
    fused: Floats
    row: int

    def error(self, estimate: Floats) -> float:
        return _error(estimate, self.picture.truth)


class TwoDimensions(Lesson):
    """The penalties are in units of the noise, so that one setting suits all three pictures."""

    settings = ("example", "lam1", "lam2", "row")

    example: Any = param.Selector(objects=list(_PICTURES.values()), label="Picture")
    lam1 = param.Number(0.05, bounds=(0, 1.5), step=0.05, label="λ₁ / σ")
    lam2 = param.Number(1.0, bounds=(0, 6), step=0.05, label="λ₂ / σ")
    row = param.Number(0.3, bounds=(0, 1), step=0.01, label="row")

    @staticmethod
    def solve(example: str, lam1: float, lam2: float, row: float) -> Result:
        picture, lasso = SHARED.fetch(("two-dimensions", example), lambda: _with_best_lasso(example))
        noise = IMAGES[example].knobs["noise"]
        fit = SHARED.fetch(
            ("two-dimensions", example, lam2), lambda: solvers.fused_lasso(picture.y, 0, lam2 * noise)
        )
        return Result(picture, lasso, fit.with_lam1(lam1 * noise).beta, round(row * (len(picture.y) - 1)))

    def caption(self) -> str:
        result = self.result
        data, lasso, fused = (
            number(result.error(image), 2) for image in (result.picture.y, result.lasso, result.fused)
        )
        return f"Root-mean-square error: data {data}, lasso {lasso}, fused lasso {fused}."

    def explorer_link(self) -> dict[str, Any]:
        noise = IMAGES[self.example].knobs["noise"]
        penalties = {name: round(getattr(self, name) * noise, 6) for name in ("lam1", "lam2")}
        return {"page": "image", "example": self.example, **penalties}

    @staticmethod
    def draw(view: "LessonView[TwoDimensions]") -> tuple[Any, list[Any]]:
        state, ranges, shown = view.state, (Range1d(0, 1), Range1d(1, 0)), None
        titles = {"input": "Data", "lasso": "Lasso, at its best", "fit": "Fused lasso"}
        data, lasso, fused = plots = [
            ImagePlot(name, title, GREYS, ranges, zoom=False) for name, title in titles.items()
        ]
        paced = PacedSource("fused-image", fused.figure, blank())
        fused.renderer.data_source = paced.source
        cut = Sketch("cut", "", ("", "one row"), (0, 1))
        cut.add("input", "scatter", color=theme.DATA, size=4).add(
            "lasso", "line", color=theme.LAM1, line_dash=[4, 2]
        )
        cut.add("fit", "step", mode="center", color=theme.FIT, line_width=3)
        cut.legend("above", input="data", lasso="lasso", fit="fused lasso")
        guides = [
            plot.figure.hspan([0], color=theme.GAIN, line_dash="dashed", line_width=2) for plot in plots
        ]
        for plot in plots:  # The pictures fill a phone, so a finger can still scroll on two of them.
            on_drag(
                plot.figure,
                lambda _, __, y: place(state, row=y / ranges[1].start),
                sideways=plot is not fused,
            )

        def show(result: Result) -> None:
            nonlocal shown
            picture, side = result.picture, len(result.picture.y)
            if shown is not picture:
                shown = picture
                data.source.data, lasso.source.data = placed(picture.y), placed(result.lasso)
                for plot in plots:
                    plot.set_levels(*picture.levels)
                for axis_range, span in zip(
                    (*ranges, cut.figure.x_range), [(0, side), (side, 0), (0, side)], strict=True
                ):
                    theme.set_range(axis_range, span)
                theme.set_range(cut.figure.y_range, (picture.y.min(), picture.y.max()))
            paced.send(placed(result.fused))
            for layer, image, guide in zip(
                titles, (picture.y, result.lasso, result.fused), guides, strict=True
            ):
                cut.set(layer, np.arange(side) + 0.5, image[result.row])
                guide.data_source.data = {"y": [result.row + 0.5]}

        view.follow(show)
        figure = layout.grid(
            '"a" 5fr "b" 3fr / 100%', a=layout.row(*(plot.panel for plot in plots)), b=cut.figure
        )
        sliders = [slider(view, name) for name in state.settings[1:]]
        return figure, [*sliders, switch(view, "example", _PICTURES, min_width=330)]


def _error(estimate: Floats, truth: Any) -> float:
    return float(np.sqrt(np.mean(np.square(estimate - truth))))


def _with_best_lasso(example: str) -> tuple[Picture, Floats]:
    knobs = IMAGES[example].knobs
    picture = IMAGES[example].make(**knobs)
    plain = solvers.fused_lasso(picture.y, 0, 0)
    fits = (plain.with_lam1(lam1).beta for lam1 in np.linspace(0, 3, 31) * knobs["noise"])
    return picture, min(fits, key=lambda beta: _error(beta, picture.truth))


LESSON = TwoDimensions
