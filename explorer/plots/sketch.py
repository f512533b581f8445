"""A figure made of named layers, each of which is redrawn by handing it new columns."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from explorer.plots import theme

_COLUMNS = {"text": ("x", "y", "text"), "multi_line": ("xs", "ys"), "segment": ("x0", "y0", "x1", "y1")}
_COLUMNS |= {
    "vspan": ("x",),
    "hspan": ("y",),
    "varea": ("x", "y1", "y2"),
    "rect": ("x", "y", "width", "height"),
}


def stacked_height(pixels: int, *plots: figure) -> None:
    """Set the height of plots on a narrow screen, where a grid would make them all alike."""
    for plot in plots:
        plot.stylesheets = [f"@media (max-width: 999px) {{ :host {{ height: {pixels}px !important; }} }}"]


class Sketch:
    """The source of a layer is named ``{name}-{layer}``."""

    def __init__(
        self,
        name: str,
        title: str,
        labels: tuple[str, str],
        x: tuple[float, float],
        y: tuple[float, float] = (0, 1),
        **options: Any,
    ) -> None:
        self.name = name
        self.figure = theme.plot(name, title, *labels, x_range=Range1d(*x), y_range=Range1d(*y), **options)
        self.layers: dict[str, Any] = {}

    def add(self, layer: str, glyph: str, **look: Any) -> "Sketch":
        """`glyph` is a method of Bokeh's figure, such as "line" or "scatter"."""
        columns = _COLUMNS.get(glyph, ("x", "y"))
        source = ColumnDataSource({column: [] for column in columns}, name=f"{self.name}-{layer}")
        if glyph == "text":
            look = {"text_font": {"value": theme.FONT}, "text_font_size": theme.size(13), **look}
        self.layers[layer] = getattr(self.figure, glyph)(*columns, source=source, **look)
        return self

    def set(self, layer: str, *columns: Any) -> None:
        """Replace a layer's columns, in the order of its glyph's arguments. A number stands for one row."""
        source = self.layers[layer].data_source
        rows = [column if isinstance(column, list) else np.atleast_1d(column) for column in columns]
        source.data = dict(zip(source.data, rows, strict=True))

    def legend(self, location: str, **labels: str) -> None:
        theme.add_legend(
            self.figure, {label: self.layers[layer] for layer, label in labels.items()}, location
        )
