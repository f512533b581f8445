"""Damaged, foreign and oversized image files."""

import struct

import numpy as np
import pytest
from PIL import Image

from explorer.files import images
from explorer.files.images import is_image, read_image
from tests.explorer.files.image_samples import (
    noise,
    npy,
    pillow,
    png,
    tiff,
)


def samples_of_each_kind():
    y, stack = noise((24, 24, 3)), noise((5, 8, 8))
    pages = [Image.fromarray(plane) for plane in stack]
    return {
        **{kind: pillow(y, kind) for kind in ("PNG", "JPEG", "WebP", "BMP")},
        "TIFF": tiff(y, compression="lzw"),
        "stack": tiff(stack),
        "ImageJ": tiff(stack, imagej=True, metadata={"axes": "ZYX"}),
        "pages": pillow(pages[0], "TIFF", save_all=True, append_images=pages[1:]),
        "npy": npy(y),
    }


@pytest.mark.parametrize("kind", samples_of_each_kind())
def test_a_truncated_file_is_refused_in_one_line_or_has_lost_nothing(kind, capfd):
    data = samples_of_each_kind()[kind]
    whole, refused = read_image(data, "").y, 0
    assert is_image(data[:32]) == (kind != "npy")
    lengths = range(0, len(data), 13)
    for length in lengths:
        try:
            np.testing.assert_array_equal(read_image(data[:length], "cut").y, whole)
        except ValueError as error:
            assert str(error).startswith("cut is ") and "\n" not in str(error)
            refused += 1
    assert refused > 0.9 * len(lengths)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"BMI,age\n22.5,41\n25.1,37\n", "is not a PNG, JPEG"),
        (npy(np.zeros(5)), r"has the shape \(5,\)"),
        (npy(np.zeros((0, 5))), "has no pixels"),
        (npy(np.zeros((2, 5), complex)), "holds complex128"),
        (npy(np.array([[None, 1]])), "holds object"),
        (npy(np.full((2, 5), np.nan)), "has no finite value"),
        (tiff(noise((5, 5, 3)), photometric="cielab"), "is in the colour space CIELAB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_wrong_kind_of_file(data, message):
    with pytest.raises(ValueError, match=f"^a.png {message}"):
        read_image(data, "a.png")


def claims_to_be_huge(kind):
    """A file with a header for 16,000 × 16,000 pixels, and a body that could not be decoded as that."""
    side, y = 16000, noise((8, 8))
    if kind == "PNG":
        return png(y, size=(side, side))
    if kind == "npy":
        return npy(y).replace(b"(8, 8), }        ", b"(16000, 16000), }")
    data = bytearray(pillow(y, kind))
    if kind == "JPEG":
        struct.pack_into(">HH", data, data.index(b"\xff\xc0") + 5, side, side)
    elif kind == "WebP":
        struct.pack_into("<HH", data, data.index(b"\x9d\x01\x2a") + 3, side, side)
    elif kind == "BMP":
        struct.pack_into("<II", data, 18, side, side)
    else:
        for tag in (256, 257):
            struct.pack_into("<I", data, data.index(struct.pack("<HHI", tag, 4, 1)) + 8, side)
    return bytes(data)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WebP", "BMP", "TIFF", "npy"])
def test_dimensions_are_checked_before_decoding(kind):
    with pytest.raises(ValueError, match=r"^big has 16,000 × 16,000 pixels, and the limit is 64 megapixels$"):
        read_image(claims_to_be_huge(kind), "big")


@pytest.mark.parametrize(("channels", "lossless"), [(3, False), (3, True), (4, False)])
def test_the_size_is_found_in_each_kind_of_webp(channels, lossless, monkeypatch):
    monkeypatch.setattr(images.raster, "MOST_PIXELS", 100)
    with pytest.raises(ValueError, match="7 × 300 pixels"):
        read_image(pillow(noise((7, 300, channels)), "WebP", lossless=lossless), "")


def test_limits_count_slices_but_not_colours(monkeypatch):
    monkeypatch.setattr(images.raster, "MOST_PIXELS", 100)
    assert read_image(tiff(noise((10, 10, 3))), "").y.shape == (10, 10, 3)
    with pytest.raises(ValueError, match="5 × 5 × 5 pixels"):
        read_image(tiff(noise((5, 5, 5))), "")
    monkeypatch.setattr(images.reading, "MOST_BYTES", 100)
    with pytest.raises(ValueError, match="larger than the limit"):
        read_image(npy(noise((2, 2))), "")
