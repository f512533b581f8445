"""The Signal page while it plays the smoothing cycle."""

from dataclasses import replace

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker

from explorer.data import Signal
from explorer.pages.cycle.frames import CloseUp
from explorer.pages.cycle.view import cycle_page, on_tap, tree_plot
from explorer.pages.signal.state import SignalState
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.group_plot import GroupPlot
from explorer.plots.signal_plot import SignalPlot
from explorer.plots.trace import step_trace
from explorer.runtime.view import View
from explorer.widgets import layout
from solvers.arrays import Ints

_LEGEND_SHARE = 0.2


class SignalCycleView(View[SignalState]):
    def __init__(self, state: SignalState) -> None:
        super().__init__(state)
        self._close = state.cycle.close
        self._groups = GroupPlot("close" if self._close else "fit", "Groups as they form", not self._close)
        self._groups.add_legend()
        self._whole: SignalPlot = self._groups
        template = '"groups tree" minmax(0, 1fr) / minmax(0, 1fr) 430px'
        stage = layout.grid(
            template, stacked=layout.COLUMNS, groups=self._groups.figure, tree=tree_plot(self)
        )
        if self._close:
            self._whole = SignalPlot("fit", "The whole run: click or zoom to move the close-up")
            self._whole.line.glyph.line_width = 1.5
            self._box = ColumnDataSource({"left": [], "right": []}, name="close-box")
            self._whole.figure.vstrip(
                x0="left", x1="right", source=self._box, color=theme.LAM2, fill_alpha=0.15, line_alpha=0.7
            )
            on_tap(self, self._whole.figure, lambda x, _: int(np.abs(state.data.signal.x - x).argmin()))
            template = '"near" minmax(0, 5fr) "whole" minmax(0, 3fr) / 100%'
            stage = layout.grid(template, "0", near=stage, whole=self._whole.figure)
        self._points: Ints | None = None
        self.show(self._draw_data, "region")
        self.show(self._draw_frame, "zoom")
        self.show(self._draw_frame, "frame", of=state.playback.player)
        link_zoom(self, [self._whole.figure], lambda: state.data.x_range)
        self.panel = cycle_page(self, state.model, stage, chain=True)

    def _draw_data(self) -> None:
        prepared, region = self.state.source.prepared, self.state.region
        if prepared and region:
            self._whole.set_signal(prepared.signal)
            self._whole.show_points(prepared.signal, region.points, prepared.y_range)
            self._whole.set_window(prepared.signal, self.state.zoom)
            theme.set_range(self._whole.figure.y_range, prepared.y_range)
            if self._close:
                self._whole.figure.axis.axis_label = ""  # The close-up above has them.

    def _draw_frame(self) -> None:
        frame, zoom = self.state.playback.player.frame, self.state.zoom
        if frame is None or self._close != (frame.content.close_up is not None):
            return
        prepared, drawing = self.state.data, frame.content.drawing
        if not self._close:
            self._groups.draw(prepared.signal, drawing, zoom)
            return
        beta, margin = prepared.observed_part(drawing.beta), prepared.signal.spacing / 2
        self._whole.trace.data = step_trace(prepared.x, beta, prepared.breaks, margin, zoom)
        self._draw_close_up(prepared.signal, frame.content.close_up, frame.content.tree.values)

    def _draw_close_up(self, signal: Signal, close: CloseUp, values: np.ndarray) -> None:
        """Its points are evenly spaced and labelled, since real positions may all but coincide."""
        plot, points = self._groups, close.points
        breaks = np.setdiff1d(np.arange(1, points.size), close.edges[:, 1])
        part = Signal(
            np.arange(points.size, dtype=float), signal.y[points], y_label=signal.y_label, breaks=breaks
        )
        if points is not self._points:
            self._points = points
            positions = signal.x if signal.positions is None else signal.positions
            plot.set_signal(part)
            ranks = np.searchsorted(points, np.arange(signal.y.size)).astype(float)
            plot.show_points(replace(signal, x=ranks, positions=positions, truth=None), points)
            plot.figure.title.text = f"Close-up: {points.size} of {signal.y.size:,} points"
            plot.figure.xaxis.update(
                ticker=FixedTicker(ticks=part.x.tolist()),
                major_label_overrides={k: theme.plain(signal.place(index)) for k, index in enumerate(points)},
                axis_label=theme.plain(signal.x_label),
            )
            theme.set_range(plot.figure.x_range, (-0.6, points.size - 0.4))
            margin = signal.spacing / 2
            self._box.data = {
                "left": [signal.x[points[0]] - margin],
                "right": [signal.x[points[-1]] + margin],
            }
        low, high = theme.padded(min(part.y.min(), values.min()), max(part.y.max(), values.max()), 0.08)
        theme.set_range(plot.figure.y_range, (low, high + _LEGEND_SHARE * (high - low)))
        plot.draw(part, close.groups)
