"""Tools for a close look: the contrast window and the histogram of the residual."""

from typing import Any

import panel as pn
from bokeh.models import ColumnDataSource, Label, RangeSlider

from explorer.pages.image.pictures import Pictures
from explorer.pages.image.state import ImageState
from explorer.plots import theme
from explorer.plots.scripts import script
from explorer.runtime.view import View

_CONTRAST_STEPS = 400


def contrast_slider(view: View[ImageState]) -> pn.pane.Bokeh:
    state, drawn = view.state, None
    slider = RangeSlider(start=0, end=1, value=(0, 1), title="Black to white", name="contrast", margin=(4, 8))
    slider.update(sizing_mode="stretch_width", css_classes=["contrast-slider"])

    def draw() -> None:
        nonlocal drawn
        if state.source.prepared is not None:
            drawn = state.contrast or state.data.picture.levels
            ends = (*state.data.span, *state.data.picture.levels, *drawn)
            slider.update(
                start=min(ends), end=max(ends), step=(max(ends) - min(ends)) / _CONTRAST_STEPS, value=drawn
            )

    def moved(_attribute: str, _old: Any, new: tuple[float, float]) -> None:
        if tuple(new) != drawn and new[0] < new[1]:
            state.contrast = tuple(float(f"{end:.12g}") for end in new)

    slider.on_change("value", moved)
    view.show(draw, "prepared")
    return pn.pane.Bokeh(slider, sizing_mode="stretch_width", margin=0)


def histogram(pictures: Pictures) -> Any:
    plot = theme.plot("histogram", "Residuals", "data − fit", "share")
    plot.x_range.syncable = plot.y_range.syncable = False
    bars = ColumnDataSource(
        {key: [] for key in ("x", "share", "normal", "width")}, name="histogram", syncable=False
    )
    plot.vbar("x", top="share", width="width", source=bars, color=theme.DATA, line_color="white")
    plot.line("x", "normal", source=bars, color=theme.FIT, line_width=2)
    label = Label(
        x=6, y=4, x_units="screen", y_units="screen", text="", syncable=False, text_font_size="12px"
    )
    label.update(
        text_font=theme.FONT, text_color=theme.INK, background_fill_color="white", background_fill_alpha=0.7
    )
    plot.add_layout(label)
    ranges = {"xRange": plot.x_range, "yRange": plot.y_range}
    redraw = script(
        "pages/image/histogram.js", residual=pictures.residual.source, bars=bars, label=label, **ranges
    )
    pictures.residual.source.js_on_change("data", redraw)
    return plot
