"""The Regression page with its exact fit."""

from typing import Any

import numpy as np

from explorer.analysis.penalties import PENALTIES, SECONDS
from explorer.analysis.regress import Estimate
from explorer.pages.readouts import certificate_readouts, heading, readout_table
from explorer.pages.regression.controls import PENALTY_MENU, objective, penalty_controls
from explorer.pages.regression.diagnostics import fitted_plot, validation_panel
from explorer.pages.regression.listings import listings
from explorer.pages.regression.path_plot import PathPlot
from explorer.pages.regression.state import RegressionState
from explorer.pages.source.view import example_knobs
from explorer.plots import theme
from explorer.plots.coefficient_plot import CoefficientPlot
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.controls import control
from explorer.widgets.readouts import Readout, duration, number
from explorer.widgets.switch import switch

_HOW_TO_PREDICT = "After your own file, drop one with the same columns but no response."
_TEMPLATE = '"path path path {0} {0} {0}" 6fr "cv cv fitted fitted {1} {1}" 5fr / 1fr 1fr 1fr 1fr 1fr 1fr'


class RegressionView(View[RegressionState]):
    def __init__(self, state: RegressionState) -> None:
        super().__init__(state)
        lam, sidebar = penalty_controls(self)
        comparing = state.compare != "none"
        labels = (PENALTIES[state.penalty].title, f"{PENALTIES[state.compare].title} ") if comparing else None
        self._coefficients = bars = CoefficientPlot("Coefficients at the cursor", labels, syncable=False)
        cells: dict[str, Any] = {
            "path": PathPlot(self, lam, bars.main, rival=False).figure,
            "bars": bars.figure,
            "cv": validation_panel(self, lam),
            "fitted": fitted_plot(self),
            "extra": PathPlot(self, lam, bars.other, rival=True).figure if comparing else listings(self),
        }
        self._framed: Any = None
        self.show(self._frame_coefficients, "model_path", "summary", "rival_fit")
        self.panel = layout.page(
            [
                *sidebar,
                readout_table(self, _readouts),
                control(self, "compare", {"Nothing": "none", **PENALTY_MENU}),
                layout.fold(
                    "Axis and scaling",
                    switch(self, "axis", {"Against λ": "lam", "Against the bound s": "bound"}),
                    control(self, "standardize"),
                ),
                layout.fold(
                    "Predict new rows",
                    layout.markup("about").clone(object=_HOW_TO_PREDICT),
                    control(self, "predicting"),
                ),
                example_knobs(self),
            ],
            heading(self, lambda: objective(self), "lam1", *SECONDS),
            layout.grid(_TEMPLATE.format(*(("extra", "bars") if comparing else ("bars", "extra"))), **cells),
        )

    def _frame_coefficients(self) -> None:
        """The y axis holds the fit and its neighbourhood on the path, and only moves when it has to."""
        state, plot = self.state, self._coefficients
        if state.model_path is None or state.summary is None:
            return
        prepared = state.data
        fresh = self._framed is not prepared
        if fresh:
            ordered = any(PENALTIES[key].ordered for key in (state.penalty, state.compare) if key != "none")
            profile = prepared.table.positions is not None or ordered
            plot.set_columns(prepared.positions, prepared.ticks, prepared.table.position_label, profile)
            self._framed = prepared
        fits = [estimate for estimate in (state.summary, state.rival_fit) if estimate is not None]
        values = np.concatenate([[0], *(prepared.scaled(e.fit.beta, e.model.standardize) for e in fits)])
        theme.keep_in_view(plot.figure.y_range, values.min(), values.max(), fresh)
        plot.figure.yaxis.axis_label = "standardised β" if state.standardize else "coefficient"


def _readouts(estimate: Estimate) -> list[Readout]:
    beta, logistic = estimate.fit.beta, estimate.model.logistic
    return [
        *certificate_readouts(estimate),
        (
            "Non-zero",
            f"{np.count_nonzero(beta):,} of {beta.size:,}",
            "Coefficients that are not exactly zero",
        ),
        ("Bound s", number(estimate.bound, 5), "The sum that λ multiplies"),
        (
            "Deviance explained" if logistic else "R²",
            f"{estimate.explained:.3f}".replace("-", "−"),
            f"The share of the {'deviance' if logistic else 'variance'} that the fit explains",
        ),
        ("Solve time", duration(estimate.seconds), "The time that the server took for this fit"),
    ]
