"""Sends large frames no faster than the browser paints them."""

from typing import Any

from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from explorer.plots.scripts import script


class PacedSource:
    """A data source with at most one frame on its way. Of those offered meanwhile, the latest follows it.

    Without this a slow laptop or network would go on replaying a drag long after it had ended.
    """

    def __init__(self, name: str, plot: figure, empty: dict[str, Any]) -> None:
        self.source = ColumnDataSource(empty, name=name)
        self._receipt = ColumnDataSource(name=f"{name}-receipt")
        self._waiting: dict[str, Any] | None = None
        self._in_flight = False
        confirm = script("plots/pacing.js", receipt=self._receipt)
        self.source.js_on_change("data", confirm)
        plot.js_on_change("inner_width", confirm)  # for a frame that arrived before the plot was shown
        self._receipt.on_change("tags", self._painted)

    def send(self, data: dict[str, Any]) -> None:
        if self._in_flight:
            self._waiting = data
            return
        before = self.source.data
        self.source.data = data
        # Bokeh sends nothing, and so no receipt comes, when the data is as it was.
        self._in_flight = self.source.document is not None and self.source.data is not before

    def _painted(self, _attribute: str, _old: Any, _new: Any) -> None:
        waiting, self._waiting, self._in_flight = self._waiting, None, False
        if waiting is not None:
            self.send(waiting)
