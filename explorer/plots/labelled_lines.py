"""Many lines over one axis, of which the largest are coloured and named at one end."""

from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, LogScale
from bokeh.plotting import figure
from scipy.optimize import isotonic_regression

from explorer.plots import theme
from solvers.arrays import Floats

MOST_LABELS = 10
# Shares of the x axis: for the stroke from a line to its label, and for each letter of the longest label.
_STROKE, _LETTER = 0.04, 0.026
_FEWEST_LETTERS = 7


def line_colours(sizes: Floats, groups: Sequence[str]) -> dict[str, str]:
    """A colour for each of the groups that hold the largest `sizes`.

    >>> line_colours(np.array([1.0, -3, 2]), ["a", "b", "b"]) == {"a": theme.LINES[0], "b": theme.LINES[1]}
    True
    """
    return dict(zip(sorted(_leaders(sizes, groups), key=groups.index), theme.LINES, strict=False))


def _leaders(sizes: Floats, groups: Sequence[str]) -> dict[str, int]:
    """The largest line of each of the largest groups."""
    leaders: dict[str, int] = {}
    for line in np.argsort(-np.abs(sizes), kind="stable"):
        if len(leaders) == MOST_LABELS:
            break
        leaders.setdefault(groups[line], int(line))
    return leaders


class LabelledLines:
    def __init__(self, plot: figure, name: str, side: str) -> None:
        """`side` is "left" or "right": where the lines' last points are, and so the labels."""
        self._plot = plot
        self._lines = ColumnDataSource(
            {key: [] for key in ("xs", "ys", "colour", "width", "name")}, name=name
        )
        self._labels = ColumnDataSource(
            {key: [] for key in ("x0", "y0", "x", "y", "text", "colour")}, name=f"{name}-labels"
        )
        lines = plot.multi_line("xs", "ys", source=self._lines, line_color="colour", line_width="width")
        lines.hover_glyph = lines.glyph.clone(line_width=4)
        plot.segment("x0", "y0", "x", "y", source=self._labels, line_color="colour", line_dash="dotted")
        labels = plot.text(
            source=self._labels, text_color="colour", text_baseline="middle", text_font_size=theme.size(11)
        )
        labels.glyph.update(text_font={"value": theme.FONT}, text_font_style="bold")
        labels.glyph.update(
            text_align="right" if side == "left" else "left", x_offset=-4 if side == "left" else 4
        )
        plot.add_tools(
            HoverTool(renderers=[lines], tooltips="@name", line_policy="interp", limit=3, visible=False)
        )

    def draw(
        self,
        x: Floats,
        values: Floats,
        names: Sequence[str],
        groups: Sequence[str],
        start: float,
        ends: Floats | None = None,
        colours: Mapping[str, str] | None = None,
        sizes: Floats | None = None,
    ) -> None:
        """`values` has a column for each line. Lines of one group share a colour and a label.

        The x axis runs from `start` to beyond the labels. `ends` is a point (x, a value for each line)
        to label at, in place of the last. Lines rank by their `sizes`, or else by that point. `colours` go
        by group, and by default to the largest.
        """
        end, last = (x[-1], values[-1]) if ends is None else (ends[0], ends[1:])
        sizes = last if sizes is None else sizes
        leaders, colours = _leaders(sizes, groups), colours or line_colours(sizes, groups)
        order = sorted(range(len(names)), key=lambda line: groups[line] in colours)
        self._lines.data = {
            "xs": [x] * len(order),
            "ys": [values[:, line].copy() for line in order],
            "colour": [colours.get(groups[line], theme.FADED) for line in order],
            "width": [2.2 if groups[line] in colours else 1 for line in order],
            "name": [names[line] for line in order],
        }
        low, high = theme.padded(*(f(np.r_[values.ravel(), last, 0]) for f in (np.min, np.max)))
        theme.set_range(self._plot.y_range, (low, high))
        room = (high - low) / 17
        texts, heights = [theme.clipped(name) for name in leaders], last[list(leaders.values())]
        taken = 1 - _STROKE - _LETTER * max([_FEWEST_LETTERS, *map(len, texts)])
        edge = self._along(start, end, 1 / taken)
        theme.set_range(self._plot.x_range, (min(start, edge), max(start, edge)))
        self._labels.data = {
            "x0": [end] * len(leaders),
            "y0": heights,
            "x": [self._along(start, end, 1 + _STROKE / taken)] * len(leaders),
            "y": spread(heights, room, low + room / 2, high - room / 2),
            "text": texts,
            "colour": [colours.get(name, theme.MUTED) for name in leaders],
        }

    def _along(self, start: float, end: float, times: float) -> float:
        """The x that is `times` as far from `start` on the screen as `end` is."""
        if isinstance(self._plot.x_scale, LogScale):
            return float(start * (end / start) ** times)
        return float(start + (end - start or 1) * times)


def spread(wanted: Floats, room: float, low: float, high: float) -> Floats:
    """The heights nearest to `wanted` that are `room` apart and between `low` and `high`.

    >>> spread(np.array([0.0, 5.0, 0.0]), 2, -10, 10).tolist()
    [-1.0, 5.0, 1.0]
    """
    order, steps = np.argsort(wanted, kind="stable"), room * np.arange(wanted.size)
    placed = np.empty(wanted.size)
    if wanted.size:
        placed[order] = isotonic_regression(wanted[order] - steps).x.clip(low, high - steps[-1]) + steps
    return placed
