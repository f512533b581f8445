"""Shades, in the data, the two groups of the fusion event under the pointer."""

import numpy as np
from bokeh.models import BoxAnnotation, ColumnDataSource, CustomJS
from bokeh.plotting import figure

from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.state import SignalState
from explorer.plots import theme
from explorer.plots.scripts import script
from solvers.arrays import Floats, Ints


class Pointed:
    def __init__(self, state: SignalState, plot: figure) -> None:
        self._state, self._plot = state, plot
        self._boxes = [
            BoxAnnotation(name=f"pointed-{side}", fill_color=colour, fill_alpha=0.25, line_color=colour)
            for side, colour in (("left", theme.LAM2), ("right", theme.GAIN))
        ]
        for box in self._boxes:
            box.update(level="overlay", visible=False, syncable=False)
            plot.add_layout(box)
        plot.js_on_change("tags", script("pages/signal/pointed.js", boxes=self._boxes, plot=plot))

    def show(self, event: int | None) -> None:
        ends = {} if event is None else spans(self._state.data, np.array([event]))
        self._plot.tags = [column.item() for column in ends.values()]

    def on_hover(self, marks: ColumnDataSource) -> CustomJS:
        """A hover tool's callback for `marks`, which has the columns of `spans`."""
        return script("pages/signal/pointed.js", boxes=self._boxes, marks=marks)


def spans(prepared: PreparedSignal, chosen: Ints) -> dict[str, Floats]:
    """Where the left group of each `chosen` event starts, where the two meet, and where the right ends."""
    events, observed, x = prepared.path.events, prepared.path.observed, prepared.signal.x
    edges, margin = events.edge[chosen], prepared.signal.spacing / 2
    return {
        "start": x[events.start[chosen]] - margin,
        "middle": (x[edges] + x[observed[np.searchsorted(observed, edges) + 1]]) / 2,
        "end": x[events.stop[chosen] - 1] + margin,
    }
