"""What every decoder returns, and the size check that each makes first."""

from dataclasses import dataclass, field

import numpy as np

from explorer.files.images.metadata import Metadata
from explorer.files.limits import MOST_PIXELS

# EXIF orientation: whether to swap rows with columns, then the steps along rows and along columns.
TURNS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


class Refused(ValueError):
    """Why a file is not read, worded to follow its name. Any other error in a decoder means damage."""


@dataclass
class Raster:
    """Decoded `samples` with the axes (slices, rows, columns, channels). With `alpha`, that is the last.

    The fields from `notes` on are those of `Picture`.
    """

    samples: np.ndarray
    alpha: bool = False
    bits: int | None = None
    orientation: int = 1
    notes: list[str] = field(default_factory=list)
    depth: int | None = None
    z_step: float | None = None
    rgb: bool | None = True
    metadata: Metadata = field(default_factory=Metadata)
    axes: tuple[tuple[str, int], ...] = ()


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


def upright(samples: np.ndarray, orientation: int) -> np.ndarray:
    """A view of `samples` as the `orientation` tag asks to show them."""
    swap, down, across = TURNS.get(orientation, (False, 1, 1))
    return (samples.swapaxes(1, 2) if swap else samples)[:, ::down, ::across]


def as_stored(samples: np.ndarray, orientation: int) -> np.ndarray:
    """The inverse of `upright`. Each turn undoes itself, but for the two quarter turns."""
    return upright(samples, {6: 8, 8: 6}.get(orientation, orientation))


def without_equal_channels(samples: np.ndarray) -> np.ndarray:
    """RGB[A] `samples` as grey[A], if every pixel is grey."""
    if all(np.array_equal(samples[..., 0], samples[..., channel]) for channel in (1, 2)):
        return samples[..., 2:]
    return samples
