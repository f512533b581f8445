"""How far each state of a player is from the optimum."""

from collections.abc import Sequence

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d, Span
from bokeh.plotting import figure

from explorer.plots import theme
from explorer.runtime.player import Player
from explorer.runtime.state import State
from explorer.runtime.view import View

FLOOR = 1e-12
_LOOKS = [(theme.FIT, "solid"), (theme.MUTED, "dashed"), (theme.LAM2, "dotted")]


def relative_distance(objective: float, optimum: float) -> float:
    """
    >>> relative_distance(3, 2), relative_distance(3, 0), relative_distance(2, 2)
    (0.5, 1.0, 0.0)
    """
    return max(objective - optimum, 0.0) / (optimum or objective or 1.0)


def distance_plot(view: View[State], player: Player, labels: Sequence[str]) -> figure:
    """One line for each of `labels`, in the order of a frame's distances. A click goes to that state."""
    plot = theme.plot(
        "distance",
        "Objective above the optimum",
        "state (click to go there)",
        "relative distance",
        y_axis_type="log",
        y_range=Range1d(FLOOR / 3, 10),
    )
    plot.xaxis.ticker.min_interval = 1
    columns = ["x", *(f"y{i}" for i in range(len(labels)))]
    curve = ColumnDataSource({name: [] for name in columns}, name="distances")
    lines = {
        label: plot.line("x", column, source=curve, color=colour, line_dash=dash, line_width=2)
        for column, label, (colour, dash) in zip(columns[1:], labels, _LOOKS, strict=False)
    }
    if len(lines) > 1:
        theme.add_legend(plot, lines, "above")
    cursor = Span(location=0, dimension="height", line_color=theme.INK, line_width=2, level="overlay")
    plot.add_layout(cursor)

    def draw() -> None:
        x, *lines = np.array(player.curve, float).reshape(-1, len(columns)).T
        curve.data = dict(zip(columns, [x, *np.maximum(lines, FLOOR)], strict=True))
        theme.set_range(plot.x_range, (0, max(player.count - 1, 1)))
        theme.set_range(plot.y_range, (FLOOR / 3, 3 * float(np.max(lines, initial=1))))

    view.show(draw, "curve", of=player)
    view.show(lambda: cursor.update(location=player.position), "position", of=player)
    plot.on_event(Tap, lambda tap: player.seek(min(round(tap.x), player.count)))
    return plot
