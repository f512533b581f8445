"""Ties a plot over a penalty to that penalty's slider."""

from bokeh.events import Tap
from bokeh.models import ColumnDataSource, NumericInput, Span
from bokeh.plotting import figure

from explorer.plots.scripts import script


def add_cursor(plot: figure, box: NumericInput, colour: str, marks: ColumnDataSource | None = None) -> None:
    """A line that follows a slider's `box` inside the browser; a click on `plot` moves the slider there.

    A click close to one of `marks` (columns x and y) goes to exactly that mark.
    """
    # On the overlay level it moves without repainting the lines under it.
    line = Span(dimension="height", line_color=colour, line_width=2.5, level="overlay", syncable=False)
    line.name = f"{plot.name}-cursor"
    plot.add_layout(line)
    follow = script("plots/cursor.js", line=line, box=box, range=plot.x_range)
    box.js_on_change("value", follow)
    plot.js_on_change("inner_width", follow)
    plot.x_range.js_on_change("start", follow)
    plot.x_range.js_on_change("end", follow)
    plot.js_on_event(Tap, script("plots/pick.js", plot=plot, box=box, marks=marks))
