"""A signal's points, and a fit drawn over them as steps."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, LegendItem, Span
from bokeh.plotting import figure

from explorer.data import Signal
from explorer.plots import theme
from explorer.plots.position_axis import position_axis
from solvers.arrays import Floats, Ints

_LONGEST_LABEL = 60


class SignalPlot:
    """`trace` holds the fit's vertices, as `step_trace` makes them."""

    def __init__(self, name: str, title: str, zoom: bool = True, level: str = "glyph") -> None:
        """On the "overlay" `level` the fit repaints without the points under it, but is not clipped."""
        plot = theme.plot(name, title, "", "", zoom="width" if zoom else None)
        self.figure: figure = plot
        self.trace = ColumnDataSource({"x": [], "y": []}, name=f"{name}-trace", syncable=False)
        self.calls = ColumnDataSource({"x": [], "gain": [], "loss": []}, name="calls", syncable=False)
        self._shades = ColumnDataSource({"left": [], "right": []})
        self._points = ColumnDataSource({"x": [], "y": [], "position": []}, name=f"{name}-points")
        self._truth = ColumnDataSource({"x": [], "y": []})
        plot.xgrid.visible = False
        plot.vstrip(x0="left", x1="right", source=self._shades, color=theme.WASH, level="image")
        plot.add_layout(Span(location=0, dimension="width", line_color=theme.MUTED, level="underlay"))
        self._dots = plot.scatter("x", "y", source=self._points, color=theme.DATA, line_color=None)
        self._beyond = ColumnDataSource({"x": [], "edge": [], "angle": []}, name=f"{name}-beyond")
        arrows = plot.scatter(
            "x", "edge", angle="angle", source=self._beyond, marker="triangle", size=8, color=theme.MUTED
        )
        self._outside: Ints = np.zeros(0, np.int64)
        self._tips: list[tuple[str, str]] = []
        self._truth_line = plot.line("x", "y", source=self._truth, color=theme.INK, line_dash=[5, 4])
        self.line = plot.line("x", "y", source=self.trace, color=theme.FIT, line_width=3, level=level)
        self.line.glyph.line_join = "round"
        self.legend_items: list[tuple[str, Any]] = [
            ("data", self._dots),
            ("truth", self._truth_line),
            ("fit", self.line),
        ]
        self.legend: dict[str, LegendItem] = {}
        self._hover = HoverTool(renderers=[self._dots, arrows], visible=False, limit=1)
        plot.add_tools(self._hover)

    def add_calls(self) -> None:
        """Shade what `calls` holds above zero as a gain, and below as a loss."""
        plot = self.figure
        for column, colour in ("gain", theme.GAIN), ("loss", theme.LOSS):
            area = plot.varea(
                "x", 0, column, source=self.calls, color=colour, alpha=0.55, level=self.line.level
            )
            self.legend_items.append((column, area))
        plot.renderers = [*(r for r in plot.renderers if r is not self.line), self.line]

    def add_legend(self) -> None:
        self.legend = theme.add_legend(self.figure, dict(self.legend_items))

    def set_signal(self, signal: Signal) -> None:
        plot = self.figure
        plot.yaxis.axis_label = theme.plain(signal.y_label)
        left, right = np.array(signal.chain_spans).T
        self._shades.data = {"left": left[1::2], "right": right[1::2]}
        self._truth_line.visible = signal.truth is not None
        if self.legend:
            self.legend["truth"].visible = signal.truth is not None
        self.set_window(signal, None)

    def set_window(self, signal: Signal, window: tuple[float, float] | None) -> None:
        self.figure.xaxis.update(**position_axis(signal, window))

    def show_points(self, signal: Signal, indices: Ints, y_range: tuple[float, float] | None = None) -> None:
        """Points outside `y_range` are drawn at its edge, as triangles."""
        x, y = signal.x[indices], signal.y[indices]
        columns: dict[str, Any] = {
            "x": x,
            "y": y,
            "position": x if signal.positions is None else signal.positions[indices],
        }
        self._tips = [
            ("position", "@position{%F %T}" if signal.dates else "@position{0.[000]}"),
            ("value", "@y"),
        ]
        if signal.elapsed:
            columns["time"] = [signal.spell(position) for position in columns["position"].tolist()]
            self._tips[0] = ("time", "@time")
        if signal.labels is not None:
            columns["label"] = [theme.clipped(text, _LONGEST_LABEL) for text in signal.labels[indices]]
            self._tips.insert(0, (signal.label_name, "@label"))
        self._points.data = columns
        self._hover.update(tooltips=self._tips, formatters={"@position": "datetime"} if signal.dates else {})
        low, high = y_range or (-np.inf, np.inf)
        self._outside = np.flatnonzero((y < low) | (y > high))
        edges = {"edge": y[self._outside].clip(*(theme.padded(low, high, -0.02) if y_range else (low, high)))}
        edges["angle"] = np.pi * (y[self._outside] < low)
        self._beyond.data = edges | {
            name: np.asarray(values)[self._outside] for name, values in columns.items()
        }
        size = float(np.clip(60 / max(indices.size, 1) ** 0.36, 3, 11))
        self._dots.glyph.update(size=size, fill_alpha=0.9 if indices.size < 200 else 0.6)
        if signal.truth is not None:
            self._truth.data = {"x": x, "y": signal.truth[indices]}

    def add_tips(self, tips: Mapping[str, Floats]) -> None:
        """More lines for the tooltips, each with a number for every point on show."""
        self._points.data.update(tips)
        self._beyond.data.update({name: values[self._outside] for name, values in tips.items()})
        self._hover.tooltips = [*self._tips, *((name, f"@{{{name}}}") for name in tips)]
