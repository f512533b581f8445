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
from explorer.widgets.readouts import number
from solvers.arrays import Floats, Ints

MOST_LINES = 120


def through_knots(
    grid: Floats, values: Floats, columns: Ints, knots: list[tuple[float, int, bool]]
) -> tuple[Floats, Floats]:
    """The falling `grid` with the knots added, and the `columns` of `values` there, each 0 at its own knots.

    >>> lams, lines = through_knots(np.array([4.0, 2]), np.array([[0.0], [1]]), np.array([0]), [(3, 0, True)])
    >>> lams.tolist(), lines.ravel().tolist()
    ([4.0, 3.0, 2.0], [0.0, 0.0, 1.0])
    """
    lams = np.union1d(grid, [lam for lam, *_ in knots])[::-1]
    lines = np.empty((lams.size, columns.size))
    for line, j in zip(lines.T, columns, strict=True):
        own = [lam for lam, column, _ in knots if column == j]
        known, first = np.unique(np.r_[grid, own], return_index=True)
        line[:] = np.interp(lams, known, np.r_[values[:, j], np.zeros(len(own))][first])
    return lams, lines


class PathPlot:
    """Draws the state's `model_path` and `summary`, or with `rival` those of the compared penalty."""

    def __init__(
        self, view: View[RegressionState], slider: PenaltySlider, coefficients: ColumnDataSource, rival: bool
    ) -> None:
        self._state = state = view.state
        self._traced, self._fit = ("rival", "rival_fit") if rival else ("model_path", "summary")
        self._knots = "rival_knots" if rival else "knots"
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
        self._columns = ColumnDataSource({"x": [], "name": [], "colour": []})
        self._exact = ColumnDataSource({"x": [], "y": [], "name": [], "colour": [], "lam": []})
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
        view.show(self._draw_path, "model_path", self._traced, self._knots)
        view.show(self._draw_fit, self._fit)

    def _draw_path(self) -> None:
        traced, main = getattr(self._state, self._traced), self._state.model_path
        if traced is None or main is None:
            return
        prepared = self._state.data
        values = prepared.scaled(traced.path.betas, traced.model.standardize)
        sizes = np.abs(values).mean(axis=0)
        active = np.count_nonzero(sizes)
        lines, kept = np.sort(np.argsort(-sizes)[: min(active, MOST_LINES)]), drawn_columns(sizes)
        path, names, knots = traced.path, prepared.table.names, getattr(self._state, self._knots)
        events = [] if knots is None else list(zip(knots.lam, knots.column, knots.entered, strict=True))
        drawn = set(lines.tolist())
        events = [event for event in events if event[1] in drawn]

        def place(lams: Any) -> Floats:
            return (
                np.interp(-np.asarray(lams), -path.lams, path.bounds) if self._by_bound else np.asarray(lams)
            )

        lams, heights = through_knots(path.lams, values, lines, events)
        labels, start = [prepared.label(j) for j in lines], 0 if self._by_bound else lams[0] * 1.15
        self._lines.draw(
            place(lams),
            heights,
            [names[j] for j in lines],
            labels,
            start,
            colours=self._state.colours,
            sizes=sizes[lines],
        )
        self._events.data = {
            "x": place([lam for lam, *_ in events]),
            "marker": ["triangle" if entered else "inverted_triangle" for *_, entered in events],
            "fill": [theme.INK if entered else "white" for *_, entered in events],
            "text": [
                f"{names[j]} {'enters' if entered else 'leaves'} at λ = {number(lam)}"
                for lam, j, entered in events
            ],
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

    def _named(self, columns: Ints) -> dict[str, Any]:
        return self._state.data.marks(columns, self._state.colours)

    def _clicked(self, tap: Any) -> None:
        traced, main = getattr(self._state, self._traced), self._state.model_path
        if traced is not None and main is not None and tap.x is not None:
            lam = np.interp(tap.x, traced.path.bounds, traced.path.lams) if self._by_bound else tap.x
            self._state.lam1 = float(f"{lam * main.lam_max / traced.lam_max:.4g}")
