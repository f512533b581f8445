"""Reading each kind of image file."""

import io

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from explorer.files.images import as_rgb, formats, read_image, write_image
from explorer.files.images.tiff import encode_packed
from tests.explorer.files.image_samples import (
    GREY_ALPHA,
    PALETTE,
    RGB,
    RGBA,
    check,
    noise,
    npy,
    pillow,
    png,
    tiff,
)


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize("size", [(1, 1), (1, 9), (9, 1), (11, 13)])
@pytest.mark.parametrize("depth", [1, 2, 4, 8, 16])
def test_grey_png_keeps_its_depth(depth, size, interlace):
    y = noise(size, np.uint16 if depth == 16 else np.uint8, depth)
    picture = check(png(y, depth, interlace=interlace), y)
    assert write_image(picture, y + 0.0, ".png")[24] == depth
    assert (read_image(write_image(picture, y + 1e6, ".png"), "").y == 2**depth - 1).all()


@pytest.mark.parametrize("depth", [8, 16])
def test_colour_and_alpha_png_keep_every_bit(depth):
    samples = noise((9, 7, 4), f"uint{depth}")
    assert check(png(samples[..., :3], depth, RGB, interlace=True), samples[..., :3]).colour
    check(png(samples, depth, RGBA), samples[..., :3], samples[..., 3])
    assert not check(png(samples[..., :2], depth, GREY_ALPHA), samples[..., 0], samples[..., 1]).colour


def test_sixteen_bit_png_has_four_levels():
    y = np.array([[0, 300], [4000, 65535]], np.uint16)
    assert check(png(y, 16), y).levels == (0, 65535)


def test_palettes_and_transparent_colours():
    index, colours = noise((5, 6), bits=2), noise((4, 3))
    data = png(index, 2, PALETTE, PLTE=colours.tobytes(), tRNS=bytes([0, 128]))
    check(data, colours[index], np.array([0, 128, 255, 255])[index], "palette")
    check(png(index, 2, PALETTE, PLTE=colours[:, :1].repeat(3, 1).tobytes()), colours[index, 0])
    check(png(index, 2, tRNS=b"\0\3"), 85 * index, 255 * (index != 3), "2-bit")
    deep = noise((4, 3), np.uint16)
    check(png(deep[index], 16, RGB, tRNS=deep[1].astype(">u2").tobytes()), deep[index], 65535 * (index != 1))
    image = Image.fromarray(index)
    image.putpalette(colours.tobytes())
    for kind in ("TIFF", "BMP"):
        check(pillow(image, kind), colours[index], note="palette")


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WebP", "TIFF"])
def test_orientation(kind, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    data = pillow(noise((6, 9, 3 if kind == "JPEG" else 4)), kind, exif=exif)
    upright = np.array(ImageOps.exif_transpose(Image.open(io.BytesIO(data))))
    assert upright.shape[:2] == ((9, 6) if orientation > 4 else (6, 9))
    check(data, upright[..., :3], None if kind == "JPEG" else upright[..., 3])


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_cmyk(kind):
    red = np.full((8, 8, 3), (255, 0, 0), np.uint8)
    check(pillow(Image.new("CMYK", (8, 8), (0, 255, 255, 0)), kind), red, note="CMYK")


def test_webp_bmp_and_jpeg():
    samples = noise((6, 7, 4))
    samples[0, 0, 3] = 0
    picture = check(pillow(samples, "WebP", lossless=True, exact=True), samples[..., :3], samples[..., 3])
    check(write_image(picture, picture.y + 0.0, ".webp"), samples[..., :3], samples[..., 3])
    for y in (samples[..., :3], samples[..., 0]):
        picture = check(pillow(y, "BMP"), y)
        check(write_image(picture, y + 0.0, ".BMP"), y)
        assert np.abs(read_image(write_image(picture, y + 0.0, ".jpg"), "").y - (y + 0.0)).mean() < 5
    mask = noise((6, 7), bits=1)
    check(write_image(check(pillow(mask > 0, "BMP"), mask), mask + 0.0, ".bmp"), mask)


@pytest.mark.parametrize("dtype", ["u1", "u2", "u4", "i1", "i2", "i4", "f2", "f4", "f8"])
@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "zstd", "packbits"])
def test_tiff_types_and_compressions(dtype, compression):
    y = noise((9, 11, 3), dtype)
    predictor = compression in ("lzw", "zlib")
    check(tiff(y, photometric="rgb", compression=compression, predictor=predictor), y)
    check(tiff(y[..., 0], byteorder=">", compression=compression, tile=(16, 16), bigtiff=True), y[..., 0])


def test_tiff_layouts():
    y = noise((6, 7, 4), np.uint16)
    planar = tiff(np.moveaxis(y, -1, 0), photometric="rgb", planarconfig="separate", extrasamples=[2])
    check(planar, y[..., :3], y[..., 3])
    check(tiff(y[..., 0], photometric="miniswhite"), 65535 - y[..., 0], note="white")
    mask = noise((6, 7), bits=1)
    assert check(tiff(mask > 0, photometric="miniswhite"), 1 - mask).bits == 1
    assert check(encode_packed(y[..., 0] >> 4, 12), y[..., 0] >> 4).levels == (0, 4095)
    premultiplied = np.full((2, 2, 4), (10, 20, 51, 51), np.uint8)
    straight = np.full((2, 2, 3), (50, 100, 255), np.uint8)
    check(tiff(premultiplied, photometric="rgb", extrasamples=[1]), straight, premultiplied[..., 3])
    orange = np.full((16, 16, 3), (250, 120, 10), np.uint8)
    assert np.abs(read_image(tiff(orange, compression="jpeg"), "").y - (orange + 0.0)).max() <= 2


@pytest.mark.parametrize("second", ["urn:uuid:own", "urn:uuid:other"])
def test_ome_metadata_is_used_unless_it_names_another_file(second, tmp_path):
    y = noise((2, 6, 7), np.uint16)
    other = tmp_path / "other.ome.tif"
    other.write_bytes(tiff(y + 1, photometric="minisblack"))
    planes = "".join(
        f'<TiffData FirstC="{c}" IFD="{c}" PlaneCount="1"><UUID FileName="{other}">{uuid}</UUID></TiffData>'
        for c, uuid in enumerate(["urn:uuid:own", second])
    )
    channels = '<Channel SamplesPerPixel="1"/>' * 2
    sizes = 'SizeX="7" SizeY="6" SizeC="2" SizeZ="1" SizeT="1"'
    pixels = f'<Pixels DimensionOrder="XYCZT" Type="uint16" {sizes}>{channels}{planes}</Pixels>'
    xml = f'<?xml version="1.0"?><OME UUID="urn:uuid:own"><Image ID="Image:0">{pixels}</Image></OME>'
    data = tiff(y, photometric="minisblack", description=xml, metadata=None)
    expected = np.moveaxis(y, 0, -1) if second == "urn:uuid:own" else y
    assert np.array_equal(read_image(data, "a.ome.tif").y, expected)


@pytest.mark.parametrize("bits", [2, 4])
@pytest.mark.parametrize("shape", [(5, 7), (1, 1), (6, 5, 7)])
def test_packed_samples_are_read_back_by_pillow_too(shape, bits):
    y = noise(shape, bits=bits)
    data = encode_packed(y, bits)
    assert check(data, y).bits == bits
    first = np.asarray(Image.open(io.BytesIO(data)))
    assert np.array_equal(first, y.reshape(-1, *shape[-2:])[0] * (255 // (2**bits - 1)))


def test_an_imagej_lookup_table_leaves_the_measurements_alone():
    y = noise((6, 7))
    check(tiff(y, imagej=True, colormap=noise((3, 256), np.uint16)), y)


@pytest.mark.parametrize("slices", [2, 3, 4, 5])
def test_stacks(slices):
    y = noise((slices, 6, 7), np.uint16)
    pages = [Image.fromarray(plane) for plane in y]
    appended = io.BytesIO()
    with tifffile.TiffWriter(appended) as writer:
        for plane in y:
            writer.write(plane)
    for data in (
        tiff(y, photometric="minisblack"),
        tiff(y, imagej=True, metadata={"axes": "ZYX"}),
        tiff(y, imagej=True, metadata={"axes": "ZYX"}, truncate=True),
        tiff(y, ome=True, metadata={"axes": "TYX"}),
        pillow(pages[0], "TIFF", save_all=True, append_images=pages[1:]),
        appended.getvalue(),
        npy(y),
    ):
        picture = check(data, y)
        assert picture.stack and not picture.colour and formats(picture) == (".tif", ".npy")


@pytest.mark.parametrize("channels", [2, 3, 4, 6])
def test_channels_are_never_taken_for_slices_or_alpha(channels):
    y = noise((5, channels, 6, 7), np.float32)
    picture = check(tiff(y, imagej=True), np.moveaxis(y, 1, -1), note=f"{channels} channels")
    assert picture.stack and picture.colour
    shown = as_rgb(picture.y.clip(*picture.levels), picture.levels)
    assert shown.shape == (5, 6, 7, 3)
    assert picture.levels[0] - 1e-3 <= shown.min() < shown.max() <= picture.levels[1] + 1e-3


def test_other_images_in_a_tiff_are_counted():
    file, y = io.BytesIO(), noise((8, 8))
    with tifffile.TiffWriter(file) as writer:
        writer.write(y)
        writer.write(y[:5])
    check(file.getvalue(), y, note="2 images")


def test_planes_that_are_listed_but_absent_are_counted():
    y = noise((5, 8, 8))
    data = tiff(y, imagej=True, metadata={"axes": "ZYX"}, truncate=True)
    assert not read_image(data, "").notes
    check(data[:-10], y[0], note="lists 5 planes but holds 1")


def test_a_short_last_axis_of_an_unnamed_tiff_is_channels():
    y = noise((8, 9, 2), np.float32)
    assert not check(tiff(y, photometric="minisblack"), y, note="2 channels").stack


def test_npy_layouts():
    y = noise((5, 6, 3), np.float64)
    assert check(npy(np.asfortranarray(y).astype(">f8")), y, note="(rows, columns, channels)").colour
    check(npy(y[..., :1]), y[..., 0])
    check(npy(y[..., 0] > 500), (y[..., 0] > 500).astype(np.uint8))


def test_missing_values_are_counted():
    picture = check(
        npy([[1, np.nan, np.inf], [-np.inf, 5, 2]]), np.array([[1, np.nan, np.nan], [np.nan, 5, 2]])
    )
    assert picture.notes == ("2 values are infinite, and read as missing.", "1 value is missing.")
    assert picture.levels == (1, 5)
    heights = tiff(np.array([[-9999, 7]], np.int16), extratags=[(42113, "s", 0, "-9999")])
    check(heights, np.array([[np.nan, 7]], np.float32), note="no-data")


@pytest.mark.parametrize(
    ("values", "dtype", "levels"),
    [
        ([30, 90], "u1", (0, 255)),
        ([0, 1], "u1", (0, 1)),
        ([0, 235], "u2", (0, 235)),
        ([30000, 30100], "u2", (30000, 30100)),
        ([100, 200] * 1000 + [65535], "u2", (100, 200)),
        ([-1000, 3000], "i2", (-1000, 3000)),
        ([0.125, 0.75], "f4", (0, 1)),
        ([212, 1233], "f4", (212, 1233)),
        ([0, 0], "f8", (0, 1)),
        ([-3, -3], "f8", (-6, 0)),
        ([0, 0], "i4", (0, 1)),
    ],
)
def test_display_levels(values, dtype, levels):
    assert read_image(npy(np.array([values], dtype)), "").levels == levels
