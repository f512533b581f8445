"""The Signal page while it plays the smoothing cycle."""

from typing import Any

from explorer.pages.cycle.view import CycleView
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.group_plot import GroupPlot


class SignalCycleView(CycleView):
    chain = True

    def stage(self) -> Any:
        state = self.state
        self._plot = plot = GroupPlot("fit", "Groups as they form")
        plot.add_legend()
        self.show(self._draw_data, "region")
        self.show(self._draw_frame, "zoom")
        self.show(self._draw_frame, "frame", of=state.player)
        link_zoom(self, [plot.figure], lambda: state.prepared.x_range)
        return plot.figure

    def _draw_data(self) -> None:
        prepared, region = self.state.prepared, self.state.region
        if region is not None:
            self._plot.set_signal(prepared.signal)
            self._plot.show_points(prepared.signal, prepared.path.observed[region.dots])
            theme.set_range(self._plot.figure.y_range, prepared.y_range)

    def _draw_frame(self) -> None:
        if (frame := self.state.player.frame) is not None:
            self._plot.draw(self.state.prepared.signal, frame.content.drawing, self.state.zoom)
