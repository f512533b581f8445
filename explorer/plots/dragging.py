"""Lets the visitor grab things on a plot, with a mouse or a finger. Give each of them a slider too."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from bokeh.events import Pan, PanStart, Tap
from bokeh.plotting import figure

from explorer.plots.scripts import script
from explorer.runtime.state import State

Point = tuple[float, float]


def on_stroke(plot: figure, stroke: Callable[[Point | None, Point], Any], sideways: bool = False) -> None:
    """Call ``stroke(previous, point)`` for a click and throughout a drag. At first `previous` is None.

    If only `sideways` drags matter, a finger that moves up or down still scrolls the page.
    """
    previous: Point | None = None

    def begin(event: Any) -> None:
        nonlocal previous
        previous = None
        extend(event)

    def extend(event: Any) -> None:
        nonlocal previous
        start, previous = previous, (event.x, event.y)
        stroke(start, previous)

    plot.styles = {**plot.styles, "touch-action": "pan-y" if sideways else "none"}
    plot.js_on_change("inner_width", script("plots/dragging.js"))
    plot.on_event(Tap, begin)
    plot.on_event(PanStart, begin)
    plot.on_event(Pan, extend)


def on_drag(
    plot: figure,
    move: Callable[[int, float, float], Any],
    handles: Callable[[], Sequence[Point]] = lambda: [(0, 0)],
    sideways: bool = False,
) -> None:
    """Call ``move(handle, x, y)`` for a click and throughout a drag, with the handle nearest to its start."""
    grabbed = 0

    def stroke(previous: Point | None, point: Point) -> None:
        nonlocal grabbed
        if previous is None:
            width, height = (axis.end - axis.start for axis in (plot.x_range, plot.y_range))
            distances = [
                math.hypot((x - point[0]) / width, (y - point[1]) / height / 3) for x, y in handles()
            ]
            grabbed = distances.index(min(distances))
        move(grabbed, *point)

    on_stroke(plot, stroke, sideways)


def place(state: State, **values: float) -> None:
    """Set parameters to dragged values, kept within their bounds and rounded for the URL."""
    bounds = {name: state.param[name].bounds for name in values}
    state.param.update(
        {name: round(min(max(v, bounds[name][0]), bounds[name][1]), 2) for name, v in values.items()}
    )
