"""The wipe: a line to drag across the fit, with the input or the pinned result to its left."""

from typing import Any

import panel as pn
from bokeh.models import ColumnDataSource, Label, Slider, Span

from explorer.pages.image.pictures import Pictures, describe
from explorer.pages.image.state import ImageState
from explorer.plots import theme
from explorer.plots.scripts import script
from explorer.runtime.view import View
from explorer.widgets.image_plot import blank

_UNSEEN: dict[str, Any] = {"level": "overlay", "visible": False, "syncable": False}


def wipe_slider(view: View[ImageState], pictures: Pictures) -> pn.pane.Bokeh:
    """Add the wipe to the fit's picture, and return the slider that moves it by keyboard."""
    state, plot = view.state, pictures.fit.figure
    slider = Slider(start=0, end=1, value=0.5, step=0.01, title="Wipe", name="wipe", syncable=False)
    slider.update(sizing_mode="stretch_width", margin=(0, 8))
    grey, colour = (
        ColumnDataSource(blank(), name=name, syncable=False) for name in ("wiped", "wiped-colour")
    )
    plot.image(source=grey, color_mapper=pictures.fit.colours)
    plot.image_rgba(source=colour)
    upright: dict[str, Any] = {
        "dimension": "height",
        "location_units": "screen",
        "line_color": "white",
        **_UNSEEN,
    }
    # A span can be grabbed only within its own width, so a wide one that cannot be seen does that job.
    grip = Span(**upright, editable=True, line_width=28, line_alpha=0.004, hover_line_alpha=0.004)
    parts = {
        "line": Span(**upright, line_width=2),
        "before": _label("wipe-before", "right", -8),
        "after": _label("wipe-after", "left", 8),
        "handle": _label("wipe-handle", "center", 0, text="◂ ▸"),
        "grip": grip,
    }
    for part in parts.values():
        plot.add_layout(part)
    shown = ColumnDataSource()
    pairs = [[pictures.input.source, grey], [pictures.input.rgba, colour]]
    redraw = script("pages/image/wipe.js", slider=slider, plot=plot, pairs=pairs, shown=shown, **parts)
    triggers = [(slider, "value"), (grip, "location"), (shown, "tags"), (pictures.input.source, "data")]
    for model, name in *triggers, (plot, "inner_width"), (plot.x_range, "start"), (plot.x_range, "end"):
        model.js_on_change(name, redraw)

    def draw() -> None:
        pinned = state.backdrop is not None and "pinned" in state.backdrop.columns and state.pinned
        before = f"Pinned: {describe(pinned)}" if pinned and state.large else "Pinned" if pinned else "Input"
        shown.tags, slider.visible = [state.wipe, before, state.model.current.label], state.wipe

    view.show(draw, "wipe", "backdrop")
    return pn.pane.Bokeh(slider, sizing_mode="stretch_width", margin=0)


def _label(name: str, align: Any, offset: int, text: str = "") -> Label:
    label = Label(
        x=0, y=0, x_units="screen", y_units="screen", x_offset=offset, text=text, name=name, **_UNSEEN
    )
    label.update(text_align=align, text_baseline="middle", text_font=theme.FONT, text_font_size="13px")
    label.update(text_color=theme.INK, background_fill_color="white", background_fill_alpha=0.9)
    label.update(padding=5, border_radius=6)
    return label
