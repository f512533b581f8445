"""The Graph page, with the exact fit or with the cycle."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.pages.cycle.view import CycleView, mode_switch
from explorer.pages.graph.state import GraphState
from explorer.plots.graph_plot import GraphPlot
from explorer.plots.group_plot import Groups
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import example_knobs, example_menu
from explorer.widgets.penalty_slider import penalty_sliders
from explorer.widgets.readouts import fused_objective, heading, readout_table


class GraphView(View):
    def __init__(self, state: GraphState) -> None:
        super().__init__(state)
        lam1, lam2 = penalty_sliders(self)
        maps = _maps(self, "Fit: thick roads are fused", self._groups, "fit", state)
        self.panel = layout.page(
            [
                example_menu(self),
                mode_switch(self),
                lam1.panel,
                lam2.panel,
                readout_table(self),
                example_knobs(self),
            ],
            heading(self, lambda: fused_objective(state.lam1, state.lam2), "lam1", "lam2"),
            maps,
        )

    def _groups(self) -> Groups | None:
        fit = self.state.fit
        return fit and Groups(fit.beta, fit.groups, np.zeros(fit.beta.size))


class GraphCycleView(CycleView):
    def stage(self) -> Any:
        player = self.state.player
        title = "Groups: ○ in play, □ tried with it"
        return _maps(self, title, lambda: player.frame and player.frame.content.drawing, "frame", player)


def _maps(view: View, title: str, groups: Callable[[], Groups | None], name: str, of: Any) -> Any:
    """The data beside ``groups()``, which follows the parameter `name` of `of`."""
    state, data, fit = view.state, GraphPlot("input", "Data"), GraphPlot("fit", title)

    def draw_data() -> None:
        if state.prepared is not None:
            data.draw(state.prepared.network)

    def draw_fit() -> None:
        if (shown := groups()) is not None:
            fit.draw(state.prepared.network, shown)

    view.show(draw_data, "prepared")
    view.show(draw_fit, name, of=of)
    return layout.grid('"data fit" minmax(0, 1fr) / 1fr 1fr', data=data.figure, fit=fit.figure)
