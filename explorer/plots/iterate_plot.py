"""The paper's Figure 2: coefficients state by state, running towards their optimum."""

from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.models import ColumnDataSource

from explorer.plots import theme
from explorer.plots.labelled_lines import LabelledLines
from solvers.arrays import Floats

_SHORTEST_AXIS = 15


class IteratePlot:
    def __init__(self, title: str, x_label: str) -> None:
        self.figure = plot = theme.plot("iterate", title, x_label, "coefficient")
        plot.xaxis.ticker.min_interval = 1
        self._lines = LabelledLines(plot, "iterates", "right")
        self._optimum = ColumnDataSource({"x": [], "y": []})
        plot.scatter("x", "y", source=self._optimum, marker="diamond", size=11, color=theme.INK, fill_alpha=0)

    def draw(
        self,
        trail: Floats,
        optimum: Floats,
        names: Sequence[str],
        groups: Sequence[str],
        length: int = _SHORTEST_AXIS,
        colours: Mapping[str, str] | None = None,
    ) -> None:
        """`trail` has a row for each state: its index, and then the coefficients.

        The axis starts at `length` states, and doubles as needed.
        """
        end = max(length, 1)
        while end < trail[-1, 0]:
            end *= 2
        self._lines.draw(trail[:, 0], trail[:, 1:], names, groups, 0, np.r_[end, optimum], colours)
        self._optimum.data = {"x": np.full(optimum.size, end), "y": optimum}
