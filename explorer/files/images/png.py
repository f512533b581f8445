"""PNG at every depth. Pillow keeps only 8 bits of 16-bit colour, so libpng decodes it."""

import contextlib
import struct
import zlib
from collections.abc import Iterator

import imagecodecs
import numpy as np
from PIL import Image

from explorer.files.images import exif
from explorer.files.images.metadata import INCH, Metadata, dpi_from_metres
from explorer.files.images.raster import Raster, check_size, one_slice, without_equal_channels

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_GREY, _PALETTE = 0, 3
_HEADER_END = 33
_COLOUR_CHUNKS = (b"cICP", b"sRGB", b"gAMA", b"cHRM")
_TEXT_CHUNKS = (b"tEXt", b"zTXt", b"iTXt")
_LARGEST_PROFILE = 255 * 65519  # what a JPEG can hold; a small chunk could otherwise inflate to gigabytes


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
    _read_metadata(raster, chunks)
    return raster


def encode(samples: np.ndarray, bits: int | None, metadata: Metadata) -> bytes:
    """`samples` (rows, columns[, channels]) as a PNG file, at the depth `bits` if PNG has it."""
    chunks = dict(metadata.png_chunks)
    if metadata.profile:
        chunks.pop(b"sRGB", None)  # a file may have only one of the two
        chunks[b"iCCP"] = b"ICC profile\0\0" + zlib.compress(metadata.profile)
    if metadata.dpi:
        chunks[b"pHYs"] = struct.pack(">IIB", *(round(value / INCH) for value in metadata.dpi), 1)
    file = memoryview(_encode_pixels(samples, bits))
    return b"".join([file[:_HEADER_END], *(_chunk(*item) for item in chunks.items()), file[_HEADER_END:]])


def _encode_pixels(samples: np.ndarray, bits: int | None) -> bytes:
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
        yield kind, memoryview(data)[start + 8 : start + 8 + length]
        start += 12 + length
    raise ValueError("it ends early")


def _read_metadata(raster: Raster, chunks: dict[bytes, memoryview]) -> None:
    metadata = raster.metadata
    if b"eXIf" in chunks:
        with contextlib.suppress(SyntaxError, struct.error):  # the pixels are still good
            tags = Image.Exif()
            tags.load(bytes(chunks[b"eXIf"]))
            exif.read(raster, tags)
    if len(chunks.get(b"pHYs", b"")) == 9:
        across, down, in_metres = struct.unpack(">IIB", chunks[b"pHYs"])
        if in_metres:
            metadata.dpi = dpi_from_metres(across, down)
        elif across != down:
            metadata.unkept.append("the pixels' aspect ratio")
    if b"iCCP" in chunks:
        metadata.profile = _profile(bytes(chunks[b"iCCP"]))
        if not metadata.profile:
            metadata.unkept.append("the damaged colour profile")
    metadata.png_chunks = {kind: bytes(chunks[kind]) for kind in _COLOUR_CHUNKS if kind in chunks}
    # A profile overrules gamma and primaries, and a file with no word on its colours is shown as sRGB.
    if b"cICP" in chunks or (metadata.png_chunks and not metadata.profile and b"sRGB" not in chunks):
        metadata.only_in["PNG"] = ["the gamma and primaries"]
    if any(kind in chunks for kind in _TEXT_CHUNKS):
        metadata.unkept.append("the text fields")


def _profile(chunk: bytes) -> bytes | None:
    """The profile follows a name, a zero, and a byte for the compression method."""
    inflater = zlib.decompressobj()
    try:
        profile = inflater.decompress(chunk.partition(b"\0")[2][1:], _LARGEST_PROFILE)
    except zlib.error:
        return None
    return profile if inflater.eof else None
