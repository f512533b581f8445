"""JPEG, WebP and BMP: the 8-bit formats, which Pillow handles."""

import io
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from PIL import BmpImagePlugin, Image, JpegImagePlugin, WebPImagePlugin

from explorer.files.images import exif
from explorer.files.images.metadata import Metadata, dpi_from_metres, valid_dpi
from explorer.files.images.raster import Raster, check_size, one_slice, without_equal_channels

# `Image.open` has a size limit of its own, which would speak before ours.
_OPENERS: dict[str, Callable[[io.BytesIO], Image.Image]] = {
    "JPEG": JpegImagePlugin.JpegImageFile,
    "WebP": WebPImagePlugin.WebPImageFile,
    "BMP": BmpImagePlugin.BmpImageFile,
}
_SETTINGS: dict[str, dict[str, Any]] = {
    "JPEG": {"quality": 95, "subsampling": 0},
    "WebP": {"lossless": True, "exact": True},
    "BMP": {"dpi": (0, 0)},  # unknown, where Pillow would write 96
}


def decode(kind: str, data: bytes) -> Raster:
    if kind == "WebP":
        check_size(*_webp_size(data))  # opening it already allocates the canvas
    with _OPENERS[kind](io.BytesIO(data)) as image:
        check_size(image.height, image.width)
        alpha = image.has_transparency_data
        mode = image.mode if image.mode in ("1", "L") else "RGBA" if alpha else "RGB"
        raster = Raster(one_slice(np.array(image if mode == image.mode else image.convert(mode))), alpha)
        _read_metadata(raster, image, data)
        if image.mode == "P":
            raster.samples = without_equal_channels(raster.samples)
            raster.notes.append("The palette's colours are fitted, not its indices.")
        if image.mode == "CMYK":
            raster.notes.append("CMYK is converted to RGB.")
        if getattr(image, "is_animated", False):
            raster.notes.append("Only the first frame of the animation is read.")
    return raster


def encode(kind: str, samples: np.ndarray, metadata: Metadata) -> bytes:
    """8-bit or boolean `samples` (rows, columns[, channels]) as a file."""
    settings = dict(_SETTINGS[kind])
    if metadata.profile and metadata.profile_fits(kind):
        settings["icc_profile"] = metadata.profile
    if dpi := metadata.dpi:
        # A JPEG's own header holds only 16-bit whole numbers, and WebP has no such header.
        if kind == "BMP" or (kind == "JPEG" and all(value % 1 == 0 and value < 2**16 for value in dpi)):
            settings["dpi"] = dpi
        else:
            settings["exif"] = exif.of_resolution(dpi)
    file = io.BytesIO()
    Image.fromarray(samples).save(file, kind, **settings)
    return file.getvalue()


def _read_metadata(raster: Raster, image: Image.Image, data: bytes) -> None:
    info, metadata = image.info, raster.metadata
    metadata.profile = info.get("icc_profile") or None
    exif.read(raster, image.getexif())
    # Pillow's own "dpi" is 72 for a JPEG that gives none, and is the same along both axes.
    across, down = info.get("jfif_density", (1, 1))
    if info.get("jfif_unit") in (1, 2):
        scale = 2.54 if info["jfif_unit"] == 2 else 1
        metadata.dpi = valid_dpi(across * scale, down * scale) or metadata.dpi
    elif across != down and not metadata.dpi:
        metadata.unkept.append("the pixels' aspect ratio")
    if image.format == "BMP":
        if "dpi" in info:
            metadata.dpi = dpi_from_metres(*struct.unpack_from("<ii", data, 38))
        if data[14] == 124 and data[70:74] in (b"DEBM", b"KNIL"):  # an embedded or a linked profile
            metadata.unkept.append("the colour profile")
    segments = [body for _, body in getattr(image, "applist", ())]
    if info.get("xmp") or any(body.startswith(b"http://ns.adobe.com/xap/") for body in segments):
        metadata.unkept.append("the XMP data")
    if info.get("photoshop"):
        metadata.unkept.append("the IPTC and Photoshop data")
    if info.get("comment"):
        metadata.unkept.append("the comment")
    if any(body.startswith(b"MPF\0") for body in segments):
        metadata.unkept.append("the further pictures in the file")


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
