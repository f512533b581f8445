"""How well the model does: fitted against observed, the cross-validation curve, and the path's events."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, Slope

from explorer.analysis.regress import FOLDS
from explorer.pages.regression.state import RegressionState
from explorer.plots import theme
from explorer.plots.cursor import add_cursor
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.readouts import number
from explorer.widgets.switch import buttons
from explorer.widgets.table import Table

_MOST_EVENTS = 400


def fitted_plot(view: View[RegressionState]) -> Any:
    state, plot = view.state, theme.plot("fitted", "Fitted against observed", "", "fitted")
    points = ColumnDataSource({"x": [], "y": []}, name="fitted")
    plot.scatter("x", "y", source=points, size=5, color=theme.FIT, line_color=None, alpha=0.5)
    plot.add_layout(Slope(gradient=1, y_intercept=0, line_color=theme.MUTED, line_dash=[5, 4]))

    def draw() -> None:
        if state.summary is not None:
            table = state.data.table
            points.data = {"x": table.y[state.data.rows], "y": state.summary.fitted}
            plot.xaxis.axis_label = theme.plain(f"observed {table.response}")
            for axis_range in plot.x_range, plot.y_range:
                theme.set_range(axis_range, theme.padded(table.y.min(), table.y.max()))

    view.show(draw, "summary")
    return plot


def validation_panel(view: View[RegressionState], slider: PenaltySlider) -> Any:
    state = view.state
    plot = theme.plot("validation", "Cross-validation", "λ", "", x_axis_type="log", x_range=Range1d(0.1, 1))
    curve = ColumnDataSource({key: [] for key in ("x", "y", "low", "high")}, name="validation")
    chosen = ColumnDataSource({"x": [], "y": [], "marker": []}, name="validation-choices")
    plot.varea("x", "low", "high", source=curve, color=theme.DATA, alpha=0.3)
    plot.line("x", "y", source=curve, color=theme.INK, line_width=2)
    plot.scatter("x", "y", source=chosen, marker="marker", size=11, color=theme.FIT, line_color="white")
    add_cursor(plot, slider.box, theme.LAM1, chosen)

    def draw() -> None:
        result = state.validation
        if result is None:
            plot.title.text = "Cross-validation: " + ("none" if "validation" in state.notes else "running…")
            for source in curve, chosen:
                source.data = {key: [] for key in source.data}
            return
        lams, errors, spread = result.lams, result.errors, result.standard_errors
        picks = [np.abs(lams - lam).argmin() for lam in (result.lam_min, result.lam_1se)]
        curve.data = {"x": lams, "y": errors, "low": errors - spread, "high": errors + spread}
        chosen.data = {"x": lams[picks], "y": errors[picks], "marker": ["circle", "square"]}
        plot.title.text = f"{min(FOLDS, result.folds.size)}-fold cross-validation"
        plot.yaxis.axis_label = f"mean {result.loss} error"
        theme.set_range(plot.x_range, (lams.min() / 1.2, lams.max() * 1.2))
        theme.set_range(plot.y_range, theme.padded((errors - spread).min(), (errors + spread).max()))

    view.show(draw, "validation", "notes")
    rules = {
        "● Minimum": lambda: state.choose("lam_min"),
        "■ One standard error": lambda: state.choose("lam_1se"),
    }
    return layout.grid(
        '"plot" 1fr "rules" auto / 100%', "0", plot=plot, rules=buttons(rules, "Choose λ", height=26)
    )


def event_table(view: View[RegressionState]) -> Table:
    """A click on an event moves λ to the first point of the path past it."""
    state = view.state
    table = Table(columns=["by λ", "column", "event"], pickable=True, sizing_mode="stretch_both", margin=0)
    table.css_classes = ["event-table"]
    lams = np.zeros(0)

    def draw() -> None:
        nonlocal lams
        if (traced := state.model_path) is None:
            return
        name = state.data.label if traced.model.spec.grouped else state.data.table.names.__getitem__
        events = list(dict.fromkeys((step, name(j), entered) for step, j, entered in traced.events()))
        listed = events[:_MOST_EVENTS]
        lams = traced.path.lams[[step for step, *_ in listed]]
        table.param.update(
            caption="Entries and exits"
            + (f": {len(listed)} of {len(events):,}" * (len(listed) < len(events))),
            rows=[
                [number(traced.path.lams[i]), term, "enters" if entered else "leaves"]
                for i, term, entered in listed
            ],
            total=len(listed),
        )
        follow()

    def follow() -> None:
        table.current = int(np.count_nonzero(lams >= state.lam1)) - 1

    view.show(draw, "model_path")
    view.show(follow, "summary")
    table.on("pick", lambda row: setattr(state, "lam1", float(lams[row])))
    return table
