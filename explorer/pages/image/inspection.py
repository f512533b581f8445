"""Tools for a close look: the wipe, the contrast window and the histogram of the residual."""

from typing import Any

import panel as pn
from bokeh.events import MouseMove
from bokeh.models import ColumnDataSource, Label, RangeSlider, Slider, Span

from explorer.pages.image.pictures import Pictures
from explorer.pages.image.state import ImageState
from explorer.plots import theme
from explorer.plots.scripts import script
from explorer.runtime.view import View
from explorer.widgets.image_plot import blank

_CONTRAST_STEPS = 400


def wipe_slider(view: View[ImageState], pictures: Pictures) -> pn.pane.Bokeh:
    """The slider is the keyboard's way to the wipe; over the picture it follows the pointer."""
    state, plot = view.state, pictures.fit.figure
    slider = Slider(start=0, end=1, value=0.5, step=0.01, title="Wipe", name="wipe", syncable=False)
    slider.update(sizing_mode="stretch_width", margin=(0, 8))
    grey, colour = (
        ColumnDataSource(blank(), name=name, syncable=False) for name in ("wiped", "wiped-colour")
    )
    plot.image(source=grey, color_mapper=pictures.fit.colours)
    plot.image_rgba(source=colour)
    line = Span(
        dimension="height", line_color="white", line_width=2, level="overlay", visible=False, syncable=False
    )
    plot.add_layout(line)
    switch = ColumnDataSource(tags=[state.wipe])
    pairs = [[pictures.input.source, grey], [pictures.input.rgba, colour]]
    redraw = script(
        "pages/image/wipe.js", slider=slider, range=plot.x_range, pairs=pairs, line=line, on=switch
    )
    triggers = [(slider, "value"), (switch, "tags"), (pictures.input.source, "data")]
    for model, name in *triggers, (plot.x_range, "start"), (plot.x_range, "end"):
        model.js_on_change(name, redraw)
    plot.js_on_event(MouseMove, redraw)
    pane = pn.pane.Bokeh(slider, sizing_mode="stretch_width", margin=0)

    def draw() -> None:
        switch.tags, slider.visible = [state.wipe], state.wipe

    view.show(draw, "wipe")
    return pane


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
