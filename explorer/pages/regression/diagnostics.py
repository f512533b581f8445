"""How well the model does: fitted against observed, and the cross-validation curve."""

from typing import Any

import numpy as np
from bokeh.models import BasicTicker, ColumnDataSource, FixedTicker, Range1d, Slope

from explorer.analysis.regress import error_name
from explorer.data import Predictors
from explorer.pages.regression.state import RegressionState
from explorer.plots import theme
from explorer.plots.cursor import add_cursor
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.penalty_slider import PenaltySlider
from explorer.widgets.switch import buttons

_JITTER = 0.3


def fitted_plot(view: View[RegressionState]) -> Any:
    state, plot = view.state, theme.plot("fitted", "Fitted against observed", "", "fitted")
    points = ColumnDataSource({"x": [], "y": []}, name="fitted")
    plot.scatter("x", "y", source=points, size=5, color=theme.FIT, line_color=None, alpha=0.5)
    guide = Slope(gradient=1, y_intercept=0, line_color=theme.MUTED, line_dash=[5, 4])
    plot.add_layout(guide)
    framed: Any = None

    def frame(table: Predictors, classes: tuple[str, str] | None) -> None:
        """Two `classes` stand side by side, each with its rows' probabilities."""
        whole = theme.padded(table.y.min(), table.y.max())
        theme.set_range(plot.x_range, (-0.5, 1.5) if classes else whole)
        theme.set_range(plot.y_range, theme.padded(0, 1) if classes else whole)
        guide.update(gradient=0 if classes else 1, y_intercept=0.5 if classes else 0)
        plot.title.text = "Fitted probability by class" if classes else "Fitted against observed"
        plot.xaxis.update(
            axis_label=theme.plain(f"observed {table.response}"),
            ticker=FixedTicker(ticks=[0, 1]) if classes else BasicTicker(),
            major_label_overrides={
                i: theme.plain(theme.clipped(name)) for i, name in enumerate(classes or ())
            },
        )
        plot.yaxis.axis_label = (
            theme.plain(f"probability of {theme.clipped(classes[1])}") if classes else "fitted"
        )

    def draw() -> None:
        nonlocal framed
        if state.summary is None:
            return
        table, rows, logistic = state.data.table, state.data.rows, state.summary.model.logistic
        x = table.y[rows]
        if logistic:
            x = table.outcome[rows] + np.random.default_rng(0).uniform(-_JITTER, _JITTER, rows.size)
        points.data = {"x": x, "y": state.summary.fitted}
        if framed != (table, logistic):
            framed = table, logistic
            frame(table, table.classes if logistic else None)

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
        plot.title.text = f"{result.folds.max() + 1}-fold cross-validation"
        plot.yaxis.axis_label = f"mean {error_name(result)}"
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
