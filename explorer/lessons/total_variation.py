"""The paper's (32) against the fused lasso, on a disc and on a square that can be turned."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import param
from bokeh.models import Range1d
from bokeh.palettes import interp_palette

import solvers
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.plots import theme
from explorer.plots.dragging import on_drag, place
from explorer.plots.landscape import contour_lines
from explorer.plots.sketch import Sketch
from explorer.widgets import layout
from explorer.widgets.image_plot import ImagePlot, placed
from explorer.widgets.range_input import slider
from explorer.widgets.readouts import number
from solvers.arrays import Floats

SIDE, RADIUS, HALF_WIDTH = 64, 21, 18
_EDGE_PX = 2  # An edge that fades has a direction. A sharp one is a staircase to both penalties.
_LEVELS = np.arange(0.2, 1, 0.1)


def shapes(angle: float) -> Floats:
    """A disc beside a square that is turned by `angle` degrees, both of height 1."""
    y, x = np.indices((SIDE, SIDE)) - (SIDE - 1) / 2
    turned = (x + 1j * y) * np.exp(-1j * np.radians(angle))
    depth = np.hstack([RADIUS - np.hypot(x, y), HALF_WIDTH - np.maximum(abs(turned.real), abs(turned.imag))])
    return np.clip(0.5 + depth / _EDGE_PX, 0, 1)


def price(angle: Any) -> Any:
    """What the fused lasso charges for an edge of length 1 and height 1, in units of λ2."""
    return np.abs(np.cos(np.radians(angle))) + np.abs(np.sin(np.radians(angle)))


@dataclass(frozen=True, eq=False)
class Result:
    angle: float
    fused: Floats
    isotropic: Floats


class TotalVariation(Lesson):
    settings = ("angle", "lam2")

    angle = param.Number(45.0, bounds=(0, 90), step=1, label="turn, in degrees")
    lam2 = param.Number(3.5, bounds=(0, 5), step=0.1, label="λ₂")

    @staticmethod
    def solve(angle: float, lam2: float) -> Result:
        y = shapes(angle)
        fused, isotropic = solvers.fused_lasso(y, 0, lam2), solvers.isotropic_tv(y, lam2, tol=1e-4)
        return Result(angle, fused.beta, isotropic.beta)

    def caption(self) -> str:
        angle = self.result.angle
        return (
            f"At {number(angle)}°, an edge costs the fused lasso {number(price(angle), 3)} times its length."
        )

    @staticmethod
    def draw(view: "LessonView[TotalVariation]") -> tuple[Any, list[Any]]:
        ranges, shades = (Range1d(0, 2 * SIDE), Range1d(0, SIDE)), interp_palette(("#ffffff", theme.FIT), 255)
        titles = {"fused": "Fused lasso", "isotropic": "Total variation"}
        plots = [
            ImagePlot(name, f"{title}<small>dashed: the data</small>", shades, ranges, False, 2, diagram=True)
            for name, title in titles.items()
        ]
        levels = [plot.figure.line([], [], color=theme.INK, line_alpha=0.45) for plot in plots]
        outlines = [
            plot.figure.line([], [], color=theme.INK, line_width=2, line_dash=[4, 4]) for plot in plots
        ]
        labels, angles = ("its angle (drag to turn)", "price ÷ λ₂"), np.arange(91)
        prices = Sketch("prices", "The price of an edge of length 1", labels, (-3, 93), (0, 1.6))
        prices.figure.xaxis.ticker = [0, 15, 30, 45, 60, 75, 90]
        prices.add("cursor", "vspan", color=theme.LAM2, line_width=3)
        prices.add("fused", "line", color=theme.FIT, line_width=3).set("fused", angles, price(angles))
        prices.add("isotropic", "line", color=theme.INK, line_width=3).set("isotropic", [0, 90], [1, 1])
        prices.add("at", "scatter", size=18, fill_color="white", line_color=theme.LAM2, line_width=4)
        prices.legend("above", fused="fused lasso", isotropic="total variation")
        on_drag(prices.figure, lambda _, x, __: place(view.state, angle=round(x)), sideways=True)

        def traced(image: Floats, heights: Any) -> dict[str, Any]:
            lines = contour_lines(np.arange(2 * SIDE) + 0.5, np.arange(SIDE) + 0.5, image, heights)
            return dict(zip("xy", lines.T.astype(np.float32), strict=True))

        def show(result: Result) -> None:
            outline = traced(shapes(result.angle), [0.5])
            for plot, level, edge, beta in zip(
                plots, levels, outlines, (result.fused, result.isotropic), strict=True
            ):
                plot.source.data = placed(beta)
                level.data_source.data, edge.data_source.data = traced(beta, _LEVELS), dict(outline)
            prices.set("cursor", result.angle)
            prices.set("at", result.angle, price(result.angle))

        view.follow(show)
        cells = {"a": plots[0].panel, "b": plots[1].panel, "prices": prices.figure}
        figure = layout.grid('"a prices" 1fr "b prices" 1fr / 3fr 2fr', **cells)
        return figure, [slider(view, "angle"), slider(view, "lam2")]


LESSON = TotalVariation
