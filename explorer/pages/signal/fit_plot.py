"""The data, the fit, and the gains and losses that it calls, and the detected changes."""

import numpy as np
from bokeh.models import ColumnDataSource, LegendItem

from explorer.pages.signal.state import SignalState
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.pacing import PacedSource
from explorer.plots.scripts import script
from explorer.plots.signal_plot import SignalPlot
from explorer.runtime.view import View
from explorer.widgets.penalty_slider import PenaltySlider

_NOTHING = {"x": np.zeros(0), "y": np.zeros(0)}


class FitPlot(SignalPlot):
    def __init__(self, view: View[SignalState], lam1: PenaltySlider, lam2: PenaltySlider) -> None:
        sloped = view.state.model.current.sloped
        super().__init__("fit", "Data and fit", level="glyph" if sloped else "overlay")
        self._state = state = view.state
        plot = self.figure
        self._path = ColumnDataSource(_NOTHING, tags=[0.5, False])
        self._served = PacedSource("served-trace", plot, _NOTHING)
        self.add_calls()
        self._layer: list[tuple[ColumnDataSource, LegendItem]] = []
        self.add_legend()
        shaded = {name: self.legend[name] for name in ("gain", "loss")}
        for item in shaded.values():
            item.update(visible=False, syncable=False)

        sources = {
            "path": self._path,
            "served": self._served.source,
            "trace": self.trace,
            "calls": self.calls,
        }
        redraw = script(
            "pages/signal/fit.js",
            **sources,
            lam1=lam1.box,
            lam2=lam2.box,
            range=plot.x_range,
            levels=plot.y_range,
            legend=shaded,
            sloped=sloped,
        )
        for slider in lam1, lam2:
            slider.on_move(redraw)
        for source in self._path, self._served.source:
            source.js_on_change("data", redraw)
        self._path.js_on_change("tags", redraw)
        plot.js_on_change("inner_width", redraw)
        for axis_range in plot.x_range, plot.y_range:
            axis_range.js_on_change("start", redraw)
            axis_range.js_on_change("end", redraw)

        view.show(self._draw_prepared, "prepared")
        view.show(lambda: self._path.update(tags=[self._path.tags[0], state.refit]), "refit")
        view.show(self._draw_region, "region")
        view.show(self._draw_trace, "trace")
        view.show(self._draw_layer, "layer")
        view.show(self._draw_tips, "listing")
        link_zoom(view, [plot], lambda: state.data.x_range)

    def _draw_prepared(self) -> None:
        prepared = self._state.source.prepared
        if prepared is not None:
            self.set_signal(prepared.signal)
            missing = prepared.signal.n_missing
            holes = f" ({missing:,} missing, linked across)" if missing else ""
            self.figure.title.text = f"Data and fit: {prepared.signal.y.size:,} points{holes}"
            theme.set_range(self.figure.y_range, prepared.y_range)
            self._path.update(
                tags=[prepared.signal.spacing / 2, self._state.refit],
                data=prepared.browser_path() if self._state.fitted_in_browser else _NOTHING,
            )

    def _draw_region(self) -> None:
        prepared, region = self._state.source.prepared, self._state.region
        if prepared and region:
            self.show_points(prepared.signal, region.points, prepared.y_range)
            self.set_window(prepared.signal, self._state.zoom)

    def _draw_layer(self) -> None:
        layer = self._state.layer
        if layer is not None and not self._layer:  # It is made on first use, so that the page opens sooner.
            plot = self.figure
            line, points = (
                ColumnDataSource(name=name, data=data)
                for name, data in zip(("detected", "outliers"), layer, strict=True)
            )
            renderers = {
                "detected changes": plot.line(
                    "x", "y", source=line, color=theme.DETECTED, line_width=6, alpha=0.55
                ),
                "set aside": plot.scatter(
                    "x", "y", source=points, size=6, line_color=theme.DETECTED, fill_color=None
                ),
            }
            items = theme.legend_items(plot, renderers).values()
            plot.legend.items = [*plot.legend.items, *items]
            self._layer = list(zip((line, points), items, strict=True))
        for (source, item), data in zip(self._layer, layer or (_NOTHING, _NOTHING), strict=False):
            source.data, item.visible = data, len(data["x"]) > 0

    def _draw_tips(self) -> None:
        listing, region = self._state.listing, self._state.region
        if listing and region and listing.points is region.points:
            self.add_tips(listing.tips)

    def _draw_trace(self) -> None:
        self._served.send(self._state.trace or _NOTHING)
