"""A plain table whose cells are only ever text."""

from collections.abc import Callable
from typing import Any

import param

from explorer.widgets.component import Component

PAGE = 100


class Table(Component):
    """Shows `rows` with row `current` marked and in view. Unless they have an `order`, later rows are dimmed.

    Tabulator and DataTable read column names as HTML, and take the browser 0.3 s and 0.1 s longer to open.
    """

    caption = param.String("")
    columns = param.List([])
    rows = param.List([])
    current = param.Integer(None, allow_None=True)
    pointable = param.Boolean(False)
    pickable = param.Boolean(False)
    order = param.List([], doc="If it can be sorted: the column that it is sorted by, and 1 or −1.")
    offset = param.Integer(0, doc="The number of rows that come before these in the whole table.")
    total = param.Integer(0, doc="The number of rows in the whole table; if not all are here, it has pages.")

    files = "widgets/table"

    def on(self, action: str, callback: Callable[[int], Any]) -> None:
        """Call back with a row of the whole table: on "pick" a clicked one, on "turn" one to show.

        "point" gives the row under the pointer, or −1, and "sort" the column whose heading was clicked.
        """
        self.on_msg(lambda event: callback(int(event.data[action])) if action in event.data else None)
