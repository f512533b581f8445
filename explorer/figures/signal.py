"""A signal's fit, and its path over λ2."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter
from numpy.typing import ArrayLike

import solvers
from explorer.data import Signal
from explorer.figures import style
from explorer.plots import theme
from explorer.plots.branches import lam2_range, polylines
from explorer.plots.position_axis import named_ticks
from explorer.plots.trace import step_trace, visible
from explorer.plots.value_range import value_range
from explorer.times import spell_elapsed
from solvers.arrays import Floats
from solvers.chain.tree import branches

_MOST_RULED = 60


def signal_fit(
    y: ArrayLike | Signal,
    fit: Any,
    *,
    x: ArrayLike | None = None,
    values: ArrayLike | None = None,
    window: tuple[float, float] | None = None,
    title: str = "",
) -> Any:
    """An overlay of the points `y` and their `fit`: a `Fit`, `Changes`, a `TrendFit` or an array of levels.

    A Series brings its name and its index. `values` are drawn in place of the fit's own, as for a refit.
    `window` is the range of x to show.
    """
    signal = y if isinstance(y, Signal) else _as_signal(y, x)
    beta = style.fitted_values(fit if values is None else values)
    if beta.shape != signal.y.shape:
        raise ValueError(f"the fit has the shape {beta.shape}, but y has {signal.y.shape}")
    seen = np.flatnonzero(~np.isnan(signal.y))
    if not seen.size:
        raise ValueError("y has no value to draw")
    breaks = np.setdiff1d(np.searchsorted(seen, signal.breaks), [0, seen.size])
    if isinstance(fit, solvers.TrendFit):
        corners = np.union1d(fit.pieces.first, fit.pieces.last)
        gaps = np.searchsorted(corners, seen[breaks])
        trace = {"x": np.insert(signal.x[corners], gaps, np.nan), "y": np.insert(beta[corners], gaps, np.nan)}
    else:
        trace = step_trace(signal.x[seen], beta[seen], breaks, signal.spacing / 2, window, most=seen.size)

    def along(places: ArrayLike) -> np.ndarray:
        filled = pd.Series(places, dtype=float).ffill().bfill().to_numpy()
        return filled.round().astype("datetime64[ms]") if signal.dates and not signal.elapsed else filled

    shown = seen[slice(*visible(signal.x[seen], window))]
    low, high = value_range(signal, signal.y[shown])
    levels = beta[shown]
    beyond = levels[(levels < signal.y[shown].min()) | (levels > signal.y[shown].max())]  # as λ1 can put them
    low, high = theme.padded(beyond.min(initial=low), beyond.max(initial=high))
    hidden = np.count_nonzero((signal.y[shown] < low) | (signal.y[shown] > high))
    size = float(np.clip(14 / shown.size**0.25, 0.7, 4))
    label = f"data ({hidden:,} off the axis)" if hidden else "data"
    points = style.dots(along(signal.x[shown]), signal.y[shown], theme.DATA, size, label)
    span = window or (signal.chain_spans[0][0], signal.chain_spans[-1][1])
    x_label, ticks = named_ticks(signal, window)
    named = [(at, text.removeprefix("chr")) for at, text in ticks.items() if span[0] <= at <= span[1]]
    limits: dict[str, Any] = {"xlim": tuple(along(span)), "ylim": (low, high)}
    points = style.framed(points, x_label, signal.y_label, title, xticks=named, **limits)
    if signal.dates and not ticks:
        points.opts(backend="matplotlib", **_time_axis(signal))

    layers = [points]
    if 0 < signal.breaks.size < _MOST_RULED:
        borders = along((signal.x[signal.breaks - 1] + signal.x[signal.breaks]) / 2)
        layers.append(style.strokes(borders, low, borders, high, theme.FADED, 0.4))
    detected = isinstance(fit, solvers.Changes)
    colour = theme.DETECTED if detected else theme.FIT
    layers.append(style.line(along(trace["x"]), trace["y"], colour, label=_described(fit)))
    if detected and fit.outliers.size:
        places = along(signal.x[fit.outliers])
        layers.append(style.dots(places, signal.y[fit.outliers], theme.INK, 3, "outliers", "^"))
    return style.overlay(layers)


def signal_path(path: solvers.FusionPath, *, most: int = 2000, label: str = "value", title: str = "") -> Any:
    """An overlay of each group's value against λ2, at λ1 = 0, through the last `most` fusions."""
    total = len(path.events)
    shown = np.arange(max(total - most, 0), total)
    low, high = lam2_range(path.events.lam2[shown], float(np.nanmax(np.abs(path.y))) or 1.0)
    lines = polylines(branches(path, shown, 0, path.observed.size), low, high)
    fine = style.line(lines["fine"]["x"], lines["fine"]["y"], theme.DATA, 0.5)
    bold = style.line(lines["bold"]["x"], lines["bold"]["y"], theme.FIT, 1.1)
    x_label = "λ₂" + f" (the last {shown.size:,} of {total:,} fusions)" * (shown.size < total)
    values = np.r_[lines["fine"]["y"], lines["bold"]["y"]]
    limits: dict[str, Any] = {"xlim": (low, high), "ylim": theme.padded(np.nanmin(values), np.nanmax(values))}
    first, *rest = [curve for curve in (fine, bold) if len(curve)]
    return style.overlay([style.framed(first, x_label, label, title, logx=True, **limits), *rest])


def _as_signal(y: Any, x: Any) -> Signal:
    values: Floats = np.asarray(y, dtype=float)
    if values.ndim != 1:
        raise ValueError(f"y must have 1 axis, not {values.ndim}")
    if x is None and isinstance(y, pd.Series) and y.index.dtype.kind != "O":
        x = y.index
    index = pd.Index(np.arange(values.size) if x is None else x)
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    index = index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else index
    if index.size != values.size or not index.is_monotonic_increasing:
        raise ValueError(f"x must be {values.size:,} positions in rising order, one for each of y")
    kind, name = index.dtype.kind, getattr(y, "name", None)
    places = index.to_numpy(f"{kind}8[ms]").astype(float) if kind in "Mm" else index.to_numpy(float)
    labels = str(index.name or ("time" if kind in "Mm" else "position")), str(name or "value")
    return Signal(places, values, *labels, dates=kind in "Mm", elapsed=kind == "m")


def _described(fit: Any) -> str:
    if isinstance(fit, solvers.Changes):
        return f"{fit.changes.size:,} detected change{'s' * (fit.changes.size != 1)}"
    if isinstance(fit, solvers.TrendFit):
        return f"{len(fit.pieces):,} straight piece{'s' * (len(fit.pieces) != 1)}"
    if isinstance(fit, solvers.Fit):
        return "fit at " + f"λ₁ = {fit.lam1:.3g}, " * bool(fit.lam1) + f"λ₂ = {np.max(fit.lam2):.3g}"
    return "fit"


def _time_axis(signal: Signal) -> dict[str, Any]:
    if signal.elapsed:
        return {"xformatter": FuncFormatter(lambda value, _: spell_elapsed(value))}
    return {"xformatter": ConciseDateFormatter(AutoDateLocator())}
