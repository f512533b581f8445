"""Images are read with their depth and units, and written back in them."""

import io
import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from explorer.data import Picture
from explorer.files import images
from explorer.files.images import as_rgb, formats, is_image, read_image, write_image, write_labels
from explorer.files.images.tiff import encode_packed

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
