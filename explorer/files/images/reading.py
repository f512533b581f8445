"""From a file's bytes to a `Picture`, whatever its name claims it to be."""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

from explorer.data import Picture
from explorer.files.images import npy, photos, png, tiff
from explorer.files.images.display import display_levels
from explorer.files.images.raster import TURNS, Raster, Refused, upright
from explorer.files.limits import MOST_BYTES

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".npy")

_DECODERS: dict[str, Callable[[bytes], Raster]] = {
    "PNG": png.decode,
    "TIFF": tiff.decode,
    "npy": npy.decode,
    **{kind: partial(photos.decode, kind) for kind in ("JPEG", "WebP", "BMP")},
}
_BMP_HEADER_SIZES = [size.to_bytes(4, "little") for size in (12, 40, 52, 56, 64, 108, 124)]

# Without a handler, these libraries' remarks on a damaged file would be printed beside our one line.
for _library in ("tifffile", "imagecodecs"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


def is_image(data: bytes) -> bool:
    """Whether `data` starts as a PNG, JPEG, TIFF, WebP or BMP file does. An npy file may be a table.

    >>> is_image(b"BMI,age\\n22.5,41\\n25.1,37\\n")
    False
    """
    return _kind(data) not in (None, "npy")


def read_image(data: bytes, name: str) -> Picture:
    """The upright image or stack in `data`, in the file's number type and units. `name` is for messages."""
    if not data:
        raise ValueError(f"{name} is empty")
    if len(data) > MOST_BYTES:
        raise ValueError(f"{name} is larger than the limit of {MOST_BYTES / 1e6:g} MB")
    kind = _kind(data)
    if kind is None:
        raise ValueError(f"{name} is not a PNG, JPEG, TIFF, WebP, BMP or npy image")
    try:
        raster = _DECODERS[kind](data)
    except Refused as refusal:
        raise ValueError(f"{name} {refusal}") from None
    except MemoryError:
        raise ValueError(f"{name} needs more memory to decode than is free") from None
    except Exception as error:  # on damaged input the decoders raise errors of a dozen classes
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise ValueError(f"{name} is a truncated or damaged {kind} file: {cause}") from error
    return _picture(raster, name)


def _kind(data: bytes) -> str | None:
    if data.startswith(png.SIGNATURE):
        return "PNG"
    if data.startswith(b"\xff\xd8\xff"):
        return "JPEG"
    if data.startswith(tiff.SIGNATURES):
        return "TIFF"
    if data.startswith(b"RIFF") and data[8:12] == b"WEBP":
        return "WebP"
    if data.startswith(b"BM") and data[14:18] in _BMP_HEADER_SIZES:
        return "BMP"
    return "npy" if data.startswith(npy.SIGNATURE) else None


def _picture(raster: Raster, name: str) -> Picture:
    samples, bits, notes = raster.samples, raster.bits, list(raster.notes)
    if samples.dtype == bool:
        samples, bits = samples.astype(np.uint8), 1
    metadata = raster.metadata
    if raster.orientation in TURNS:
        samples = upright(samples, raster.orientation)
        if metadata.dpi and TURNS[raster.orientation][0]:
            metadata.dpi = metadata.dpi[::-1]
        notes.append("The image is turned upright, as its orientation tag asks.")
    stack, channels = len(samples) > 1, samples.shape[-1] - raster.alpha
    samples = samples if stack else samples[0]
    dtype = samples.dtype.newbyteorder("=") if samples.itemsize <= 8 else np.dtype(np.float64)
    y = np.ascontiguousarray(samples[..., :channels] if channels > 1 else samples[..., 0], dtype)
    alpha = np.ascontiguousarray(samples[..., -1], dtype) if raster.alpha else None
    if channels not in (1, 3):
        notes.append(f"The {channels} channels are fitted separately, and shown in a hue each.")
    if y.dtype.kind == "f":
        if infinite := int(np.count_nonzero(np.isinf(y))):
            y = np.where(np.isinf(y), np.nan, y)
            notes.append(f"{_values_are(infinite)} infinite, and read as missing.")
        missing = int(np.count_nonzero(np.isnan(y)))
        if missing == y.size:
            raise ValueError(f"{name} has no finite value")
        if missing > infinite:
            notes.append(f"{_values_are(missing - infinite)} missing.")
    metadata.check_profile(channels)
    metadata.shape = y.shape
    return Picture(
        y,
        display_levels(y, bits),
        colour=channels > 1,
        stack=stack,
        alpha=alpha,
        bits=bits,
        notes=tuple(notes),
        depth=raster.depth,
        z_step=raster.z_step,
        rgb=raster.rgb and channels == 3,
        metadata=metadata,
        axes=raster.axes,
    )


def _values_are(count: int) -> str:
    return "1 value is" if count == 1 else f"{count:,} values are"
