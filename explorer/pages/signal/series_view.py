"""The controls that step through a file's series, and the heat map of all their levels."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models import BoxAnnotation, ColorBar, ColumnDataSource, FixedTicker, HoverTool, LinearColorMapper
from bokeh.palettes import Viridis256

from explorer.pages.signal.state import SignalState
from explorer.plots import theme
from explorer.plots.position_axis import position_axis
from explorer.runtime.view import View
from explorer.widgets.controls import control, widget
from explorer.widgets.image_plot import blank
from explorer.widgets.switch import buttons

_MOST_LABELS = 14


def series_controls(view: View[SignalState]) -> pn.Column:
    series = view.state.series
    menu = widget(pn.widgets.Select, "Series", css_classes=["series-control"])
    drawing = False

    def draw() -> None:
        nonlocal drawing
        if names := series.names:
            drawing, label = True, f"Series {names.index(series.current) + 1:,} of {len(names):,}"
            menu.param.update(options=list(names), value=series.current, label=label)
            drawing = False

    view.show(draw, "upload")
    menu.param.watch(lambda event: None if drawing else series.show(event.new), "value")
    steps = buttons({"‹ Previous": lambda: series.step_by(-1), "Next ›": lambda: series.step_by(1)}, "Series")
    together = [control(view, "together")] * view.state.model.current.fused
    return pn.Column(menu, steps, *together, sizing_mode="stretch_width")


class HeatMap:
    def __init__(self, view: View[SignalState]) -> None:
        self._series, self._detection = view.state.series, view.state.detection
        self.figure = plot = theme.plot("overview", "Fitting every series…", "", "")
        self._rows = ColumnDataSource(blank("name"), name="overview")
        self._colours = LinearColorMapper(palette=Viridis256, low=0, high=1, nan_color=theme.WASH)
        rows = plot.image(source=self._rows, color_mapper=self._colours)
        self._mark = BoxAnnotation(
            fill_alpha=0, line_color=theme.INK, line_width=2, line_alpha=1, visible=False
        )
        plot.add_layout(self._mark)
        plot.add_layout(
            ColorBar(color_mapper=self._colours, width=10, major_label_text_font_size="12px"), "right"
        )
        plot.add_tools(HoverTool(renderers=[rows], tooltips=[("series", "@name"), ("level", "@image")]))
        plot.grid.visible = False
        plot.on_event(Tap, self._pick)
        view.show(self._draw, "overview", "upload")

    def _draw(self) -> None:
        plot, series, shown = self.figure, self._series, self._series.overview
        if shown is None or series.names[: len(shown.names)] != shown.names:
            self._rows.data = blank("name")
            return
        count, (left, right) = len(shown.names), shown.axis.x[[0, -1]].tolist()
        place = {"x": left, "dw": right - left or 1.0, "dh": 1}
        self._rows.data = {
            "image": list(shown.levels[:, None].astype(np.float32)),
            "name": list(shown.names),
            "y": list(range(count)),
            **{key: [value] * count for key, value in place.items()},
        }
        low, high = np.nanquantile(shown.levels, [0.002, 0.998]).tolist()
        palette, reach = theme.DIVERGING if low < 0 < high else Viridis256, max(-low, high)
        low, high = (-reach, reach) if low < 0 < high else theme.padded(low, high, 0.01)
        self._colours.update(palette=palette, low=low, high=high)
        labelled = range(0, count, count // _MOST_LABELS + 1)
        labels = {row + 0.5: theme.plain(theme.clipped(shown.names[row])) for row in labelled}
        plot.yaxis.update(ticker=FixedTicker(ticks=list(labels)), major_label_overrides=labels)
        plot.xaxis.update(**position_axis(shown.axis, None))
        theme.set_range(plot.x_range, (left, left + place["dw"]))
        theme.set_range(plot.y_range, (count, 0))
        row = series.names.index(series.current)
        self._mark.update(top=row, bottom=row + 1, visible=row < count)
        which = f"all {count} series" if count == len(series.names) else f"the first {count} series"
        plot.title.text = (
            f"{'Detected' if self._detection.changes else 'Fitted'} levels of {which}: click one"
        )

    def _pick(self, tap: Any) -> None:
        if (shown := self._series.overview) is not None and 0 <= tap.y < len(shown.names):
            self._series.show(shown.names[int(tap.y)])
