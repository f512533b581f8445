"""Small image files for the tests, and a check of what is read from one."""

import io
import struct
import zlib

import numpy as np
import tifffile
from PIL import Image

from explorer.files.images import formats, read_image, write_image

ADAM7 = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]
GREY, RGB, PALETTE, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6


def noise(shape, dtype=np.uint8, bits=None):
    rng = np.random.default_rng(0)
    if np.dtype(dtype).kind == "f":
        return rng.normal(500, 200, shape).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, 2**bits - 1 if bits else np.iinfo(dtype).max, shape, dtype, True)


def chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def png(samples, depth=8, kind=GREY, interlace=False, size=None, **chunks):
    """A PNG built from the specification, with no library that the reader uses."""
    lines = b""
    for top, left, down, across in ADAM7 if interlace else [(0, 0, 1, 1)]:
        for row in samples[top::down, left::across]:
            bits = (row.reshape(-1, 1).astype(int) >> np.arange(depth)[::-1]) & 1
            lines += b"\0" + np.packbits(bits).tobytes() if row.size else b""
    header = struct.pack(">IIBBBBB", *(size or samples.shape[1::-1]), depth, kind, 0, 0, interlace)
    parts = {"IHDR": header, **chunks, "IDAT": zlib.compress(lines), "IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(name.encode(), body) for name, body in parts.items())


def tiff(array, **settings):
    file = io.BytesIO()
    tifffile.imwrite(file, array, **settings)
    return file.getvalue()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def pillow(image, kind, **settings):
    file = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(file, kind, **settings)
    return file.getvalue()


def check(data, y, alpha=None, note=None):
    """`data` reads as `y` and `alpha`, and so does its unchanged export in each format."""
    picture = read_image(data, "upload.dat")
    exports = [write_image(picture, picture.y.astype(float), suffix) for suffix in formats(picture)]
    for read in [picture] + [read_image(export, "export") for export in exports]:
        np.testing.assert_array_equal(read.y, y, strict=True)
        np.testing.assert_array_equal(read.alpha, alpha)
        assert (read.stack, read.colour) == (picture.stack, picture.colour)
    assert note is None or note in " ".join(picture.notes)
    return picture
