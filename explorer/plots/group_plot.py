"""A state of the cycle on a signal: its groups as bars, with the ones in play highlighted."""

from dataclasses import dataclass

import numpy as np
from bokeh.models import ColumnDataSource

from explorer.data import Signal
from explorer.plots import theme
from explorer.plots.signal_plot import SignalPlot
from explorer.plots.trace import step_trace, visible
from solvers.arrays import Floats, Ints

_MOST_BARS = 400
_BARS = ("left", "right", "y")


@dataclass(frozen=True, eq=False)
class Groups:
    """A state's values and group labels. `focus` is 1 on the group in play and 2 on its partner."""

    beta: Floats
    labels: Ints
    focus: np.ndarray


class GroupPlot(SignalPlot):
    def __init__(self, name: str, title: str, zoom: bool = True) -> None:
        super().__init__(name, title, zoom)
        plot = self.figure
        self.line.glyph.line_width = 1.5
        self._bars = [ColumnDataSource({key: [] for key in _BARS}, name=f"{name}-bars-{i}") for i in range(3)]
        looks = [("group", theme.FIT, 5), ("in play", theme.LAM2, 9), ("tried with it", theme.GAIN, 9)]
        self.legend_items.pop()
        for source, (label, colour, width) in zip(self._bars, looks, strict=True):
            if width > 5:
                plot.vstrip(x0="left", x1="right", source=source, color=colour, alpha=0.1)
            bars = plot.segment("left", "y", "right", "y", source=source, color=colour, line_width=width)
            self.legend_items.append((label, bars))
        bars.glyph.line_dash = "dashed"

    def draw(self, signal: Signal, groups: Groups, window: tuple[float, float] | None = None) -> None:
        observed = np.flatnonzero(groups.labels >= 0)
        x, beta, labels = signal.x[observed], groups.beta[observed], groups.labels[observed]
        breaks, margin = np.searchsorted(observed, signal.breaks), signal.spacing / 2
        self.trace.data = step_trace(x, beta, breaks, margin, window)
        first, stop = visible(x, window)
        labels, marks = labels[first:stop], groups.focus[observed[first:stop]].astype(int)
        for mark, source in enumerate(self._bars):
            # A run of zeros is one group, of which only a part may be in play.
            starts = np.flatnonzero(np.diff(labels, prepend=-1) | np.diff(marks * bool(mark), prepend=0))
            lasts = np.r_[starts[1:], labels.size] - 1
            chosen = np.minimum.reduceat(marks, starts) == mark
            starts, lasts = (first + ends[chosen] for ends in (starts, lasts))
            # Bars stop short of each other, so that two groups at one value still read as two.
            bars = np.array([x[starts] - 0.8 * margin, x[lasts] + 0.8 * margin, beta[starts]])
            source.data = dict(zip(_BARS, bars if starts.size <= _MOST_BARS else bars[:, :0], strict=True))
