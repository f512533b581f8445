"""The coefficient path over λ2."""

import numpy as np
from bokeh.models import BoxAnnotation, ColumnDataSource, HoverTool, Range1d

from explorer.pages.signal.pointed import Pointed, spans
from explorer.pages.signal.state import SignalState
from explorer.plots import theme
from explorer.plots.cursor import add_cursor
from explorer.plots.scripts import script
from explorer.runtime.view import View
from explorer.widgets.penalty_slider import PenaltySlider


class PathPlot:
    def __init__(
        self, view: View[SignalState], lam1: PenaltySlider, lam2: PenaltySlider, pointed: Pointed
    ) -> None:
        self._state = view.state
        self.figure = plot = theme.plot(
            "path",
            "Coefficient path",
            "λ₂ (click to move there)",
            "value (the band goes to 0)",
            x_axis_type="log",
            x_range=Range1d(0.1, 1),
        )
        self._lines = {weight: ColumnDataSource({"x": [], "y": []}) for weight in ("fine", "bold")}
        plot.line("x", "y", source=self._lines["fine"], color=theme.DATA, alpha=0.7)
        plot.line("x", "y", source=self._lines["bold"], color=theme.FIT, line_width=1.6, alpha=0.85)
        self._marks = ColumnDataSource(
            {name: [] for name in ("x", "y", "left", "right", "start", "middle", "end")}, name="fusions"
        )
        self._dots = plot.scatter("x", "y", source=self._marks, color=theme.INK, line_color=None, alpha=0.7)
        tips = [("fuses at λ₂", "@x"), ("sizes", "@left + @right"), ("value", "@y")]
        plot.add_tools(
            HoverTool(renderers=[self._dots], tooltips=tips, limit=1, callback=pointed.on_hover(self._marks))
        )

        band = BoxAnnotation(name="band", bottom=0, top=0, level="overlay", syncable=False)
        band.update(
            fill_color=theme.LAM1, fill_alpha=0.13, line_color=theme.LAM1, line_alpha=0.9, line_dash=[4, 3]
        )
        plot.add_layout(band)
        resize = script("pages/signal/band.js", band=band, lam1=lam1.box)
        lam1.on_move(resize)
        plot.js_on_change("inner_width", resize)
        add_cursor(plot, lam2.box, theme.LAM2, self._marks)
        view.show(self._draw, "region")

    def _draw(self) -> None:
        prepared, region = self._state.source.prepared, self._state.region
        if prepared is None or region is None:
            return
        events, shown, scale = prepared.path.events, region.tree.shown, prepared.lam2_scale
        shown = shown[events.lam2[shown] >= scale.low]
        self.figure.title.text = f"Coefficient path: {region.tree.caption}"
        for weight, source in self._lines.items():
            source.data = region.lines[weight]
        self._marks.data = {
            "x": events.lam2[shown],
            "y": events.value[shown],
            "left": events.left_size[shown],
            "right": events.right_size[shown],
            **spans(prepared, shown),
        }
        self._dots.glyph.size = 8 if shown.size < 30 else 5 if shown.size < 150 else 3.5
        values = np.concatenate([line["y"] for line in region.lines.values()])
        theme.set_range(self.figure.x_range, (scale.low, scale.high))
        values = values.clip(*prepared.y_range)
        theme.set_range(self.figure.y_range, theme.padded(np.nanmin(values), np.nanmax(values)))
