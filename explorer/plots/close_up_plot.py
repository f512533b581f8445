"""A few pixels or nodes with their values written on them. A thick link joins two of one group."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, LinearColorMapper
from bokeh.transform import transform

from explorer.plots import theme
from explorer.plots.group_plot import Groups
from solvers.arrays import Floats, Ints

_ENDS = ("x0", "y0", "x1", "y1")
_MOST_WITH_VALUES = 36


class CloseUpPlot:
    def __init__(self, palette: Sequence[str], pixels: bool = False) -> None:
        """`pixels` are squares, in numbered rows that run downwards. The `palette` must be pale."""
        self.figure = plot = theme.plot("close", "Close-up: thick links join a group", "", "")
        plot.grid.visible, plot.axis.visible, self._pixels = False, pixels, pixels
        for axis in plot.axis:
            axis.ticker.min_interval = 1
        self._colours = LinearColorMapper(palette=palette, low=0, high=1)
        self._links = ColumnDataSource({key: [] for key in (*_ENDS, "colour", "width")}, name="close-links")
        columns = "x", "y", "value", "text", "ring", "width"
        self._nodes = ColumnDataSource({key: [] for key in columns}, name="close-nodes")
        plot.segment(*_ENDS, source=self._links, color="colour", line_width="width")
        self._dots = plot.scatter(
            "x",
            "y",
            source=self._nodes,
            marker="square" if pixels else "circle",
            fill_color=transform("value", self._colours),
            line_color="ring",
            line_width="width",
        )
        self._texts = plot.text(
            "x", "y", "text", source=self._nodes, text_align="center", text_baseline="middle", color=theme.INK
        )
        self._texts.glyph.text_font_size = theme.size(11)

    def draw(self, places: Floats, edges: Ints, groups: Groups, levels: tuple[float, float]) -> None:
        """`levels` are the values at the two ends of the palette."""
        across, along = (
            (low - 0.5, high + 0.5) if self._pixels else theme.padded(low, high, 0.13)
            for low, high in zip(places.min(axis=0), places.max(axis=0), strict=True)
        )
        theme.set_range(self.figure.x_range, across)
        theme.set_range(self.figure.y_range, along[::-1] if self._pixels else along)
        self._colours.update(low=levels[0], high=levels[1])
        self._dots.glyph.size = min(42, 165 / len(places) ** 0.5)
        self._texts.visible = len(places) <= _MOST_WITH_VALUES
        inside = groups.labels[edges[:, 0]] == groups.labels[edges[:, 1]]
        self._links.data = {
            **dict(zip(_ENDS, places[edges].reshape(-1, 4).T.astype(float), strict=True)),
            "colour": [theme.FIT if joined else theme.DATA for joined in inside],
            "width": np.where(inside, 9.0, 1.0),
        }
        self._nodes.data = {
            "x": places[:, 0].astype(float),
            "y": places[:, 1].astype(float),
            "value": groups.beta,
            "text": [_short(value) for value in groups.beta],
            "ring": [(theme.MUTED, theme.LAM2, theme.GAIN)[mark] for mark in groups.focus],
            "width": np.where(groups.focus > 0, 5.0, 1.0),
        }


def _short(value: float) -> str:
    """
    >>> _short(-0.01234), _short(12.345), _short(40000.4), _short(0)
    ('−0.012', '12.3', '40000', '0')
    """
    size = abs(value)
    spec = ".3f" if 0.001 <= size < 1 else ".3g" if 1 <= size < 100 else ".0f" if 100 <= size < 1e6 else ".1g"
    return format(value + 0.0, spec).replace("-", "−")
