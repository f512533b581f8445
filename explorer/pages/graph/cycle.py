"""The Graph page while it plays the smoothing cycle."""

from dataclasses import replace

import numpy as np
from bokeh.models import ColumnDataSource

from explorer.pages.cycle.frames import drawn_groups
from explorer.pages.cycle.view import cycle_page, on_tap, tree_plot
from explorer.pages.graph.state import GraphState
from explorer.plots import theme
from explorer.plots.close_up_plot import CloseUpPlot
from explorer.plots.graph_plot import GraphPlot, colour_scale
from explorer.runtime.view import View
from explorer.widgets import layout

_PALE = theme.DIVERGING[60:-60]


class GraphCycleView(View[GraphState]):
    def __init__(self, state: GraphState) -> None:
        super().__init__(state)
        self._close = CloseUpPlot(_PALE) if state.cycle.close else None
        if self._close:
            self._whole = GraphPlot("fit", "The whole run: click to move the close-up")
            self._followed = ColumnDataSource({"x": [], "y": []})
            self._whole.figure.scatter(
                "x", "y", source=self._followed, size=32, color=theme.LAM2, alpha=0.25, level="underlay"
            )
            on_tap(self, self._whole.figure, self._nearest)
            stage = layout.row(self._close.figure, tree_plot(self), self._whole.figure)
        else:
            data = GraphPlot("input", "Data")
            self._whole = GraphPlot("fit", "Groups: ○ in play, □ tried with it")
            self.show(lambda: data.draw(state.data.network) if state.source.prepared else None, "prepared")
            stage = layout.row(data.figure, self._whole.figure, tree_plot(self))
        self.show(self._draw, "frame", of=state.playback.player)
        self.panel = cycle_page(self, state.model, stage)

    def _nearest(self, x: float, y: float) -> int:
        return int(np.nanargmin(np.hypot(*(self.state.data.network.places - (x, y)).T)))

    def _draw(self) -> None:
        if (frame := self.state.playback.player.frame) is None:
            return
        network, groups, close = self.state.data.network, frame.content.drawing, frame.content.close_up
        if self._close and close:
            places = network.places[close.points]
            places = np.where(np.isnan(places), np.nanmean(network.places, axis=0), places)
            self._close.draw(places, close.edges, close.groups, colour_scale(network.y)[1:])
            self._followed.data = dict(zip("xy", places.T, strict=True))
            labels = drawn_groups(groups.beta, groups.labels, network.edges, one_by_one=True)
            groups = replace(groups, labels=labels, focus=np.zeros_like(groups.focus))
        self._whole.draw(network, groups)
