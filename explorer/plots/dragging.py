"""Lets the visitor grab things on a plot."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from bokeh.events import Pan, PanStart, Tap
from bokeh.plotting import figure

from explorer.runtime.state import State

Point = tuple[float, float]


def on_drag(
    plot: figure,
    move: Callable[[int, float, float], Any],
    handles: Callable[[], Sequence[Point]] = lambda: [(0, 0)],
) -> None:
    """Call ``move(handle, x, y)`` for a click and throughout a drag, with the handle nearest to its start."""
    grabbed = 0

    def grab(event: Any) -> None:
        nonlocal grabbed
        width, height = (axis.end - axis.start for axis in (plot.x_range, plot.y_range))
        distances = [math.hypot((x - event.x) / width, (y - event.y) / height / 3) for x, y in handles()]
        grabbed = distances.index(min(distances))
        drag(event)

    def drag(event: Any) -> None:
        move(grabbed, event.x, event.y)

    plot.styles = {**plot.styles, "touch-action": "none"}
    plot.on_event(Tap, grab)
    plot.on_event(PanStart, grab)
    plot.on_event(Pan, drag)


def place(state: State, **values: float) -> None:
    """Set parameters to dragged values, kept within their bounds and rounded for the URL."""
    bounds = {name: state.param[name].bounds for name in values}
    state.param.update(
        {name: round(min(max(v, bounds[name][0]), bounds[name][1]), 2) for name, v in values.items()}
    )
