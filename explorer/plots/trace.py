"""Reduces a long signal to what a screen can show, without losing a spike. trace.js is the browser's twin."""

import numpy as np

from solvers.arrays import Floats, Ints

COLUMNS = 1500
MOST_DOTS = 4000


def visible(x: Floats, window: tuple[float, float] | None) -> tuple[int, int]:
    """The half-open range of points in `window`, with one more on each side so that lines leave the frame."""
    if window is None:
        return 0, x.size
    first, stop = np.searchsorted(x, window)
    return max(int(first) - 1, 0), min(int(stop) + 1, x.size)


def step_trace(
    x: Floats,
    beta: Floats,
    breaks: Ints,
    margin: float,
    window: tuple[float, float] | None,
    most: int = COLUMNS,
) -> dict[str, Floats]:
    """The vertices of `beta` drawn as steps, with NaN between chains, which overhang by `margin`.

    With more than `most` steps, each screen column keeps its first, lowest, highest and last value.
    """
    first, stop = visible(x, window)
    inside = breaks[(breaks > first) & (breaks < stop)]
    jumps = beta[first + 1 : stop] != beta[first : stop - 1]
    crowded = np.count_nonzero(jumps) > most
    starts = _column_starts(x, first, stop) if crowded else np.r_[first, np.flatnonzero(jumps) + first + 1]
    starts = np.union1d(starts, inside)
    lasts = np.r_[starts[1:], stop] - 1
    opens, closes = np.isin(starts, np.r_[0, breaks]), np.isin(lasts + 1, np.r_[breaks, x.size])
    left = np.where(opens, x[starts] - margin, (x[starts - 1] + x[starts]) / 2)
    right = np.where(closes, x[lasts] + margin, (x[lasts] + x[np.minimum(lasts + 1, x.size - 1)]) / 2)
    lift = np.full(starts.size, np.nan)
    xs, ys = [left, left, right, right], [lift, beta[starts], beta[lasts], lift]
    if crowded:
        xs[2:2] = [(left + right) / 2] * 2
        ys[2:2] = [extreme.reduceat(beta[:stop], starts) for extreme in (np.minimum, np.maximum)]
    keep = np.ones((starts.size, len(xs)), bool)
    keep[:, 0], keep[:, -1] = opens, closes
    return {"x": np.column_stack(xs)[keep], "y": np.column_stack(ys)[keep]}


def dots(x: Floats, y: Floats, window: tuple[float, float] | None) -> Ints:
    """The points to draw: all, or each screen column's two extremes and an even sample of the rest."""
    first, stop = visible(x, window)
    if stop - first <= MOST_DOTS:
        return np.arange(first, stop)
    starts = _column_starts(x, first, stop)
    extremes = [
        start + pick(y[start:end])
        for start, end in zip(starts, np.r_[starts[1:], stop], strict=True)
        for pick in (np.argmin, np.argmax)
    ]
    return np.union1d(extremes, np.linspace(first, stop - 1, MOST_DOTS).astype(np.int64))


def _column_starts(x: Floats, first: int, stop: int) -> Ints:
    # The outermost points may lie far off the screen, so they do not set the columns' width.
    low, high = x[first + 1], x[stop - 2]
    cuts = low + (high - low) * np.arange(COLUMNS + 1) / COLUMNS
    return np.unique(
        np.r_[first, first + np.searchsorted(x[first:stop], cuts).clip(0, stop - first - 1), stop - 1]
    )


def line_trace(
    x: Floats, beta: Floats, corners: Ints, breaks: Ints, window: tuple[float, float] | None
) -> dict[str, Floats]:
    """The vertices of `beta`, which is straight between its `corners`, with NaN between chains."""
    kept = corners if corners.size <= MOST_DOTS else dots(x, beta, window)
    gaps = np.searchsorted(kept, breaks)
    return {name: np.insert(values[kept], gaps, np.nan) for name, values in (("x", x), ("y", beta))}
