"""Bare Bokeh pages that redraw the explorer's glyphs from a JavaScript callback, with no server."""

import numpy as np
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource, CustomJS, LinearColorMapper, Slider
from bokeh.plotting import figure
from bokeh.resources import INLINE

SHRINK = (
    "const by = cb_obj.value / 1000, shrunk = base.data.v.map((v) => v > by ? v - by : v < -by ? v + by : 0);"
)


def page(plots, base, code, **sources):
    slider = Slider(start=0, end=240, value=100, css_classes=["lam1-slider", "lam2-slider"])
    arguments = {"base": ColumnDataSource({"v": base}), **sources}
    slider.js_on_change("value", CustomJS(args=arguments, code=SHRINK + code))
    return file_html(column(slider, row(plots)), INLINE)


def signal(points, trace):
    """The points, the fit's line and the two shaded areas. Each argument is a pair (x, y).

    As in the explorer, the fit is on the overlay, so that it repaints without the points.
    """
    x, y = trace
    source = ColumnDataSource(
        {"x": x, "y": y, "gain": y.clip(min=0), "loss": y.clip(max=0)}, name="fit-trace"
    )
    plot = figure(name="fit-plot", width=1040, height=330, tools=[], lod_threshold=None)
    plot.scatter(*points, size=4, alpha=0.6, line_color=None)
    for name in "gain", "loss":
        plot.varea("x", 0, name, source=source, alpha=0.55, level="overlay")
    plot.line("x", "y", source=source, line_width=3, level="overlay")
    code = """source.data = {
        x: source.data.x, y: shrunk,
        gain: shrunk.map((v) => v > 0 ? v : 0), loss: shrunk.map((v) => v < 0 ? v : 0)}"""
    return page([plot], y, code, source=source)


def image(pixels):
    """The reconstruction alone. The explorer also redraws the residual, the outlines and a row."""
    pixels = pixels.astype(np.float32)
    source = ColumnDataSource({"image": [pixels]}, name="fit-image")
    plot = figure(
        name="fit-plot", width=400, height=400, tools=[], x_axis_location=None, y_axis_location=None
    )
    plot.image(x=0, y=0, dw=1, dh=1, source=source, color_mapper=LinearColorMapper("Greys256", low=0, high=1))
    code = "const [old] = source.data.image; source.data = {image: [new old.constructor(shrunk, old.shape)]}"
    return page([plot], pixels.ravel(), code, source=source)
