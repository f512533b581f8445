"""A penalty's coefficient path. It also drives that penalty's coefficients, inside the browser."""

from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, HoverTool, Range1d, Span

from explorer.analysis.penalties import PENALTIES
from explorer.pages.regression.state import RegressionState
from explorer.plots import theme
from explorer.plots.coefficient_plot import drawn_columns
from explorer.plots.labelled_lines import LabelledLines
from explorer.plots.scripts import script
from explorer.runtime.view import View
from explorer.widgets.penalty_slider import PenaltySlider

MOST_LINES = 120


class PathPlot:
    """Draws the state's `model_path` and `summary`, or with `rival` those of the compared penalty."""

    def __init__(
        self, view: View[RegressionState], slider: PenaltySlider, coefficients: ColumnDataSource, rival: bool
    ) -> None:
        self._state = state = view.state
        self._traced, self._fit = ("rival", "rival_fit") if rival else ("model_path", "summary")
        self._title = PENALTIES[state.compare if rival else state.penalty].title
        self._by_bound, name = state.axis == "bound", "rival" if rival else "path"
        self.figure = plot = theme.plot(
            name,
            self._title,
            f"{'bound s' if self._by_bound else 'λ'} (click to move there); ▲ enters, ▽ leaves",
            "coefficient",
            x_axis_type="linear" if self._by_bound else "log",
            x_range=Range1d(0.1, 1),
        )
        self._lines = LabelledLines(plot, f"{name}-lines", "right" if self._by_bound else "left")
        self._events = ColumnDataSource({key: [] for key in ("x", "marker", "fill", "text")})
        marks = plot.scatter(
            "x", 0, source=self._events, marker="marker", fill_color="fill", line_color=theme.INK
        )
        marks.glyph.size = 7
        plot.add_tools(HoverTool(renderers=[marks], tooltips="@text", limit=3, visible=False))
        cursor = Span(
            dimension="height", line_color=theme.LAM1, line_width=2.5, level="overlay", syncable=False
        )
        cursor.name = f"{name}-cursor"
        plot.add_layout(cursor)
        plot.on_event(Tap, self._clicked)

        self._path = ColumnDataSource({"lam": [], "bound": [], "beta": []}, tags=[1])
        self._columns = ColumnDataSource({"x": [], "name": []})
        self._exact = ColumnDataSource({"x": [], "y": [], "name": [], "lam": []})
        sources = {"path": self._path, "columns": self._columns, "exact": self._exact}
        follow = script(
            "pages/regression/follow.js",
            **sources,
            shown=coefficients,
            cursor=cursor,
            box=slider.box,
            against=state.axis,
        )
        slider.on_move(follow)
        plot.js_on_change("inner_width", follow)
        for source in sources.values():
            source.js_on_change("data", follow)
        view.show(self._draw_path, "model_path", self._traced)
        view.show(self._draw_fit, self._fit)

    def _draw_path(self) -> None:
        traced, main = getattr(self._state, self._traced), self._state.model_path
        if traced is None or main is None:
            return
        prepared = self._state.data
        values = prepared.scaled(traced.path.betas, traced.model.standardize)
        sizes = np.abs(values).max(axis=0)
        active = np.count_nonzero(sizes)
        lines, kept = np.sort(np.argsort(-sizes)[: min(active, MOST_LINES)]), drawn_columns(sizes)
        x, names = traced.path.bounds if self._by_bound else traced.path.lams, prepared.table.names
        labels, start = [prepared.label(j) for j in lines], 0 if self._by_bound else x[0] * 1.15
        self._lines.draw(x, values[:, lines], [names[j] for j in lines], labels, start)
        drawn = set(lines.tolist())
        events = [event for event in traced.events() if event[1] in drawn]
        self._events.data = {
            "x": [x[step - entered] for step, _, entered in events],
            "marker": ["triangle" if entered else "inverted_triangle" for *_, entered in events],
            "fill": [theme.INK if entered else "white" for *_, entered in events],
            "text": [f"{names[j]} {'enters' if entered else 'leaves'}" for _, j, entered in events],
        }
        which = f"{lines.size} largest of {active:,}" if active > lines.size else f"{active:,}"
        self.figure.title.text = f"{self._title}: " + (
            "path" if lines.size == sizes.size else f"the {which} active columns, of {sizes.size:,}"
        )
        self.figure.yaxis.axis_label = (
            "standardised coefficient" if traced.model.standardize else "coefficient"
        )
        self._columns.data = self._named(kept)
        self._path.update(
            tags=[traced.lam_max / main.lam_max],
            data={
                "lam": traced.path.lams,
                "bound": traced.path.bounds,
                "beta": list(values[:, kept].astype(np.float32)),
            },
        )

    def _draw_fit(self) -> None:
        if (estimate := getattr(self._state, self._fit)) is not None:
            beta = self._state.data.scaled(estimate.fit.beta, estimate.model.standardize)
            kept = drawn_columns(np.abs(beta))
            self._exact.data = {**self._named(kept), "y": beta[kept], "lam": np.full(kept.size, estimate.lam)}

    def _named(self, columns: np.ndarray) -> dict[str, Any]:
        prepared = self._state.data
        return {"x": prepared.positions[columns], "name": [prepared.table.names[j] for j in columns]}

    def _clicked(self, tap: Any) -> None:
        traced, main = getattr(self._state, self._traced), self._state.model_path
        if traced is not None and main is not None and tap.x is not None:
            lam = np.interp(tap.x, traced.path.bounds, traced.path.lams) if self._by_bound else tap.x
            self._state.lam1 = float(f"{lam * main.lam_max / traced.lam_max:.4g}")
