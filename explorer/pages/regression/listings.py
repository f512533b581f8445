"""The Regression page's tables, which share one cell: coefficients, entries and exits, and predictions."""

from typing import Any

import numpy as np

from explorer.pages.regression.state import RegressionState
from explorer.plots import theme
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.readouts import number
from explorer.widgets.switch import switch
from explorer.widgets.table import PAGE, Table

_TITLES = {"Coefficients": "coefficients", "Entries and exits": "knots", "Predictions": "predictions"}
_LONGEST_NAME = 24
# Knots that were located, and not computed, are good to a millionth.
_TIED = 1e-5


def listings(view: View[RegressionState]) -> Any:
    state, listing = view.state, _Listing(view.state)
    tabs = switch(view, "listing", _TITLES, height=26)
    view.show(lambda: tabs.param.update(options=list(_TITLES)[: 2 + bool(state.new_rows)]), "new_rows")
    view.show(lambda: listing.turn(0), "listing", "prepared", "new_rows")
    view.show(listing.draw, "summary", "knots")
    return layout.grid('"table" 1fr "tabs" auto / 100%', "0", table=listing.table, tabs=tabs)


class _Listing:
    def __init__(self, state: RegressionState) -> None:
        self._state, self._offset, self._lams = state, 0, np.zeros(0)
        self.table = Table(sizing_mode="stretch_both", margin=0, css_classes=["listing"])
        self.table.on("turn", self.turn)
        self.table.on("pick", self._pick)

    def turn(self, row: int) -> None:
        self._offset = max(row, 0) // PAGE * PAGE
        self.draw()

    def draw(self) -> None:
        state = self._state
        shown: dict[str, Any] = {"rows": [], "total": 0, "offset": 0, "current": None, "pickable": False}
        if state.summary is not None:
            parts = {
                "coefficients": self._coefficients,
                "knots": self._knots,
                "predictions": self._predictions,
            }
            shown |= parts[state.listing]()
        self.table.param.update(**shown)

    def _page(self, total: int) -> tuple[slice, dict[str, int]]:
        self._offset = min(self._offset, max(total - 1, 0) // PAGE * PAGE)
        return slice(self._offset, self._offset + PAGE), {"total": total, "offset": self._offset}

    def _coefficients(self) -> dict[str, Any]:
        """The intercept, and then the largest first. Zeros are left out."""
        state = self._state
        fit, names = state.summary.fit, state.data.table.names
        scaled = fit.beta * state.data.norms
        order = np.r_[-1, np.argsort(-np.abs(scaled), kind="stable")[: np.count_nonzero(scaled)]]
        page, paging = self._page(order.size)
        rows = [
            [theme.clipped(names[j], _LONGEST_NAME), number(fit.beta[j]), number(scaled[j])]
            if j >= 0
            else ["(intercept)", number(fit.intercept), ""]
            for j in order[page]
        ]
        caption = "Non-zero coefficients" + ", as log-odds" * state.summary.model.logistic
        return {
            "caption": caption,
            "columns": ["term", "file's units", "standardised"],
            "rows": rows,
            **paging,
        }

    def _knots(self) -> dict[str, Any]:
        state, knots = self._state, self._state.knots
        columns = ["at λ", "column", "event"]
        if knots is None:
            return {"caption": "Entries and exits: locating…", "columns": columns}
        name = state.data.label if state.summary.model.spec.grouped else state.data.table.names.__getitem__
        events = list(dict.fromkeys(zip(knots.lam, map(name, knots.column), knots.entered, strict=True)))
        self._lams = np.array([lam for lam, *_ in events])
        return {
            "caption": "Entries and exits" + f": the first {len(events):,}" * (not knots.complete),
            "columns": columns,
            "rows": [
                [text, theme.clipped(term, _LONGEST_NAME), "enters" if entered else "leaves"]
                for text, (_, term, entered) in zip(spelled_apart(self._lams), events, strict=True)
            ],
            "total": len(events),
            "current": int(np.count_nonzero(self._lams > state.summary.lam)) - 1,
            "pickable": True,
        }

    def _pick(self, row: int) -> None:
        """Move λ just past a knot, and not as far as the next."""
        if 0 <= row < self._lams.size:
            lam = self._lams[row]
            following = self._lams[self._lams < lam * (1 - _TIED)].max(initial=0.98 * lam)
            self._state.lam1 = float(f"{(lam + following) / 2:.7g}")

    def _predictions(self) -> dict[str, Any]:
        state, new = self._state, self._state.new_rows
        if new is None:
            return {}
        model, (page, paging) = state.summary.model, self._page(len(new.X))
        labels = (new.labels or range(1, len(new.X) + 1))[page]
        heading = f"probability of {state.classes[1]}" if state.classes and model.logistic else "prediction"
        return {
            "caption": f"Predictions for {theme.clipped(new.name, _LONGEST_NAME)}",
            "columns": ["row", heading],
            "rows": [
                [theme.clipped(str(label), _LONGEST_NAME), "none" if np.isnan(value) else number(value)]
                for label, value in zip(labels, model.predict(state.summary.fit, new.X[page]), strict=True)
            ],
            **paging,
        }


def spelled_apart(lams: np.ndarray) -> list[str]:
    """Falling values, each with the digits that tell it from its neighbours.

    >>> spelled_apart(np.array([949.44, 88.7812, 88.7809, 5, 5]))
    ['949.4', '88.7812', '88.7809', '5', '5']
    """

    def spell(i: int) -> str:
        lam = lams[i]
        near = [other for other in lams[max(i - 1, 0) : i + 2] if abs(other - lam) > 1e-6 * lam]
        apart = (d for d in range(4, 8) if all(number(other, d) != number(lam, d) for other in near))
        return number(lam, next(apart, 8))

    return [spell(i) for i in range(lams.size)]
