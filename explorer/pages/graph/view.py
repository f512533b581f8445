"""The Graph page, with the exact fit or with the cycle."""

import numpy as np

from explorer.analysis.models import group_labels
from explorer.pages.choosing.view import choose_button
from explorer.pages.controls import Controls
from explorer.pages.graph.preview import graph_preview
from explorer.pages.graph.state import GraphState
from explorer.pages.readouts import heading, readout_table, typeset
from explorer.pages.source.view import example_knobs
from explorer.plots import theme
from explorer.plots.graph_plot import GraphPlot, shows_edges
from explorer.plots.group_plot import Groups
from explorer.runtime.view import View
from explorer.widgets import layout

_OVER_EDGES = "~<i>j</i></sub> "


class GraphView(View[GraphState]):
    def __init__(self, state: GraphState) -> None:
        super().__init__(state)
        model = state.model.current
        self._data = GraphPlot("input", "Data", zoom=True)
        self._fit = GraphPlot("fit", "Fit", zoom=True, beside=self._data)
        self.show(self._draw_data, "prepared")
        self.show(self._draw_fit, "fit")
        menu, *controls = Controls(self, state.model).panels
        choosing = [choose_button(state.choose)] if model.fused else []
        maps = {"data": self._data.figure, "fit": self._fit.figure}
        self.panel = layout.page(
            [menu, graph_preview(self), *controls, *choosing, readout_table(self), example_knobs(self)],
            heading(self, self._objective, "lam1", "lam2"),
            layout.grid('"data fit" minmax(0, 1fr) / 1fr 1fr', stacked=layout.COLUMNS, **maps),
        )

    def _objective(self) -> str:
        state = self.state
        formula = state.model.current.formula
        if state.source.prepared and state.data.network.edge_weights is not None:
            formula = formula.replace(_OVER_EDGES, _OVER_EDGES + "<i>w<sub>ij</sub></i>")
        return typeset(formula, lam1=state.lam1, lam2=state.lam2)

    def _draw_data(self) -> None:
        if self.state.source.prepared is None:
            return
        network = self.state.data.network
        label = "" if network.y_label == "value" else f": {theme.plain(theme.clipped(network.y_label, 30))}"
        self._data.figure.title.text = f"Data{label}"
        self._fit.figure.title.text = "Fit: thick edges are fused" if shows_edges(network) else "Fit"
        self._data.draw(network)
        if self.state.fit is None:
            self._fit.draw(
                network, Groups(np.full(network.y.size, np.nan), *np.zeros((2, network.y.size), int))
            )

    def _draw_fit(self) -> None:
        if (fit := self.state.fit) is not None:
            self._fit.draw(
                self.state.data.network, Groups(fit.beta, group_labels(fit), np.zeros(fit.beta.size))
            )
