"""The fusion events of the zoomed region, a page at a time, following λ2."""

import numpy as np

from explorer.pages.signal.pointed import Pointed
from explorer.pages.signal.state import SignalState
from explorer.runtime.view import View
from explorer.widgets.readouts import number
from explorer.widgets.table import PAGE, Table
from solvers.arrays import Ints


class EventTable:
    def __init__(self, view: View[SignalState], pointed: Pointed) -> None:
        self._state = view.state
        self._events: Ints | range = range(0)
        """The index into the path's events of each row."""
        self._listed: tuple[object, int] | None = None
        self._picked = -1
        self.panel = Table(
            columns=["#", "λ₂", "after", "sizes", "value"],
            pickable=True,
            pointable=True,
            css_classes=["event-table"],
            sizing_mode="stretch_both",
            margin=0,
        )
        self.panel.on("pick", self._pick)
        self.panel.on("turn", self._list)
        self.panel.on("point", lambda row: pointed.show(self._event(row)))
        view.show(self._follow, "region", "summary")

    def _event(self, row: int) -> int | None:
        return int(self._events[row]) if self._state.region and 0 <= row < len(self._events) else None

    def _pick(self, row: int) -> None:
        if (event := self._event(row)) is not None:
            self._picked = row
            self._state.go_to_event(event)
            self._follow()

    def _follow(self) -> None:
        if (region := self._state.region) is None:
            return
        times, lam2, touching = self._state.data.path.events.lam2, self._state.lam2, region.tree.touching
        self._events = range(times.size) if touching is None else touching
        done = int(np.searchsorted(times, lam2, side="right"))
        done = done if touching is None else int(np.searchsorted(touching, done))
        # Of several fusions at one λ2, the mark stays on the one that was clicked.
        clicked = 0 <= self._picked < done and times[self._events[self._picked]] == lam2
        current, where = self._picked if clicked else done - 1, "" if touching is None else " in view"
        self._list(current)
        self.panel.param.update(
            current=current, caption=f"Fusion events{where}: {done:,} of {len(self._events):,} done"
        )

    def _list(self, row: int) -> None:
        if (region := self._state.region) is None:
            return
        signal, events, count = self._state.data.signal, self._state.data.path.events, len(self._events)
        # Pages are counted back from the last event, so that the coarsest fusions share one.
        stop = count - (count - 1 - min(max(row, 0), count - 1)) // PAGE * PAGE
        if self._listed == (region, stop):
            return
        self._listed = region, stop
        start = max(stop - PAGE, 0)
        rows = [
            [
                f"{i + 1:,}",
                number(events.lam2[i]),
                signal.place(events.edge[i]),
                f"{events.left_size[i]:,} + {events.right_size[i]:,}",
                number(events.value[i], 3),
            ]
            for i in self._events[start:stop]
        ]
        self.panel.param.update(rows=rows, offset=start, total=count)
