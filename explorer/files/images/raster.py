"""What every decoder returns, and the size check that each makes first."""

from dataclasses import dataclass, field

import numpy as np

from explorer.files.limits import MOST_PIXELS


class Refused(ValueError):
    """Why a file is not read, worded to follow its name. Any other error in a decoder means damage."""


@dataclass
class Raster:
    """Decoded `samples` with the axes (slices, rows, columns, channels). With `alpha`, that is the last."""

    samples: np.ndarray
    alpha: bool = False
    bits: int | None = None
    orientation: int = 1
    notes: list[str] = field(default_factory=list)


def check_size(rows: int, columns: int, slices: int = 1, channels: int = 1) -> None:
    """Refuse an image with no pixels or too many. Up to four channels make one pixel."""
    sizes = [slices] * (slices != 1) + [rows, columns] + [channels] * (not 1 <= channels <= 4)
    shape = " × ".join(f"{size:,}" for size in sizes)
    if min(sizes) < 1:
        raise Refused(f"has no pixels: its size is {shape}")
    if slices * rows * columns * max(channels, 4) > 4 * MOST_PIXELS:
        raise Refused(f"has {shape} pixels, and the limit is {MOST_PIXELS / 1e6:g} megapixels")


def check_dtype(dtype: np.dtype) -> None:
    if dtype.kind not in "biuf":
        raise Refused(f"holds {dtype.name} values, and an image needs real numbers")


def one_slice(pixels: np.ndarray) -> np.ndarray:
    """(rows, columns[, channels]) with the axes of `Raster.samples`."""
    return np.atleast_3d(pixels)[None]


def without_equal_channels(samples: np.ndarray) -> np.ndarray:
    """RGB[A] `samples` as grey[A], if every pixel is grey."""
    if all(np.array_equal(samples[..., 0], samples[..., channel]) for channel in (1, 2)):
        return samples[..., 2:]
    return samples
