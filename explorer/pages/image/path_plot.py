"""Group count and error over λ2, with a point for each finished solve."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, LinearAxis, LinearScale, Range1d

from explorer.pages.image.state import ImageState
from explorer.plots import theme
from explorer.plots.cursor import add_cursor
from explorer.runtime.view import View
from explorer.widgets.penalty_slider import PenaltySlider


class PathPlot:
    def __init__(self, view: View[ImageState], lam2: PenaltySlider) -> None:
        self._state = view.state
        self.figure = plot = theme.plot(
            "path",
            "Path over λ₂, at λ₁ = 0",
            "λ₂ (click to move there)",
            "■ groups",
            x_axis_type="log",
            y_axis_type="log",
            x_range=Range1d(0.1, 1),
            y_range=Range1d(1, 10),
        )
        self._error_range = Range1d(0, 1)
        plot.extra_y_ranges, plot.extra_y_scales = {"error": self._error_range}, {"error": LinearScale()}
        self._error_axis = LinearAxis(y_range_name="error")
        theme.style_axis(self._error_axis, theme.FIT)
        plot.add_layout(self._error_axis, "right")
        self._points = points = ColumnDataSource({"x": [], "y": [], "error": []}, name="path-points")
        plot.line("x", "y", source=points, color=theme.MUTED, line_width=2)
        plot.line("x", "error", source=points, color=theme.FIT, line_width=2, y_range_name="error")
        marks = [
            plot.scatter("x", "y", source=points, color=theme.MUTED, size=5, marker="square"),
            plot.scatter("x", "error", source=points, color=theme.FIT, size=6, y_range_name="error"),
        ]
        tips = [("λ₂", "@x"), ("groups", "@y{0,0}"), ("RMS error", "@error")]
        plot.add_tools(HoverTool(renderers=marks, tooltips=tips, limit=1))
        add_cursor(plot, lam2.box, theme.LAM2, points)
        view.show(self._draw, "prepared", "points")

    def _draw(self) -> None:
        prepared = self._state.source.prepared
        if prepared is None:
            return
        points = [point for lam2, point in sorted((self._state.points or {}).items()) if lam2 > 0]
        errors = np.array([point.rmse for point in points])
        self._points.data = {"x": [p.lam2 for p in points], "y": [p.groups for p in points], "error": errors}
        self._error_axis.axis_label = "● RMS residual" if prepared.picture.truth is None else "● RMS error"
        theme.set_range(self.figure.x_range, (prepared.lam2_scale.low / 1.2, prepared.lam2_scale.high * 1.2))
        theme.set_range(self.figure.y_range, (0.6, prepared.picture.y.size * 2))
        theme.set_range(self._error_range, (0, float(errors.max(initial=0)) * 1.1 or 1))
