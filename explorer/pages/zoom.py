"""Keeps a plot's ranges and its state's `zoom` in step."""

from collections.abc import Callable
from typing import Any

from bokeh.events import RangesUpdate
from bokeh.plotting import figure

from explorer.pages.state import PageView
from explorer.plots.theme import set_range

Extent = tuple[float, ...]


def link_zoom(
    view: PageView,
    plots: list[figure],
    whole: Callable[[], Extent],
    shaped: Callable[[Extent], Extent] = tuple,
) -> None:
    """`plots` share their ranges. ``whole()`` is the data's extent: (x₀, x₁), or (x₀, x₁, y₀, y₁).

    The ranges are set for new data or a zoom that came from elsewhere, never in answer to the visitor's
    own, which by then may have moved on. A y axis runs downwards, as an image's rows do.
    `shaped` gives a region the shape of the plots' frames.
    """
    state = view.state
    shown: Any = None

    def draw() -> None:
        nonlocal shown
        if state.source.prepared is None or shown == (state.source.prepared, state.zoom):
            return
        shown = state.source.prepared, state.zoom
        extent = shaped(whole())
        window = shaped(state.zoom) if state.zoom else extent
        set_range(plots[0].x_range, (extent[0], extent[1]), (window[0], window[1]))
        if len(extent) == 4:
            set_range(plots[0].y_range, (extent[3], extent[2]), (window[3], window[2]))

    def moved(event: Any) -> None:
        nonlocal shown
        if state.source.prepared is None:
            return
        extent = shaped(whole())
        window = (event.x0, event.x1, event.y1, event.y0)[: len(extent)]
        if not all(isinstance(end, int | float) for end in window) or window[0] >= window[1]:
            return
        slack = 1e-6 * (extent[1] - extent[0])
        at_rest = all(abs(a - b) <= slack for a, b in zip(window, extent, strict=True))
        shown = state.source.prepared, None if at_rest else tuple(float(f"{end:.12g}") for end in window)
        state.zoom = shown[1]

    view.show(draw, "prepared", "zoom")
    for plot in plots:
        plot.on_event(RangesUpdate, moved)
