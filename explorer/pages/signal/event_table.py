"""The fusion events, a page at a time, following λ2."""

import numpy as np

from explorer.pages.signal.state import SignalState
from explorer.runtime.view import View
from explorer.widgets.readouts import number
from explorer.widgets.table import Table

_PAGE = 100


class EventTable:
    def __init__(self, view: View[SignalState]) -> None:
        self._state = view.state
        self._listed: tuple[object, int] | None = None
        self._picked = -1
        self.panel = Table(
            columns=["#", "λ₂", "after", "sizes", "value"],
            pickable=True,
            css_classes=["event-table"],
            sizing_mode="stretch_both",
            margin=0,
        )
        self.panel.on("pick", self._pick)
        self.panel.on("turn", self._list)
        view.show(self._follow, "prepared", "summary")

    def _pick(self, event: int) -> None:
        self._picked = event
        self._state.go_to_event(event)
        self._follow()

    def _follow(self) -> None:
        if self._state.source.prepared is None:
            return
        times, lam2 = self._state.data.path.events.lam2, self._state.lam2
        done = int(np.searchsorted(times, lam2, side="right"))
        # Of several fusions at one λ2, the mark stays on the one that was clicked.
        current = self._picked if 0 <= self._picked < done and times[self._picked] == lam2 else done - 1
        self._list(current)
        self.panel.param.update(current=current, caption=f"Fusion events: {done:,} of {times.size:,} done")

    def _list(self, event: int) -> None:
        prepared = self._state.source.prepared
        if prepared is None:
            return
        events = prepared.path.events
        # Pages are counted back from the last event, so that the coarsest fusions share one.
        stop = len(events) - (len(events) - 1 - min(max(event, 0), len(events) - 1)) // _PAGE * _PAGE
        if self._listed == (prepared, stop):
            return
        self._listed = prepared, stop
        start = max(stop - _PAGE, 0)
        rows = [
            [
                f"{i + 1:,}",
                number(events.lam2[i]),
                prepared.signal.place(events.edge[i]),
                f"{events.left_size[i]:,} + {events.right_size[i]:,}",
                number(events.value[i], 3),
            ]
            for i in range(start, stop)
        ]
        self.panel.param.update(rows=rows, offset=start, total=len(events))
