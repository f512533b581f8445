"""The Signal page while it plays the smoothing cycle."""

from explorer.pages.cycle.view import cycle_page
from explorer.pages.signal.state import SignalState
from explorer.pages.zoom import link_zoom
from explorer.plots import theme
from explorer.plots.group_plot import GroupPlot
from explorer.runtime.view import View


class SignalCycleView(View[SignalState]):
    def __init__(self, state: SignalState) -> None:
        super().__init__(state)
        self._plot = plot = GroupPlot("fit", "Groups as they form")
        plot.add_legend()
        self.show(self._draw_data, "region")
        self.show(self._draw_frame, "zoom")
        self.show(self._draw_frame, "frame", of=state.playback.player)
        link_zoom(self, [plot.figure], lambda: state.data.x_range)
        self.panel = cycle_page(self, state.model, plot.figure, chain=True)

    def _draw_data(self) -> None:
        prepared, region = self.state.source.prepared, self.state.region
        if prepared and region:
            self._plot.set_signal(prepared.signal)
            self._plot.show_points(prepared.signal, region.points, prepared.y_range)
            self._plot.set_window(prepared.signal, self.state.zoom)
            theme.set_range(self._plot.figure.y_range, prepared.y_range)

    def _draw_frame(self) -> None:
        if (frame := self.state.playback.player.frame) is not None:
            self._plot.draw(self.state.data.signal, frame.content.drawing, self.state.zoom)
