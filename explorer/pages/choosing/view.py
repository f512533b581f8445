"""The controls of the automatic choice, and the plot of its criterion."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, LinearAxis, Range1d

from explorer.pages.choosing.state import Chooser
from explorer.pages.state import PageView
from explorer.plots import theme
from explorer.plots.cursor import add_cursor
from explorer.plots.sketch import Sketch
from explorer.widgets import layout
from explorer.widgets.controls import control
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.readouts import number
from explorer.widgets.switch import buttons
from solvers import PenaltyChoice

METHODS = {"SURE": "sure", "Two-fold validation": "twofold", "BIC": "bic"}
_TITLES = {key: title for title, key in METHODS.items()}


def choose_button(choose: Callable[[], None]) -> Any:
    return buttons({"Choose λ automatically": choose})


def choosing_fold(view: PageView, *more: Any) -> pn.Card:
    controls = control(view, "method", METHODS), control(view, "sparse"), control(view, "sigma")
    return layout.fold("How λ is chosen", *controls, *more)


def criterion_panel(view: PageView, chooser: Chooser, lam2: PenaltySlider) -> pn.Column:
    """A curve over λ2, or a surface if λ1 was searched too."""
    state, curve = view.state, _Curve(lam2)
    pane = pn.pane.Bokeh(curve.figure, sizing_mode="stretch_both", margin=0)
    holder = pn.Column(pane, sizing_mode="stretch_both")

    def draw() -> None:
        choice = chooser.choice
        pane.visible = choice is None or len(choice.lam1s) == 1
        if choice is None or pane.visible:
            curve.draw(choice)
            holder[:] = [pane]
        else:
            from explorer.pages.choosing.surface import surfaces  # HoloViews is slow to import.

            holder[:] = [pane, surfaces(state, choice, _TITLES[choice.method])]

    view.show(draw, "choice")
    return holder


class _Curve(Sketch):
    def __init__(self, lam2: PenaltySlider) -> None:
        super().__init__(
            "criterion", "…", ("λ₂ (click to move there)", "criterion"), (0.1, 1), x_axis_type="log"
        )
        plot, self._error_range = self.figure, Range1d(0, 1)
        plot.extra_y_ranges = {"error": self._error_range}
        self._error_axis = LinearAxis(y_range_name="error", axis_label="true error (dashed)", visible=False)
        theme.style_axis(self._error_axis, theme.FIT)
        plot.add_layout(self._error_axis, "right")
        self.add("score", "line", color=theme.INK, line_width=2.5)
        self.add("error", "line", color=theme.FIT, line_width=2, line_dash=[5, 3], y_range_name="error")
        self.add("choice", "scatter", marker="star", size=18, fill_color=theme.GAIN, line_color=theme.INK)
        marks: ColumnDataSource = self.layers["choice"].data_source
        add_cursor(plot, lam2.box, theme.LAM2, marks)

    def draw(self, choice: PenaltyChoice | None) -> None:
        plot = self.figure
        if choice is None:
            plot.title.text = "No search has finished yet"
            for layer in self.layers:
                self.set(layer, [], [])
            return
        lams, scores, known = choice.lam2s, choice.scores[0], choice.errors is not None
        errors = scores if choice.errors is None else choice.errors[0]
        plot.title.text = (
            f"{_TITLES[choice.method]}: ★ λ₂ = {number(choice.lam2, 3)}, σ = {number(choice.sigma, 3)}"
        )
        self.set("score", lams, scores)
        self.set("error", *((lams, errors) if known else ([], [])))
        self.set("choice", max(choice.lam2, lams[0]), np.interp(choice.lam2, lams, scores))
        self._error_axis.visible = known
        theme.set_range(plot.x_range, (lams[0] / 1.2, lams[-1] * 1.2))
        spans = [_lower_part(values) for values in (scores, errors)]
        if choice.method == "sure":  # It estimates the error itself, so the two share a scale.
            spans = [(min(low for low, _ in spans), max(high for _, high in spans))] * 2
        for axis_range, span in zip((plot.y_range, self._error_range), spans, strict=True):
            theme.set_range(axis_range, theme.padded(*span, 0.12))


def _lower_part(values: np.ndarray) -> tuple[float, float]:
    """The range around the minimum: far from it a criterion can be huge."""
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(np.quantile(finite, 0.85))) if finite.size else (0, 1)
