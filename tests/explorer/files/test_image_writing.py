"""Writing a fit and its labels."""

import io

import numpy as np
import pytest
import tifffile

from explorer.data import Picture
from explorer.files.images import read_image, write_image, write_labels
from tests.explorer.files.image_samples import (
    check,
    noise,
    npy,
)


@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "i8", "u8"])
def test_integers_are_rounded_and_clipped(dtype):
    picture = Picture(np.zeros((1, 4), dtype), (0, 1))
    low, down, up, high = np.load(
        io.BytesIO(write_image(picture, np.array([[-1e30, 1.4, 1.6, 1e30]]), ".npy"))
    )[0]
    assert (low, down, up) == (np.iinfo(dtype).min, 1, 2)
    assert high == pytest.approx(np.iinfo(dtype).max, rel=1e-15)


def test_an_example_is_written_over_its_levels():
    y = np.array([[-0.2, 0.2, 1.3]])
    example = Picture(y, (0, 1), truth=y)
    assert read_image(write_image(example, y, ".png"), "").y.tolist() == [[0, 13107, 65535]]
    check(write_image(example, y, ".tif"), y)


@pytest.mark.parametrize(
    ("array", "suffix", "message"),
    [
        (noise((5, 5), "f4"), ".png", "PNG cannot hold float32 values; use .tif or .npy"),
        (noise((5, 5), "i2"), ".png", "int16"),
        (noise((2, 5, 5)), ".png", "a stack"),
        (noise((5, 5), "u2"), ".jpg", "JPEG cannot hold uint16 values; use .png, .tif or .npy"),
        (noise((5, 5, 4)), ".jpg", "transparency"),
        (noise((1, 20000)), ".webp", "16,383"),
        (noise((5, 5)), ".gif", ".gif is not"),
    ],
)
def test_a_format_that_cannot_hold_the_fit_is_refused(array, suffix, message):
    with pytest.raises(ValueError, match=message):
        write_image(read_image(npy(array), ""), array + 0.0, suffix)


@pytest.mark.parametrize("shape", [(5, 6), (5, 6, 3), (3, 5, 6), (2, 5, 6, 3)])
def test_labels_are_int32(shape):
    picture = read_image(npy(noise(shape)), "")
    labels = 1000 * np.arange(picture.y.size).reshape(shape) - 1
    for suffix, load in ((".tif", tifffile.imread), (".npy", np.load)):
        read = load(io.BytesIO(write_labels(picture, labels, suffix)))
        np.testing.assert_array_equal(read, labels.astype(np.int32), strict=True)
    with pytest.raises(ValueError, match="tif or"):
        write_labels(picture, labels, ".png")
