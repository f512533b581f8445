"""A signal's x axis: numbers, dates or times, the names of chromosomes, or positions along one of them."""

import math
from typing import Any

import numpy as np
from bokeh.models import (
    AdaptiveTicker,
    BasicTicker,
    BasicTickFormatter,
    CompositeTicker,
    CustomJSTickFormatter,
    DatetimeTicker,
    DatetimeTickFormatter,
    FixedTicker,
)

from explorer.data import Signal
from explorer.plots import theme
from explorer.times import DAY, HOUR, MINUTE, SECOND

_MOST_CHAIN_LABELS = 60
_MOST_TICKS = 8
_MAIN_SHARE = 0.8  # of the data in view, for one chromosome to get the axis
# As `spell_elapsed`, for the browser.
_ELAPSED_TICK = """
const time = Math.abs(Math.round(tick))
const rest = new Date(time % 3600000).toISOString().slice(13, 23).replace(".000", "")
return (tick < 0 ? "-" : "") + Math.floor(time / 3600000) + rest
"""


def named_ticks(signal: Signal, window: tuple[float, float] | None) -> tuple[str, dict[float, str]]:
    """The axis label for the region `window`, and for a genome the text of each tick."""
    spans, label, labels = np.array(signal.chain_spans), signal.x_label, {}
    in_view = np.diff(spans.clip(*window) if window else spans).ravel()
    main = int(in_view.argmax())
    if window and len(signal.chain_names) > 1 and in_view[main] > _MAIN_SHARE * in_view.sum():
        labels = _positions(signal, main, *spans[main].clip(*window))
        label = (
            f"position on chromosome {signal.chain_names[main]}{signal.x_label.removeprefix('chromosome')}"
        )
    elif 1 < len(signal.chain_names) <= _MOST_CHAIN_LABELS:
        labels = dict(zip(spans.mean(axis=1).tolist(), signal.chain_names, strict=True))
    return label, labels


def position_axis(signal: Signal, window: tuple[float, float] | None) -> dict[str, Any]:
    """The properties of the axis for the region `window`."""
    label, ticks = named_ticks(signal, window)
    labels = {at: theme.plain(text) for at, text in ticks.items()}
    large = bool(np.abs(signal.x[[0, -1]]).max() > 1e8)
    ticker, formatter = (
        (FixedTicker(ticks=list(labels)), BasicTickFormatter())
        if labels
        else (_elapsed_ticker(), CustomJSTickFormatter(code=_ELAPSED_TICK))
        if signal.elapsed
        else (DatetimeTicker(), DatetimeTickFormatter())
        if signal.dates
        else (BasicTicker(), BasicTickFormatter(use_scientific=large))
    )
    return {
        "ticker": ticker,
        "formatter": formatter,
        "major_label_overrides": labels,
        "axis_label": theme.plain(label),
    }


def _elapsed_ticker() -> CompositeTicker:
    """Ticks at round seconds, minutes, hours or days."""
    sixtieths = [1, 2, 5, 10, 15, 30]
    scales = (
        (10, [1, 2, 5], 1, SECOND / 2),
        (60, sixtieths, SECOND, 30 * MINUTE),
        (24, [1, 2, 4, 6, 12], HOUR, 12 * HOUR),
        (10, [1, 2, 5], DAY, None),
    )
    return CompositeTicker(
        tickers=[
            AdaptiveTicker(base=base, mantissas=steps, min_interval=low, max_interval=high, num_minor_ticks=0)
            for base, steps, low, high in scales
        ]
    )


def _positions(signal: Signal, chain: int, low: float, high: float) -> dict[float, str]:
    """Round positions within `chain`, at their places between `low` and `high`."""
    first = np.r_[0, signal.breaks][chain]
    offset = float(signal.x[first] - (signal.x if signal.positions is None else signal.positions)[first])
    decade = 10.0 ** math.floor(math.log10((high - low) / _MOST_TICKS))
    step = next(k * decade for k in (1, 2, 5, 10) if k * decade * _MOST_TICKS >= high - low)
    ticks = [
        k * step for k in range(math.ceil((low - offset) / step), math.floor((high - offset) / step) + 1)
    ]
    return {tick + offset: signal.spell(tick) if signal.dates else f"{tick:,.12g}" for tick in ticks}
