"""A plain table whose cells are only ever text."""

from collections.abc import Callable
from typing import Any

import param

from explorer.widgets.component import Component


class Table(Component):
    """Shows `rows` with row `current` marked and in view. Rows after it are dimmed.

    Tabulator and DataTable read column names as HTML, and take the browser 0.3 s and 0.1 s longer to open.
    """

    caption = param.String("")
    columns = param.List([])
    rows = param.List([])
    current = param.Integer(None, allow_None=True)
    pickable = param.Boolean(False)
    offset = param.Integer(0, doc="The number of rows that come before these in the whole table.")
    total = param.Integer(0, doc="The number of rows in the whole table; if not all are here, it has pages.")

    files = "widgets/table"

    def on(self, action: str, callback: Callable[[int], Any]) -> None:
        """Call back with a row of the whole table: on "pick" a clicked one, on "turn" one to show."""
        self.on_msg(lambda event: callback(int(event.data[action])) if action in event.data else None)
