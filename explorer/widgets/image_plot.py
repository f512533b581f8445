"""Images in frames of a fixed shape that zoom together, so that pixels stay square."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, LinearColorMapper, Range1d

from explorer.plots import theme
from explorer.plots.scripts import script
from explorer.widgets.layout import markup

_TITLE_PX = 24


def placed(pixels: np.ndarray) -> dict[str, list[Any]]:
    """Columns that draw `pixels` with one unit a pixel, from the origin."""
    rows, columns = pixels.shape
    return {"image": [pixels.astype(np.float32)], "x": [0], "y": [0], "dw": [columns], "dh": [rows]}


def blank(*more: str) -> dict[str, list[Any]]:
    return {name: [] for name in ("image", "x", "y", "dw", "dh", *more)}


class ImagePlot:
    """Draws `source` (see `placed`). Plots that are given the same `ranges` zoom together."""

    def __init__(
        self,
        name: str,
        title: str,
        palette: Sequence[str],
        ranges: tuple[Range1d, Range1d],
        zoom: bool = True,
        aspect: float = 1.0,
        diagram: bool = False,
    ) -> None:
        """A `diagram` turns dark with the page. A picture keeps its colours."""
        look = theme.THEMED if diagram else {"background": "var(--wash)"}
        height = f"min(100cqw / {aspect}, 100cqh - {_TITLE_PX}px)"
        width = f"calc({aspect} * {height})"
        self.figure = plot = theme.plot(
            name,
            "",
            "",
            "",
            zoom="both" if zoom else None,
            x_range=ranges[0],
            y_range=ranges[1],
            x_axis_location=None,
            y_axis_location=None,
            min_border=0,
            background_fill_color=theme.WASH if diagram else None,
            border_fill_color=None,
            styles={"width": width, "height": height, "flex": "none", "align-self": "start", **look},
        )
        plot.grid.visible, plot.outline_line_color = False, None
        plot.js_on_change("inner_width", script("widgets/image_plot.js"))
        self.source = ColumnDataSource(blank(), name=f"{name}-image", syncable=False)
        self.colours = LinearColorMapper(palette=palette, low=0, high=1, nan_color=(0, 0, 0, 0))
        self.renderer = plot.image(source=self.source, color_mapper=self.colours)
        self.caption = markup("caption", height=_TITLE_PX)
        self.caption.object = title
        self.panel = pn.Column(
            self.caption,
            pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0),
            sizing_mode="stretch_both",
            styles={"container-type": "size", "--aspect": str(aspect)},
            css_classes=["picture"],
        )

    def in_colour(self) -> dict[str, Any]:
        """Add a layer for `rgba`, and return the arguments with which ``show`` in pixels.js fills it."""
        self.rgba = ColumnDataSource(blank(), name=f"{self.source.name}-colour", syncable=False)
        self.figure.image_rgba(source=self.rgba)
        return {"colour": self.rgba, "levels": self.colours}

    def set_levels(self, low: float, high: float) -> None:
        self.colours.update(low=low, high=high)
