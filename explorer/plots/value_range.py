"""The range of a signal's y axis."""

import numpy as np

from explorer.data import Signal
from solvers.arrays import Floats

_FEWEST_WITH_OUTLIERS = 20
_LARGEST_LOG_RATIO = 4.0
"""A bin with next to no reads has a log₂ ratio below minus this, and is left off the axis."""
_MOST = 0.95


def value_range(signal: Signal, y: Floats) -> tuple[float, float]:
    """What to show of `y`, which are some of the signal's observed values."""
    log_ratios = signal.ends is not None and np.mean(np.abs(y) < _LARGEST_LOG_RATIO) > _MOST
    return _in_view(y[y > -_LARGEST_LOG_RATIO] if log_ratios else y)


def _in_view(y: Floats) -> tuple[float, float]:
    """The range of `y`, less lone points so far out that they would squeeze the rest into half the plot."""
    whole = float(y.min()), float(y.max())
    if y.size < _FEWEST_WITH_OUTLIERS:
        return whole
    low = np.maximum(np.maximum(y[2:], y[1:-1]), y[:-2]).min()  # Three points in a row reach these.
    high = np.minimum(np.minimum(y[2:], y[1:-1]), y[:-2]).max()
    margin = max((high - low) / 2, 6 * float(np.median(np.abs(np.diff(y[:100_000])))))
    kept = y[(y >= min(low, high) - margin) & (y <= max(low, high) + margin)]
    squeezed = 0 < 2 * np.ptp(kept) < whole[1] - whole[0]
    return (float(kept.min()), float(kept.max())) if squeezed else whole
