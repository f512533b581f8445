"""A signal's points, and a fit drawn over them as steps."""

from typing import Any

import numpy as np
from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    ColumnDataSource,
    DatetimeTicker,
    DatetimeTickFormatter,
    FixedTicker,
    HoverTool,
    LegendItem,
    Span,
)
from bokeh.plotting import figure

from explorer.data import Signal
from explorer.plots import theme
from solvers.arrays import Ints

_MOST_CHAIN_LABELS = 60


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
        self._truth_line = plot.line("x", "y", source=self._truth, color=theme.INK, line_dash=[5, 4])
        self.line = plot.line("x", "y", source=self.trace, color=theme.FIT, line_width=3, level=level)
        self.line.glyph.line_join = "round"
        self.legend_items: list[tuple[str, Any]] = [
            ("data", self._dots),
            ("truth", self._truth_line),
            ("fit", self.line),
        ]
        self._legend: dict[str, LegendItem] = {}
        self._hover = HoverTool(renderers=[self._dots], visible=False, limit=1)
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
        self._legend = theme.add_legend(self.figure, dict(self.legend_items))

    def set_signal(self, signal: Signal) -> None:
        plot = self.figure
        plot.xaxis.axis_label, plot.yaxis.axis_label = (
            theme.plain(signal.x_label),
            theme.plain(signal.y_label),
        )
        left, right = np.array(signal.chain_spans).T
        self._shades.data = {"left": left[1::2], "right": right[1::2]}
        self._truth_line.visible = signal.truth is not None
        if self._legend:
            self._legend["truth"].visible = signal.truth is not None
        where = "@position{%F %T}" if signal.dates else "@position{0.[000]}"
        self._hover.formatters = {"@position": "datetime"} if signal.dates else {}
        self._hover.tooltips = [("position", where), ("value", "@y")]
        if 1 < len(signal.chain_names) <= _MOST_CHAIN_LABELS:
            centres = ((left + right) / 2).tolist()
            labels = dict(zip(centres, map(theme.plain, signal.chain_names), strict=True))
            ticker, formatter = FixedTicker(ticks=centres), BasicTickFormatter()
        elif signal.dates:
            ticker, formatter, labels = DatetimeTicker(), DatetimeTickFormatter(), {}
        else:
            large = bool(np.abs(signal.x[[0, -1]]).max() > 1e8)
            ticker, formatter, labels = BasicTicker(), BasicTickFormatter(use_scientific=large), {}
        plot.xaxis.update(ticker=ticker, formatter=formatter, major_label_overrides=labels)

    def show_points(self, signal: Signal, indices: Ints) -> None:
        x = signal.x[indices]
        positions = x if signal.positions is None else signal.positions[indices]
        self._points.data = {"x": x, "y": signal.y[indices], "position": positions}
        size = float(np.clip(60 / max(indices.size, 1) ** 0.36, 3, 11))
        self._dots.glyph.update(size=size, fill_alpha=0.9 if indices.size < 200 else 0.6)
        if signal.truth is not None:
            self._truth.data = {"x": x, "y": signal.truth[indices]}
