"""The Regression page while it plays coordinate descent."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource

from explorer.analysis.penalties import PENALTIES, SECONDS
from explorer.pages.cycle.view import DISTANCES, PHASES, cycle_readouts, cycle_verdict, player_layout
from explorer.pages.readouts import heading
from explorer.pages.regression.controls import objective, penalty_controls
from explorer.pages.regression.state import RegressionState
from explorer.pages.source.view import example_knobs
from explorer.plots import theme
from explorer.plots.coefficient_plot import CoefficientPlot, drawn_columns
from explorer.plots.iterate_plot import IteratePlot
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control

_GRAINS = {"Whatever suits the size": "auto", "Every move": "move", "Every sweep": "sweep"}


class DescentView(View[RegressionState]):
    def __init__(self, state: RegressionState) -> None:
        super().__init__(state)
        player, cycle = state.playback.player, PENALTIES[state.penalty].cycle
        self._bars = CoefficientPlot("Coefficients", ("now", "optimum"))
        self._moved = ColumnDataSource({"x": []})
        self._bars.figure.vspan("x", source=self._moved, color=theme.LAM2, alpha=0.25, line_width=8)
        self._iterates = IteratePlot("The largest coefficients; ◇ marks the optimum", "state")
        self._framed: Any = None
        self.show(self._draw, "frame", of=player)
        self.show(self._draw, "colours")

        def formula() -> str:
            return objective(self, player.frame.content.lam2 if player.frame else None)

        stage = layout.grid('"a b" 1fr / 1fr 1fr', a=self._iterates.figure, b=self._bars.figure)
        self.panel = layout.page(
            [
                *penalty_controls(self)[1],
                cycle_readouts(self, cycle),
                control(self, "grain", {**_GRAINS, "Every λ₂ step" if cycle else "Every pass": "step"}),
                example_knobs(self),
            ],
            heading(self, formula, "lam1", *SECONDS, verdict=lambda: cycle_verdict(self)),
            player_layout(self, stage, *((PHASES, DISTANCES) if cycle else ((), DISTANCES[:1]))),
        )

    def _draw(self) -> None:
        if (frame := self.state.playback.player.frame) is None:
            return
        prepared = self.state.data
        iterate, names = frame.content.drawing, prepared.table.names
        fresh, self._framed = self._framed is not iterate.optimum, iterate.optimum
        if fresh:
            profile = prepared.table.positions is not None or PENALTIES[self.state.penalty].ordered
            self._bars.set_columns(prepared.positions, prepared.ticks, prepared.table.position_label, profile)
        for source, beta in (self._bars.main, iterate.beta), (self._bars.other, iterate.optimum):
            kept = drawn_columns(np.abs(beta))
            source.data = {**prepared.marks(kept, self.state.colours), "y": beta[kept]}
        values = np.r_[0, iterate.beta, iterate.optimum]
        theme.keep_in_view(self._bars.figure.y_range, values.min(), values.max(), fresh)
        self._moved.data = {"x": prepared.positions[iterate.moved[:200]]}
        followed = iterate.followed
        labels = [names[j] for j in followed], [prepared.label(j) for j in followed]
        self._iterates.draw(iterate.trail, iterate.optimum[followed], *labels, colours=self.state.colours)
