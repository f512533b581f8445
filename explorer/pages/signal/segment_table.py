"""The table of segments: sorted by any column, a page at a time, with a click to zoom."""

import numpy as np

from explorer.data import Signal
from explorer.pages.signal.state import SignalState
from explorer.runtime.view import View
from explorer.widgets.readouts import number
from explorer.widgets.table import PAGE, Table


class SegmentTable:
    def __init__(self, view: View[SignalState]) -> None:
        self._state, self._order = view.state, np.zeros(0, np.int64)
        self.panel = Table(
            pickable=True, order=[0, 1], css_classes=["segment-table"], sizing_mode="stretch_both", margin=0
        )
        self.panel.on("pick", self._pick)
        self.panel.on("turn", self._list)
        self.panel.on("sort", self._sort)
        view.show(self._draw, "listing")

    def _draw(self) -> None:
        if (listing := self._state.listing) is None:
            self.panel.param.update(rows=[], total=0, offset=0, current=None, caption="")
            return
        column, direction = self.panel.order
        keys = [listing.first, listing.first, *listing.columns.values()][column]
        order = np.argsort(direction * keys, kind="stable")
        if not np.array_equal(order, self._order):
            self.panel.param.update(current=None, offset=0)
        self._order = order
        caption = f"{listing.caption}: {order.size:,}"
        self.panel.param.update(columns=["#", "where", *listing.columns], caption=caption)
        self._list(self.panel.offset)

    def _sort(self, column: int) -> None:
        if 0 <= column < len(self.panel.columns):
            self.panel.order = [column, -1 if self.panel.order == [column, 1] else 1]
            self._draw()

    def _list(self, row: int) -> None:
        if (listing := self._state.listing) is None:
            return
        signal, start = self._state.data.signal, min(max(row, 0), self._order.size - 1) // PAGE * PAGE
        rows = [
            [
                f"{i + 1:,}",
                _where(signal, listing.first[i], listing.last[i]),
                *(_cell(values[i], 2 if "error" in name else 4) for name, values in listing.columns.items()),
            ]
            for i in self._order[start : start + PAGE]
        ]
        self.panel.param.update(rows=rows, offset=start, total=self._order.size)

    def _pick(self, row: int) -> None:
        if (listing := self._state.listing) is not None and 0 <= row < self._order.size:
            self._state.zoom_to(listing.first[self._order[row]], listing.last[self._order[row]])
            self.panel.current = row
            self._list(row)


def _where(signal: Signal, first: int, last: int) -> str:
    positions = signal.x if signal.positions is None else signal.positions
    end = (positions if signal.ends is None else signal.ends)[last]
    return signal.place(first) + f" – {signal.spell(end)}" * bool(end != positions[first])


def _cell(value: np.number, digits: int) -> str:
    if isinstance(value, np.integer):
        return f"{value:,}"
    return "" if np.isnan(value) else number(float(value), digits)
