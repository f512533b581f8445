"""Maps an image's values to display levels and RGB."""

import colorsys

import numpy as np

_SAMPLE = 2**20


def display_levels(y: np.ndarray, bits: int | None = None) -> tuple[float, float]:
    """The values to show as black and white: the type's whole range, unless the image uses little of it.

    >>> display_levels(np.array([[10, 200]], np.uint8)), display_levels(np.array([[0, 235]], np.uint16))
    ((0.0, 255.0), (0.0, 235.0))
    """
    low, high = float(np.fmin.reduce(y, axis=None)), float(np.fmax.reduce(y, axis=None))
    white = 1.0 if y.dtype.kind == "f" else float(2**bits - 1 if bits else np.iinfo(y.dtype).max)
    nominal = low >= 0 and high <= white and (y.dtype.kind == "f" or white < 2**16)
    if low == high:
        return (0.0, white) if nominal else (min(2 * low, 0.0), max(2 * high, 0.0) or float(low == 0))
    if y.dtype == np.uint8:
        return (0.0, white) if high >= white / 16 else (low, high)
    # A few hot pixels must not push everything else into black. An odd step visits every channel.
    sample = y.ravel()[:: 6 * (y.size // (6 * _SAMPLE)) + 1].astype(np.float64)
    sample = sample[~np.isnan(sample)]
    if sample.size:
        dark, bright = np.quantile(sample, [0.001, 0.999], method="nearest").tolist()
        if 0 < bright - dark < (high - low) / 4:
            return dark, bright
    return (0.0, white) if nominal and high - low >= white / 4 else (low, high)


def as_rgb(channels: np.ndarray, levels: tuple[float, float]) -> np.ndarray:
    """`channels` (…, C) as (…, 3) in the same units: three stay as they are, and others get a hue each.

    Two channels are green and magenta, which colour-blind viewers can also tell apart.

    >>> as_rgb(np.array([[5, 9]]), (0, 10)).tolist()
    [[9.0, 5.0, 9.0]]
    """
    count = channels.shape[-1]
    if count == 3:
        return channels
    hues = np.array([colorsys.hsv_to_rgb((1 / 3 + k / count) % 1, 1, 1) for k in range(count)]).round(6)
    return levels[0] + (channels - float(levels[0])) @ (hues / np.maximum(hues.sum(axis=0), 1))
