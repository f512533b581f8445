"""The Graph page, with the exact fit or with the cycle."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.analysis.models import group_labels
from explorer.pages.controls import Controls
from explorer.pages.graph.state import GraphState
from explorer.pages.readouts import heading, readout_table, typeset
from explorer.pages.source.view import example_knobs
from explorer.plots.graph_plot import GraphPlot
from explorer.plots.group_plot import Groups
from explorer.runtime.view import View
from explorer.widgets import layout


class GraphView(View[GraphState]):
    def __init__(self, state: GraphState) -> None:
        super().__init__(state)
        formula = state.model.current.formula
        self.panel = layout.page(
            [*Controls(self, state.model).panels, readout_table(self), example_knobs(self)],
            heading(self, lambda: typeset(formula, lam1=state.lam1, lam2=state.lam2), "lam1", "lam2"),
            _maps(self, self._groups),
        )

    def _groups(self) -> Groups | None:
        fit = self.state.fit
        return None if fit is None else Groups(fit.beta, group_labels(fit), np.zeros(fit.beta.size))


def _maps(view: View[GraphState], groups: Callable[[], Groups | None]) -> Any:
    """The data beside ``groups()``, which follows the fit."""
    state, data, fit = view.state, GraphPlot("input", "Data"), GraphPlot("fit", "Fit: thick roads are fused")

    def draw_data() -> None:
        if state.source.prepared is not None:
            data.draw(state.data.network)

    def draw_fit() -> None:
        if (shown := groups()) is not None:
            fit.draw(state.data.network, shown)

    view.show(draw_data, "prepared")
    view.show(draw_fit, "fit")
    return layout.grid(
        '"data fit" minmax(0, 1fr) / 1fr 1fr', stacked=layout.COLUMNS, data=data.figure, fit=fit.figure
    )
