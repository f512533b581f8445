"""Values on a graph. Its shape is sent once, and after that only values.

A small graph is drawn as dots, with an edge inside a group thick and in the group's colour. A large one is a
picture that the browser paints, where each pixel has the colour of the nearest node.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import ColorBar, ColumnDataSource, CustomJSHover, HoverTool, LinearColorMapper, Range1d
from bokeh.palettes import YlGnBu9, interp_palette
from bokeh.transform import transform
from scipy.spatial import KDTree

from explorer.data import Network
from explorer.plots import theme
from explorer.plots.group_plot import Groups
from explorer.plots.pacing import PacedSource
from explorer.plots.scripts import script
from solvers.arrays import Floats

# Beyond these, dots overlap and edges hide each other in a plot of 500 pixels.
MOST_DOTS, MOST_LINES = 2000, 6000
_ENDS = ("x0", "y0", "x1", "y1")
_CLEAR = "rgba(0, 0, 0, 0)"
_SPACING_SAMPLE = 2000
# From pale to dark, so that low values recede in both themes. The palest would pass for a missing value.
_SEQUENTIAL = interp_palette(YlGnBu9[-2::-1], 255)


def colour_scale(y: Floats) -> tuple[Sequence[str], float, float]:
    """A palette and its ends. It diverges from 0 only if the data lies well on both sides. Outliers saturate.

    >>> colour_scale(np.arange(1000.0, 1101))[1:], colour_scale(np.arange(-50.0, 51))[1:]
    ((1002.0, 1098.0), (-48.0, 48.0))
    """
    low, high = map(float, np.nanquantile(y, [0.02, 0.98]))
    if low == high:
        low, high = theme.padded(np.nanmin(y), np.nanmax(y), 0.01)
    reach = max(-low, high)
    return (theme.DIVERGING, -reach, reach) if min(-low, high) > reach / 4 else (_SEQUENTIAL, low, high)


def shows_edges(network: Network) -> bool:
    return network.y.size <= MOST_DOTS and len(network.edges) <= MOST_LINES


class _Map:
    """The ranges and a large graph's nodes, which plots side by side share."""

    def __init__(self) -> None:
        self.ranges = {"x_range": Range1d(), "y_range": Range1d()}
        self.nodes = ColumnDataSource({"x": [], "y": [], "name": []})
        self._network: Network | None = None

    def show(self, network: Network) -> None:
        if network is self._network:
            return
        self._network, places = network, network.places
        placed = places[~np.isnan(places).any(axis=1)]
        low, high = placed.min(axis=0), placed.max(axis=0)
        margin = 0.06 * (high - low).max() or 1.0
        extent = [(float(start - margin), float(end + margin)) for start, end in zip(low, high, strict=True)]
        for axis_range, whole in zip(self.ranges.values(), extent, strict=True):
            theme.set_range(axis_range, whole)
        if network.y.size <= MOST_DOTS:
            self.nodes.update(data={"x": [], "y": [], "name": []}, tags=[extent, 0, network.y.size])
            return
        distinct = np.unique(placed[:, 0] + 1j * placed[:, 1]).view(float).reshape(-1, 2)
        sample = distinct[:: 1 + len(distinct) // _SPACING_SAMPLE]
        # The typical distance to the sixth neighbour closes the gaps, yet leaves real holes open.
        reach = min(float(np.median(KDTree(distinct).query(sample, [7])[0])), margin / 2)
        names = [network.name(node) for node in range(network.y.size)]
        self.nodes.update(
            data={"x": places[:, 0], "y": places[:, 1], "name": names}, tags=[extent, reach, network.y.size]
        )


class GraphPlot:
    def __init__(self, name: str, title: str, zoom: bool = False, beside: "GraphPlot | None" = None) -> None:
        """A plot `beside` another shows the same graph, and moves with it."""
        self._map: _Map = beside._map if beside else _Map()
        self._network: Network | None = None
        axes = {"x_axis_location": None, "y_axis_location": None, **self._map.ranges}
        self.figure = plot = theme.plot(name, title, "", "", "both" if zoom else None, **axes)
        plot.grid.visible = False
        self._colours = LinearColorMapper(palette=theme.DIVERGING, low=-1, high=1, nan_color=_CLEAR)
        self._add_picture(name, self._add_dots(name))
        plot.add_layout(
            ColorBar(color_mapper=self._colours, width=10, major_label_text_font_size="12px"), "right"
        )

    def _add_dots(self, name: str) -> dict[str, Any]:
        """Returns the glyphs, whose sizes the browser sets to suit the plot's."""
        plot, colour = self.figure, transform("value", self._colours)
        ink = transform("value", LinearColorMapper(palette=[theme.INK], low=0, high=1, nan_color=_CLEAR))
        self._edges = ColumnDataSource({key: [] for key in (*_ENDS, "value")}, name=f"{name}-edges")
        self._nodes = ColumnDataSource(
            {key: [] for key in ("x", "y", "name", "value", "data")}, name=f"{name}-nodes"
        )
        self._rings = [ColumnDataSource({"x": [], "y": []}, name=f"{name}-rings-{i}") for i in (1, 2)]
        plot.segment(*_ENDS, source=self._edges, color=theme.DATA)
        casing = plot.segment(*_ENDS, source=self._edges, color=ink)
        fused = plot.segment(*_ENDS, source=self._edges, color=colour)
        dots = plot.scatter("x", "y", source=self._nodes, fill_color=colour, line_color=theme.INK)
        halos = [
            plot.scatter(
                "x", "y", source=source, marker=marker, fill_color=None, line_color=line, line_width=3.5
            )
            for source, marker, line in zip(
                self._rings, ("circle", "square"), (theme.LAM2, theme.GAIN), strict=True
            )
        ]
        tips = [("node", "@name"), ("data", "@data"), ("value", "@value")]
        plot.add_tools(HoverTool(renderers=[dots], tooltips=tips, visible=False))
        return {
            "dots": dots.glyph,
            "fused": fused.glyph,
            "casing": casing.glyph,
            "halos": [halo.glyph for halo in halos],
        }

    def _add_picture(self, name: str, glyphs: dict[str, Any]) -> None:
        plot, nodes = self.figure, self._map.nodes
        self._values = PacedSource(f"{name}-values", plot, {"value": []})
        columns = ("image", "node", "x", "y", "dw", "dh")
        picture = ColumnDataSource({key: [] for key in columns}, name=f"{name}-picture", syncable=False)
        image = plot.image(source=picture, color_mapper=self._colours)
        namer = CustomJSHover(args={"nodes": nodes}, code="return nodes.data.name[value] ?? 'none'")
        tips = [("node", "@node{name}"), ("value", "@image")]
        plot.add_tools(
            HoverTool(renderers=[image], tooltips=tips, formatters={"@node": namer}, visible=False)
        )
        paint = script(
            "plots/graph_plot.js",
            plot=plot,
            nodes=nodes,
            values=self._values.source,
            picture=picture,
            **glyphs,
        )
        for model, names in [
            (plot, ("inner_width", "inner_height")),
            (plot.x_range, ("start", "end")),
            (plot.y_range, ("start", "end")),
            (nodes, ("tags", "data")),
            (self._values.source, ("data",)),
        ]:
            for changing in names:
                model.js_on_change(changing, paint)

    def draw(self, network: Network, groups: Groups | None = None) -> None:
        """Show `groups`, or else the data. The network needs places: see `graph_layout.placed`."""
        if network is not self._network:
            self._show_shape(network)
        beta = network.y if groups is None else groups.beta
        if beta.size > MOST_DOTS:
            self._values.send({"value": beta.astype(self._precision)})
            return
        self._nodes.data.update(value=beta)
        if groups is None:
            return
        if shows_edges(network):
            tails, heads = network.edges.T
            inside = groups.labels[tails] == groups.labels[heads]
            self._edges.data.update(value=np.where(inside, beta[tails], np.nan))
        for mark, source in enumerate(self._rings, 1):
            source.data = dict(zip("xy", network.places[groups.focus == mark].T, strict=True))

    def _show_shape(self, network: Network) -> None:
        self._network, places, y = network, network.places, network.y
        self._map.show(network)
        palette, low, high = colour_scale(y)
        self._colours.update(palette=palette, low=low, high=high)
        # Single precision halves a frame, but must tell the colours apart.
        largest = float(np.nanmax(np.abs(y)))
        self._precision = np.float32 if 1e-30 < largest < min(1e30, 1e4 * (high - low)) else np.float64
        for source in self._rings:
            source.data = {"x": [], "y": []}
        ends = places[network.edges if shows_edges(network) else network.edges[:0]].reshape(-1, 4)
        self._edges.data = {**dict(zip(_ENDS, ends.T, strict=True)), "value": np.full(len(ends), np.nan)}
        n = y.size if y.size <= MOST_DOTS else 0
        names = [network.name(node) for node in range(n)]
        self._nodes.data = {
            "x": places[:n, 0],
            "y": places[:n, 1],
            "name": names,
            "value": y[:n],
            "data": y[:n],
        }
        if n:
            self._values.send({"value": []})
