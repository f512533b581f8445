"""PNG at every depth. Pillow keeps only 8 bits of 16-bit colour, so libpng decodes it."""

import struct
import zlib
from collections.abc import Iterator

import imagecodecs
import numpy as np
from PIL import ExifTags, Image

from explorer.files.images.raster import Raster, check_size, one_slice, without_equal_channels

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_GREY, _PALETTE = 0, 3


def decode(data: bytes) -> Raster:
    columns, rows, depth, kind = struct.unpack_from(">IIBB", data, 16)
    if data[12:16] != b"IHDR":
        raise ValueError("it has no header")
    check_size(rows, columns)
    chunks = dict(_chunks(data))
    samples = one_slice(imagecodecs.png_decode(data))
    raster = Raster(samples, alpha=samples.shape[-1] in (2, 4))
    if kind == _PALETTE:
        raster.samples = without_equal_channels(samples)
        raster.notes.append("The palette's colours are fitted, not its indices.")
    elif kind == _GREY and depth < 8 and raster.alpha:
        raster.notes.append(f"{depth}-bit grey with transparency is read as 8-bit.")
    elif kind == _GREY and depth < 8:
        raster.samples, raster.bits = samples >> (8 - depth), depth  # libpng stretched it to 8 bits
    if b"acTL" in chunks:
        raster.notes.append("Only the first frame of the animation is read.")
    if b"eXIf" in chunks:
        raster.orientation = _orientation(bytes(chunks[b"eXIf"]))
    return raster


def encode(samples: np.ndarray, bits: int | None) -> bytes:
    """`samples` (rows, columns[, channels]) as a PNG file, at the depth `bits` if PNG has it."""
    if bits not in (1, 2, 4) or samples.ndim > 2:
        return bytes(imagecodecs.png_encode(np.ascontiguousarray(samples)))
    rows, columns = samples.shape
    lines = np.zeros((rows, 1 + -(-columns * bits // 8)), np.uint8)  # each starts with filter type 0
    for place in range(8 // bits):
        part = samples[:, place :: 8 // bits]
        lines[:, 1 : 1 + part.shape[1]] |= part << (8 - bits * (place + 1))
    header = struct.pack(">IIBBBBB", columns, rows, bits, _GREY, 0, 0, 0)
    body = zlib.compress(lines.tobytes())
    return SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", body) + _chunk(b"IEND", b"")


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def _chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    start = len(SIGNATURE)
    while start + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, start)
        if kind == b"IEND":
            return
        if not kind.isalpha():
            raise ValueError(f"there is no chunk at byte {start}")
        if kind in (b"acTL", b"eXIf"):
            yield kind, memoryview(data)[start + 8 : start + 8 + length]
        start += 12 + length
    raise ValueError("it ends early")


def _orientation(block: bytes) -> int:
    exif = Image.Exif()
    try:
        exif.load(block)
    except (SyntaxError, struct.error):  # the pixels are still good
        return 1
    return exif.get(ExifTags.Base.Orientation, 1)
