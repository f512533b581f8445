"""Values on a graph. An edge inside a group is drawn thick, in the group's colour."""

import numpy as np
from bokeh.models import ColorBar, ColumnDataSource, HoverTool, LinearColorMapper, Range1d
from bokeh.transform import transform

from explorer.data import Network
from explorer.plots import theme
from explorer.plots.group_plot import Groups
from explorer.plots.theme import DIVERGING

_ENDS = ("x0", "y0", "x1", "y1")


class GraphPlot:
    def __init__(self, name: str, title: str) -> None:
        self.figure = plot = theme.plot(
            name,
            title,
            "",
            "",
            x_range=Range1d(),
            y_range=Range1d(),
            x_axis_location=None,
            y_axis_location=None,
        )
        plot.grid.visible = False
        self._colours = LinearColorMapper(palette=DIVERGING, low=-1, high=1)
        colour = transform("value", self._colours)
        self._cut = ColumnDataSource({key: [] for key in _ENDS})
        self._fused = ColumnDataSource({key: [] for key in (*_ENDS, "value")}, name=f"{name}-fused")
        self._nodes = ColumnDataSource({key: [] for key in ("x", "y", "value", "data")}, name=f"{name}-nodes")
        self._rings = [ColumnDataSource({"x": [], "y": []}, name=f"{name}-rings-{i}") for i in (1, 2)]
        plot.segment(*_ENDS, source=self._cut, color=theme.DATA)
        self._casing = plot.segment(*_ENDS, source=self._fused, color=theme.INK)
        self._roads = plot.segment(*_ENDS, source=self._fused, color=colour)
        self._dots = plot.scatter("x", "y", source=self._nodes, fill_color=colour, line_color=theme.INK)
        self._halos = [
            plot.scatter(
                "x", "y", source=source, marker=marker, fill_color=None, line_color=ink, line_width=3.5
            )
            for source, marker, ink in zip(
                self._rings, ("circle", "square"), (theme.LAM2, theme.GAIN), strict=True
            )
        ]
        plot.add_tools(
            HoverTool(
                renderers=[self._dots], tooltips=[("node", "$index"), ("data", "@data"), ("value", "@value")]
            )
        )
        plot.add_layout(
            ColorBar(color_mapper=self._colours, width=10, major_label_text_font_size="12px"), "right"
        )

    def draw(self, network: Network, groups: Groups | None = None) -> None:
        """Show `groups`, or else the data."""
        places, edges = network.places, network.edges
        groups = groups or Groups(network.y, np.arange(network.y.size), np.zeros(network.y.size))
        reach = float(np.quantile(np.abs(network.y), 0.95)) or 1.0
        self._colours.update(low=-reach, high=reach)
        for axis_range, along in zip((self.figure.x_range, self.figure.y_range), places.T, strict=True):
            theme.set_range(axis_range, theme.padded(along.min(), along.max()))
        size = float(np.clip(170 / np.sqrt(len(places)), 4, 26))
        self._dots.glyph.size, self._roads.glyph.line_width = size, size / 2.6
        self._casing.glyph.line_width = size / 2.6 + 2

        ends = places[edges].reshape(-1, 4)
        inside = groups.labels[edges[:, 0]] == groups.labels[edges[:, 1]]
        self._cut.data = dict(zip(_ENDS, ends[~inside].T, strict=True))
        self._fused.data = {
            **dict(zip(_ENDS, ends[inside].T, strict=True)),
            "value": groups.beta[edges[inside, 0]],
        }
        self._nodes.data = {"x": places[:, 0], "y": places[:, 1], "value": groups.beta, "data": network.y}
        for mark, (source, halo) in enumerate(zip(self._rings, self._halos, strict=True), 1):
            source.data = dict(zip("xy", places[groups.focus == mark].T, strict=True))
            halo.glyph.size = size + 9
