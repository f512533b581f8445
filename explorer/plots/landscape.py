"""An objective of two coefficients as a contour map, with a descent's route across it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
from bokeh.models import ColumnDataSource, LinearColorMapper
from bokeh.palettes import interp_palette

from explorer.plots import theme
from explorer.plots.sketch import Sketch
from solvers.arrays import Floats

Objective = Callable[[Floats, Floats], Floats]
_GRID, _LEVELS = 161, 14
_SQUARE_WHEN_STACKED = """@media (max-width: 999px) { :host {
  height: min(100vw - 20px, 440px) !important; justify-self: center; width: min(100%, 440px) !important;
} }"""


def contour_lines(x: Any, y: Any, heights: Floats, levels: Any) -> Floats:
    """The points of every contour as rows, with a row of NaN between one line and the next."""
    generator = contourpy.contour_generator(x, y, heights, line_type="ChunkCombinedNan")
    traced: Any = [generator.lines(level) for level in levels]
    parts = [part for ((lines,),) in traced if lines is not None for part in (lines, [[np.nan] * 2])]
    return np.vstack([np.empty((0, 2)), *parts])


@dataclass(frozen=True, eq=False)
class ContourMap:
    """`route` has a row for each point that the descent visits. `heights` are from 0 at `optimum` to 1."""

    heights: Floats
    contours: Floats
    route: Floats
    optimum: Floats
    reached: float
    least: float

    @classmethod
    def of(
        cls, objective: Objective, window: tuple[float, float], route: Floats, optimum: Floats
    ) -> "ContourMap":
        along = np.linspace(*window, _GRID)
        reached, least = float(objective(*route[-1])), float(objective(*optimum))
        # The square root spaces the contours of a bowl evenly.
        heights = np.sqrt(np.maximum(objective(*np.meshgrid(along, along)) - least, 0))
        heights /= heights.max()
        contours = contour_lines(along, along, heights, np.arange(1, _LEVELS) / _LEVELS)
        return cls(heights, contours, route, optimum, reached, least)

    @property
    def stuck(self) -> bool:
        return self.reached - self.least > 1e-9 * (1 + abs(self.least))


class Landscape(Sketch):
    def __init__(self, name: str, title: str, labels: tuple[str, str], window: tuple[float, float]) -> None:
        super().__init__(name, title, labels, window, window)
        self.figure.grid.visible = False
        self.figure.stylesheets = [_SQUARE_WHEN_STACKED]
        self._shade = ColumnDataSource({"image": []})
        self._drawn: Floats | None = None
        low, span = window[0], window[1] - window[0]
        shades = LinearColorMapper(palette=interp_palette(("#ffffff", "#b4c4dc"), 255), low=0, high=255)
        self.figure.image("image", low, low, span, span, source=self._shade, color_mapper=shades)
        self.add("contours", "line", color="#6d7f9c")
        self.add("creases", "segment", color=theme.INK, line_dash="dashed", line_width=1.5)
        self.add("optimum", "scatter", marker="star", size=21, fill_color=theme.GAIN, line_color=theme.INK)
        self.add("route", "line", color=theme.FIT, line_width=3.5, line_join="round")
        self.add("stops", "scatter", color=theme.FIT, size=7)
        self.add("start", "scatter", size=18, fill_color="white", line_color=theme.FIT, line_width=4)
        self.add("jam", "scatter", marker="x", size=17, color=theme.INK, line_width=4)
        self.add("names", "text", x_offset=14, y_offset=20, text_color=theme.INK, text_font_style="bold")

    def draw(
        self, contour_map: ContourMap, creases: list[tuple[float, float, float, float]], named: bool = True
    ) -> None:
        if self._drawn is None or not np.array_equal(self._drawn, contour_map.heights):
            self._drawn = contour_map.heights
            self._shade.data = {"image": [(contour_map.heights * 255).astype(np.uint8)]}
            self.set("contours", *contour_map.contours.T.astype(np.float32))
            self.set("creases", *np.reshape(creases, (-1, 4)).T)
        route, jam = contour_map.route, contour_map.route[-1:] if contour_map.stuck else contour_map.route[:0]
        for layer, points in ("route", route), ("stops", route[:12]), ("start", route[:1]), ("jam", jam):
            self.set(layer, *points.T)
        self.set("optimum", *contour_map.optimum)
        if named:
            names = {"minimum": contour_map.optimum, **dict.fromkeys(["stuck"] * len(jam), route[-1])}
            if np.ptp(route, axis=0).max() > 0.3:
                names["start"] = route[0]
            self.set("names", *np.array(list(names.values())).T, list(names))
