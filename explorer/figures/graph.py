"""A graph's fit."""

from typing import Any

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from explorer.figures import style
from explorer.plots import theme
from solvers import checks

_MAP_INCHES = 5.0


def graph_fit(places: ArrayLike, edges: ArrayLike, fit: Any, *, label: str = "value", title: str = "") -> Any:
    """An overlay of the `edges`, and the nodes in the colours of their `fit`.

    `places` has a row (x, y) for each node, or NaN to leave it out. A node without a value is grey.
    """
    beta, xy, pairs = (
        style.fitted_values(fit),
        checks.real_array("places", places),
        np.asarray(edges, np.int64),
    )
    if beta.ndim != 1 or xy.shape != (beta.size, 2):
        raise ValueError(f"places must have the shape ({beta.size}, 2), a row for each node, not {xy.shape}")
    if pairs.size and (pairs.shape[1:] != (2,) or pairs.min() < 0 or pairs.max() >= beta.size):
        raise ValueError(f"edges must be pairs of nodes from 0 to {beta.size - 1}")
    placed: Any = ~np.isnan(xy).any(axis=1)
    if not placed.any():
        raise ValueError("no node has a place")
    pairs = pairs.reshape(-1, 2)
    (x0, y0), (x1, y1) = xy[pairs[placed[pairs].all(axis=1)]].transpose(1, 2, 0)
    size = float(np.clip(150 / np.sqrt(beta.size), 0.6, 10))
    links = style.strokes(x0, y0, x1, y1, theme.FADED, min(size / 8, 0.8))
    low, high = xy[placed].min(axis=0), xy[placed].max(axis=0)
    margin = 0.03 * float((high - low).max()) or 1.0
    low, high = low - margin, high + margin
    shape = float(np.clip((high[1] - low[1]) / (high[0] - low[0]), 0.4, 1.3))
    limits: dict[str, Any] = {
        "xlim": (low[0], high[0]),
        "ylim": (low[1], high[1]),
        "xaxis": None,
        "yaxis": None,
    }
    style.framed(links, title=title, inches=(_MAP_INCHES + 1, _MAP_INCHES * shape), **limits)
    style.both(links, {}, {"data_aspect": 1}, {"aspect": "equal"})

    def colour_bar(plot: Any, _element: Any) -> None:
        """HoloViews' own is placed by hand, and so would not move with the layout."""
        bar = plot.handles["fig"].colorbar(plot.handles["artist"], ax=plot.handles["axis"], shrink=0.7)
        bar.set_label(style.printable(label), parse_math=False)

    nodes = style.both(
        hv.Points((*xy[placed].T, beta[placed]), vdims="value"),
        {"color": "value", "cmap": "viridis", "clipping_colors": {"NaN": theme.DATA}},
        {"size": 1.4 * size, "colorbar": True, "clabel": theme.plain(style.printable(label))},
        {"s": size**2, "linewidth": 0, "hooks": [colour_bar]},
    )
    return style.overlay([links, nodes])
