"""Styles an element for both backends at once, since they spell their options differently."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import holoviews.plotting.mpl
import numpy as np

from explorer.plots import theme
from solvers.arrays import Floats

WIDE = (7.0, 3.2)
"""Inches: the width of a page's text."""
_SCREEN_DPI = 100
_LONGEST_TEXT = 70
_LEGEND = {"frameon": False, "borderaxespad": 0.1, "handlelength": 1.2, "handletextpad": 0.4}

Ticks = Sequence[tuple[float, str]]


def both(element: Any, shared: dict[str, Any], bokeh: dict[str, Any], matplotlib: dict[str, Any]) -> Any:
    styled = element.opts(backend="bokeh", **shared, **bokeh)
    return styled.opts(backend="matplotlib", **shared, **matplotlib)


def line(x: Any, y: Floats, colour: str, width: float = 1.4, label: str = "") -> Any:
    """NaN in `y` lifts the pen."""
    curve = hv.Curve((x, y), label=label)
    return both(curve, {"color": colour}, {"line_width": 1.4 * width}, {"linewidth": width})


def dots(x: Any, y: Floats, colour: str, size: float, label: str = "", marker: str = "o") -> Any:
    """`size` is a diameter in points."""
    shared = {"color": colour, "marker": marker}
    return both(hv.Scatter((x, y), label=label), shared, {"size": 1.4 * size}, {"s": size**2, "linewidth": 0})


def strokes(x0: Any, y0: Any, x1: Any, y1: Any, colour: str, width: float) -> Any:
    """Separate straight lines as one curve, which draws much faster than as many paths."""
    x0, y0, x1, y1 = np.broadcast_arrays(x0, y0, x1, y1)
    lift = np.full(x0.shape, np.nan)
    return line(np.column_stack([x0, x1, x1]).ravel(), np.column_stack([y0, y1, lift]).ravel(), colour, width)


def fitted_values(fit: Any) -> Floats:
    """A solver's `beta`, or the array itself."""
    return np.asarray(fit if hasattr(fit, "__array__") else getattr(fit, "beta", fit), dtype=float)


def printable(text: object) -> str:
    """A user's text on one short line. A control character would make an SVG invalid."""
    clean = "".join(c if c.isprintable() else " " for c in str(text))
    return clean if len(clean) <= _LONGEST_TEXT else clean[: _LONGEST_TEXT - 1] + "…"


def framed(
    element: Any,
    xlabel: str = "",
    ylabel: str = "",
    title: str = "",
    *,
    inches: tuple[float, float] = WIDE,
    xticks: Ticks = (),
    yticks: Ticks = (),
    **shared: Any,
) -> Any:
    """Give `element` its axes. An overlay takes them from its first element, so they survive composing."""

    def texts(escape: Any) -> dict[str, Any]:
        options: dict[str, Any] = {"xlabel": escape(printable(xlabel)), "ylabel": escape(printable(ylabel))}
        options["title"] = escape(printable(title)).replace("{", "{{").replace("}", "}}")
        for name, ticks in ("xticks", xticks), ("yticks", yticks):
            if ticks:
                options[name] = [(float(at), escape(printable(text))) for at, text in ticks]
        return options

    width, height = (round(side * _SCREEN_DPI) for side in inches)
    paper = {"fig_inches": inches, "aspect": inches[0] / inches[1]}
    return both(
        element,
        shared,
        texts(theme.plain) | {"width": width, "height": height},
        texts(lambda text: text.replace("$", r"\$")) | paper,
    )


def overlay(layers: Sequence[Any], legend: str = "top") -> Any:
    """The legend stands outside the axes, at the "top" or on the "right", where it hides no data."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
    if legend == "top":
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncol": 3, "columnspacing": 1.0}
    options = {"legend_opts": place | _LEGEND, "hooks": [_plain_legend]}
    return both(hv.Overlay(list(layers)), {}, {"legend_position": legend}, options)


def _plain_legend(plot: Any, _element: Any) -> None:
    keep_legend_plain(plot.handles["axis"])


def keep_legend_plain(axes: Any) -> None:
    if (legend := axes.get_legend()) is not None:
        for text in legend.get_texts():
            text.set_parse_math(False)
