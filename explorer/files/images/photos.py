"""JPEG, WebP and BMP: the 8-bit formats, which Pillow handles."""

import io
import struct
from collections.abc import Callable

import numpy as np
from PIL import BmpImagePlugin, ExifTags, Image, JpegImagePlugin, WebPImagePlugin

from explorer.files.images.raster import Raster, check_size, one_slice, without_equal_channels

# `Image.open` has a size limit of its own, which would speak before ours.
_OPENERS: dict[str, Callable[[io.BytesIO], Image.Image]] = {
    "JPEG": JpegImagePlugin.JpegImageFile,
    "WebP": WebPImagePlugin.WebPImageFile,
    "BMP": BmpImagePlugin.BmpImageFile,
}
_SETTINGS: dict[str, dict[str, int]] = {
    "JPEG": {"quality": 95, "subsampling": 0},
    "WebP": {"lossless": True, "exact": True},
    "BMP": {},
}


def decode(kind: str, data: bytes) -> Raster:
    if kind == "WebP":
        check_size(*_webp_size(data))  # opening it already allocates the canvas
    with _OPENERS[kind](io.BytesIO(data)) as image:
        check_size(image.height, image.width)
        alpha = image.has_transparency_data
        mode = image.mode if image.mode in ("1", "L") else "RGBA" if alpha else "RGB"
        raster = Raster(one_slice(np.array(image if mode == image.mode else image.convert(mode))), alpha)
        raster.orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
        if image.mode == "P":
            raster.samples = without_equal_channels(raster.samples)
            raster.notes.append("The palette's colours are fitted, not its indices.")
        if image.mode == "CMYK":
            raster.notes.append("CMYK is converted to RGB.")
        if getattr(image, "is_animated", False):
            raster.notes.append("Only the first frame of the animation is read.")
    return raster


def encode(kind: str, samples: np.ndarray) -> bytes:
    """8-bit or boolean `samples` (rows, columns[, channels]) as a file."""
    file = io.BytesIO()
    Image.fromarray(samples).save(file, kind, **_SETTINGS[kind])
    return file.getvalue()


def _webp_size(data: bytes) -> tuple[int, int]:
    """The rows and columns in the header of an extended, a lossless or a lossy file."""
    if len(data) < 30:
        raise ValueError("it ends early")
    if data[12:16] == b"VP8X":
        return int.from_bytes(data[27:30], "little") + 1, int.from_bytes(data[24:27], "little") + 1
    if data[12:16] == b"VP8L":
        (packed,) = struct.unpack_from("<I", data, 21)
        return (packed >> 14 & 0x3FFF) + 1, (packed & 0x3FFF) + 1
    columns, rows = struct.unpack_from("<HH", data, 26)
    return rows & 0x3FFF, columns & 0x3FFF
