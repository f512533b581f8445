"""The colours, and the one function that makes a styled figure."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from bokeh.events import DoubleTap
from bokeh.models import (
    BasicTickFormatter,
    BoxZoomTool,
    ColumnDataSource,
    Legend,
    LegendItem,
    LogTickFormatter,
    NoOverlap,
    PanTool,
    Range1d,
    ResetTool,
    WheelZoomTool,
)
from bokeh.palettes import Greys256, RdBu11, interp_palette
from bokeh.plotting import figure

from explorer.plots.scripts import script

# Mostly Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
FIT = "#d55e00"
DATA = "#8d97a5"
LAM1 = "#00805e"
LAM2 = "#5145cd"
GAIN = "#e69f00"
LOSS = "#3d9fdc"
DETECTED = "#005a96"
INK = "#1b2330"
MUTED = "#586374"
RULE = "#dfe3e9"
WASH = "#f4f6f9"
LINES = (FIT, "#0072b2", "#009e73", "#aa4499", "#b58900", "#332288", LOSS, "#882255", "#6b8e23", "#444444")
FADED = "#b8c0cb"
FONT = "system-ui, 'Segoe UI', Roboto, 'Noto Sans', Helvetica, Arial, sans-serif"
GREYS = Greys256
OUTLINES = interp_palette(("#f3c19a", FIT, "#4a1c00"), 256)
DIVERGING = interp_palette(RdBu11, 255)

CSS_VARIABLES = {
    **{"--fit": FIT, "--lam1": LAM1, "--lam2": LAM2, "--ink": INK, "--muted": MUTED, "--rule": RULE},
    **{"--paper": "#ffffff", "--wash": WASH, "--hover": "#eef0f4", "--edge": "#c5ccd8"},
    **{"--tint": "#ebe9fb", "--doing": "#372c9e", "--note": "#fdf6e3"},
    **{"--good": "#0a5c43", "--good-wash": "#e3f3ec", "--busy": "#6f4a00", "--busy-wash": "#fdf0d0"},
    **{"--bad": "#92250a", "--bad-wash": "#fde3dc"},
}
THEMED = {"filter": "var(--plot-filter, none)"}
"""The style that turns a plot, which is always drawn light, dark with the page."""

_TYPE_SCALE = ContextVar("type scale", default=1.0)


@contextlib.contextmanager
def type_scale(factor: float) -> Iterator[None]:
    """Plots that are built inside the block get type that much larger."""
    token = _TYPE_SCALE.set(factor)
    try:
        yield
    finally:
        _TYPE_SCALE.reset(token)


def on_page(colour: str) -> str:
    """The CSS for one of these colours outside a plot, where it must follow the theme itself."""
    return next((f"var({name})" for name, value in CSS_VARIABLES.items() if value == colour), colour)


def size(pixels: float) -> str:
    return f"{round(pixels * _TYPE_SCALE.get())}px"


def clipped(name: str, most: int = 15) -> str:
    """
    >>> clipped("age"), clipped("floor_area_square_metres")
    ('age', 'floor_area_squ…')
    """
    return name if len(name) <= most else name[: most - 1] + "…"


def letters(count: int) -> int:
    """About how many pixels that many letters of a control's label take."""
    return round(count * 7.5 * _TYPE_SCALE.get())


def plot(
    name: str, title: str, x_label: str, y_label: str, zoom: str | None = None, **options: Any
) -> figure:
    """A figure that fills its cell and carries the CSS class ``{name}-plot``.

    Its ranges move only when told to. `zoom` is "width" or "both" to let the visitor move them.
    """
    options = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1), "sizing_mode": "stretch_both", **options}
    options.setdefault("styles", THEMED)
    if zoom:
        hint = f"{title or name} plot. The arrows pan, plus and minus zoom, and 0 resets."
        options["html_attributes"] = {"tabindex": "0", "role": "application", "aria-label": hint}
    made = figure(
        name=f"{name}-plot",
        css_classes=[f"{name}-plot"],
        title=title or None,
        tools=[],
        toolbar_location=None,
        outline_line_color=RULE,
        lod_threshold=None,
        frame_align=False,
        **options,
    )
    if title:
        style_title(made)
    made.xaxis.axis_label, made.yaxis.axis_label = x_label, y_label
    for axis in made.axis:
        style_axis(axis)
    made.grid.grid_line_color = "#eef0f4"
    made.js_on_change("inner_height", script("plots/refit.js"))
    if zoom:
        _add_zoom(made, zoom)
    return made


def style_title(made: figure) -> None:
    made.title.update(text_font=FONT, text_font_size=size(14), text_color=INK, text_font_style="bold")


def style_axis(axis: Any, colour: str = MUTED) -> None:
    axis.update(
        axis_label_text_font=FONT,
        axis_label_text_font_size=size(13),
        axis_label_text_font_style="normal",
        axis_label_text_color=colour,
        axis_label_standoff=3,
        major_label_text_font=FONT,
        major_label_text_font_size=size(12),
        major_label_text_color=colour,
        axis_line_color=RULE,
        major_tick_line_color=DATA,
        major_tick_in=0,
        major_tick_out=4,
        minor_tick_line_color=None,
        major_label_policy=NoOverlap(min_distance=3),
    )
    if isinstance(axis.formatter, LogTickFormatter):
        axis.formatter.min_exponent = 4
    elif isinstance(axis.formatter, BasicTickFormatter):
        axis.formatter.update(power_limit_low=-5, power_limit_high=7)


def legend_items(made: figure, renderers: Mapping[str, Any]) -> dict[str, LegendItem]:
    items = {}
    for label, renderer in renderers.items():
        # Bokeh draws no swatch for a source that is empty at first, so each item gets a stand-in.
        columns = renderer.data_source.data
        blanks = {"xs": [], "ys": [], "colour": DATA}
        nowhere = ColumnDataSource({key: [blanks.get(key, math.nan)] for key in columns})
        items[label] = LegendItem(label=label, renderers=[made.add_glyph(nowhere, renderer.glyph)])
    return items


def add_legend(
    made: figure, renderers: Mapping[str, Any], location: str = "top_left"
) -> dict[str, LegendItem]:
    """A legend with an item for each label of `renderers`. `location` may also be "above"."""
    items, above = legend_items(made, renderers), location == "above"
    legend = Legend(items=list(items.values()))
    made.add_layout(legend, "above" if above else "center")
    legend.update(
        location="top_left" if above else location,
        orientation="horizontal",
        label_text_font=FONT,
        label_text_font_size=size(12),
        label_text_color=INK,
        border_line_color=None,
        background_fill_alpha=0.8,
        padding=0 if above else 3,
        margin=0 if above else 4,
        spacing=12,
    )
    return items


def _add_zoom(made: figure, dimensions: Any) -> None:
    wheel = WheelZoomTool(dimensions=dimensions, zoom_on_axis=False, maintain_focus=False, speed=1 / 400)
    pan = PanTool(dimensions=dimensions)
    made.add_tools(
        pan, BoxZoomTool(dimensions=dimensions, match_aspect=dimensions == "both"), wheel, ResetTool()
    )
    made.toolbar.update(active_scroll=wheel, active_drag=pan, logo=None, autohide=True)
    made.update(toolbar_location="above", toolbar_inner=True)
    made.js_on_event(DoubleTap, script("plots/reset.js", plot=made))


def set_range(axis_range: Any, whole: tuple[float, float], shown: tuple[float, float] | None = None) -> None:
    """Show `shown`, or else `whole`; a reset returns to `whole`."""
    start, end = shown or whole
    axis_range.update(start=start, end=end, reset_start=whole[0], reset_end=whole[1])


def padded(low: float, high: float, share: float = 0.06) -> tuple[float, float]:
    """A range a little wider than [low, high], and never empty."""
    margin = (high - low) * share or abs(high) * share or 1.0
    return float(low - margin), float(high + margin)


def keep_in_view(axis_range: Any, low: float, high: float, afresh: bool = False) -> None:
    """Show [low, high] with room to spare, unless it is in view already and not lost in it."""
    start, end = axis_range.start, axis_range.end
    if afresh or low < start or high > end or 0 < 6 * (high - low) < end - start:
        set_range(axis_range, padded(low, high, 0.25))


def plain(text: str) -> str:
    """A label from a visitor's file, which Bokeh must not take for maths."""
    return re.sub(r"(\$(?=\$)|\\(?=[\[(]))", "\\1\u200b", text)
