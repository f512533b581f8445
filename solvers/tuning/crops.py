"""Chooses representative crops of a large image."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Window = tuple[Any, ...]  # an index for each batch axis, then a slice for each other axis

WHOLE_UP_TO = 400_000  # elements
_CROPPED_TO = 330_000
_SIDES = {2: 96, 3: 28}
_CANDIDATES = 600


def windows(y: NDArray[Any], batch_axes: int) -> list[Window]:
    """Equal crops of `y` from its smoothest parts to its most varied, in proportion to their areas."""
    batch, shape = y.shape[:batch_axes], y.shape[batch_axes:]
    sides = _sides(shape)
    counts = (*batch, *(math.ceil(length / side) for length, side in zip(shape, sides, strict=True)))
    total = math.prod(counts)
    # Seeded and random: a regular stride could fall on one column of tiles, or on one channel.
    order = np.random.default_rng(0).permutation(total)
    found: list[tuple[float, Window]] = []
    for tile in order.tolist():
        place = [int(i) for i in np.unravel_index(tile, counts)]
        window: Window = tuple(place[:batch_axes])
        for i, count, length, side in zip(place[batch_axes:], counts[batch_axes:], shape, sides, strict=True):
            start = i * (length - side) // max(1, count - 1)  # tiles overlap a little, to cover every element
            window += (slice(start, start + side),)
        if not math.isnan(activity := _activity(y[window])):
            found.append((activity, window))
        if len(found) == max(_CANDIDATES, _CROPPED_TO // math.prod(sides)):
            break
    found.sort(key=lambda pair: pair[0])
    wanted = min(len(found), max(1, _CROPPED_TO // math.prod(sides)))
    return [found[(2 * k + 1) * len(found) // (2 * wanted)][1] for k in range(wanted)]


def _sides(shape: tuple[int, ...]) -> list[int]:
    """A crop's shape. What a thin axis cannot use goes to the others."""
    sides, room = list(shape), float(_SIDES[len(shape)] ** len(shape))
    for done, axis in enumerate(np.argsort(shape, kind="stable").tolist()):
        sides[axis] = min(shape[axis], round(room ** (1 / (len(shape) - done))))
        room /= sides[axis]
    return sides


def _activity(crop: NDArray[Any]) -> float:
    """The mean distance between values a few places apart; NaN if the crop has no data."""
    values = np.ma.filled(crop.astype(np.float64), np.nan).ravel()
    values = values[~np.isnan(values)]
    if values.size == 0:
        return math.nan
    lag = 4 * crop.shape[-1] + 4
    lag = lag if values.size > 2 * lag else 1
    return float(np.abs(values[lag:] - values[:-lag]).sum()) / max(1, values.size - lag)
