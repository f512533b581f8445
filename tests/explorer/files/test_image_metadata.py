"""Image files come back as they went in, and what does not is named."""

import io
import struct
import zlib
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

from explorer.files.images import dropped, own_suffix, read_image, write_image, write_labels

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
PLACE = [
    (33550, "d", 3, (30.0, 30.0, 0.0)),
    (33922, "d", 6, (0, 0, 0, 664737.05, 4895782.58, 0)),
    (34735, "H", 8, (1, 1, 0, 1, 3072, 0, 1, 32617)),
    (34737, "s", 0, "WGS 84|"),
]


def noise(shape, dtype=np.uint16):
    return np.random.default_rng(0).integers(1, 250, shape).astype(dtype)


def tiff(*arrays, ome=False, imagej=False, byteorder=None, each=None, **settings):
    file = io.BytesIO()
    with tifffile.TiffWriter(file, ome=ome, imagej=imagej, byteorder=byteorder) as writer:
        for array, own in zip(arrays, each or [{}] * len(arrays), strict=True):
            writer.write(array, **{"photometric": "minisblack", **settings, **own})
    return file.getvalue()


def photo(kind, mode="RGB", **settings):
    file = io.BytesIO()
    Image.fromarray(noise((6, 9, 3), np.uint8)).convert(mode).save(file, kind, **settings)
    return file.getvalue()


def opened(data):
    return tifffile.TiffFile(io.BytesIO(data))


def arrays(file):
    return [(series.axes, series.dtype, series.asarray().tolist()) for series in file.series]


def round_trip(data):
    """The picture, the input and its result at λ = 0, which has the same images, axes and values."""
    picture = read_image(data, "in.tif")
    before, after = opened(data), opened(write_image(picture, picture.y + 0.0, ".tif"))
    assert arrays(after) == arrays(before)
    return picture, before, after


def labels_of(picture):
    labels = np.arange(picture.y.size).reshape(picture.y.shape)
    data = write_labels(picture, labels, ".tif")
    assert np.array_equal(read_image(data, "").y, labels)
    return opened(data)


def elements(file, name):
    return [e.attrib for e in ElementTree.fromstring(file.ome_metadata).iterfind(f".//{{*}}{name}")]


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("channels", [2, 3, 5])
def test_a_hyperstack_keeps_all_that_imagej_stores(channels, byteorder):
    y = noise((2, 4, channels, 6, 7))
    stored = {
        **{"axes": "TZCYX", "unit": "micron", "spacing": 2.0, "finterval": 0.5, "mode": "composite"},
        **{"cf": 0, "c0": -32768.0, "c1": 1.0, "vunit": "HU", "Info": "60× oil"},
        "LUTs": list(noise((channels, 3, 256), np.uint8)),
        "Ranges": tuple(map(float, range(2 * channels))),
        "Labels": [f"α{plane}" for plane in range(8 * channels)],
    }
    data = tiff(y, imagej=True, byteorder=byteorder, resolution=(10, 10), metadata=stored)
    picture, before, after = round_trip(data)
    np.testing.assert_equal(after.imagej_metadata, before.imagej_metadata)
    assert after.pages.first.resolution == (10, 10)
    assert after.series[0].dataoffset is not None, "ImageJ reads a stack as one run of raw bytes"
    assert not after.pages.first.software
    assert np.array_equal(picture.y[6], np.moveaxis(y[1, 2], 0, -1))
    assert (picture.depth, picture.rgb, picture.slice_name(6)) == (4, False, "time 2, Z 3")
    assert picture.z_step == pytest.approx(20)
    assert dropped(picture, ".tif") == ()
    for name in ("axes", "Z spacing", "time step", "lookup tables", "calibration", "slice labels"):
        assert name in dropped(picture, ".npy")[0]
    labels = labels_of(picture)
    assert (labels.series[0].axes, labels.series[0].shape) == ("TZCYX", y.shape)
    assert labels.pages.first.resolution == (10, 10) and labels.imagej_metadata["spacing"] == 2
    assert not {"cf", "c0", "vunit", "Ranges", "LUTs"} & set(labels.imagej_metadata)


@pytest.mark.parametrize(("dtype", "photometric"), [("u1", 0), ("u2", 0), ("u2", 1), ("f4", 1), ("u1", 3)])
def test_imagej_lookup_tables_are_only_a_way_of_display(dtype, photometric):
    y, table = noise((6, 7), dtype), 256 * noise((3, 256))
    lookup = {"colormap": table} if photometric == 3 else {"extratags": [(320, "H", 768, table.ravel())]}
    text = b"ImageJ=1.53t\nunit=\xb5m\n"
    picture, _, after = round_trip(
        tiff(y, photometric=photometric, description=text, metadata=None, **lookup)
    )
    assert np.array_equal(picture.y, y) and not picture.notes
    assert after.pages.first.photometric == photometric
    assert np.array_equal(after.pages.first.colormap, table)
    assert after.imagej_metadata["unit"] == "µm"
    assert "lookup tables" in dropped(picture, ".npy")[0]
    assert labels_of(picture).pages.first.colormap is None


def test_imagej_indexed_colour_gets_a_warning():
    settings = {"photometric": "palette", "colormap": 256 * noise((3, 256)), "metadata": None}
    picture = round_trip(tiff(noise((6, 7), "u1"), description="ImageJ=1.53t\n8bitcolor=true\n", **settings))[
        0
    ]
    assert "convert it to RGB" in picture.notes[0]


def test_labels_of_an_imagej_colour_stack_have_a_page_for_each_channel():
    data = tiff(noise((4, 6, 7, 3), "u1"), imagej=True, photometric="rgb", metadata={"axes": "ZYXS"})
    picture = round_trip(data)[0]
    assert picture.rgb and labels_of(picture).series[0].axes == "ZCYX"


def test_a_plane_with_its_stacks_description_no_longer_claims_the_stack():
    data = tiff(noise((6, 7)), description="ImageJ=1.53t\nimages=5\nunit=mm\n", metadata=None)
    assert round_trip(data)[2].imagej_metadata == {"ImageJ": "1.53t", "unit": "mm"}


@pytest.mark.parametrize(
    ("stored", "step"),
    [
        ({"unit": "um"}, 4),
        ({"unit": "inch"}, None),
        ({"unit": "um", "spacing": -500, "zunit": "nm"}, 2),
        ({"unit": "um", "spacing": 2, "zunit": "sec"}, None),
        ({"unit": "um", "spacing": 0}, None),
        ({"unit": "um", "spacing": "wide"}, None),
        ({"unit": "um", "spacing": 2, "axes": "TYX"}, None),
    ],
)
def test_the_z_step_needs_comparable_sizes(stored, step):
    data = tiff(noise((5, 6, 7)), imagej=True, resolution=(4, 4), metadata={"axes": "ZYX", **stored})
    picture = read_image(data, "")
    assert picture.z_step == pytest.approx(step) and picture.depth is None


@pytest.mark.parametrize("axes", ["TZCYX", "ZTCYX", "CZTYX", "TCZYX"])
def test_ome_keeps_its_axes_in_any_order(axes):
    y = noise((2, 4, 3, 6, 7))
    stored = {
        **{"axes": axes, "Name": "Gewebe <µ>", "TimeIncrement": 1.5, "SignificantBits": 12},
        **{"PhysicalSizeX": 0.1, "PhysicalSizeY": 0.1, "PhysicalSizeZ": 500, "PhysicalSizeZUnit": "nm"},
        "Channel": {"Name": ["DAPI", "GFP", "α-tubulin"], "Color": [65535, 16711935, -1]},
        "Plane": {"DeltaT": list(range(24))},
    }
    data = tiff(y.transpose(["TZCYX".index(axis) for axis in axes]), ome=True, metadata=stored)
    picture, before, after = round_trip(data)
    assert np.array_equal(picture.y, np.moveaxis(y.reshape(8, 3, 6, 7), 1, -1))
    assert (picture.depth, picture.z_step, picture.rgb) == (4, pytest.approx(5), False)
    labels = labels_of(picture)
    for name in ("Image", "Pixels", "Channel", "Plane"):
        assert elements(after, name) == elements(before, name)
    (pixels,) = elements(before, "Pixels")
    pixels.pop("SignificantBits", None)
    assert elements(labels, "Pixels") == [pixels | {"Type": "int32"}]
    assert "urn:uuid" not in after.ome_metadata and dropped(picture, ".ome.tif") == ()
    assert (own_suffix(picture, ".tif"), own_suffix(picture, ".npy")) == (".ome.tif", ".npy")


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("samples", [3, 4])
def test_ome_in_colour(samples, planar):
    y = noise((samples, 6, 7) if planar else (6, 7, samples), "u1")
    data = tiff(y, ome=True, photometric="rgb", planarconfig="separate" if planar else "contig")
    picture = round_trip(data)[0]
    assert picture.rgb and (picture.alpha is not None) == (samples == 4)
    labels = labels_of(picture)
    assert labels.series[0].kind == "ome" and elements(labels, "Pixels")[0]["SizeC"] == "3"


def test_ome_with_a_lookup_table_on_each_page_and_its_own_name_on_each_plane():
    y, tables = noise((2, 6, 7), "u1"), 256 * noise((2, 3, 256))
    planes = "".join(
        f'<TiffData FirstC="{1 - page}" IFD="{page}"><UUID FileName="old.tif">urn:uuid:1</UUID></TiffData>'
        for page in range(2)
    )
    sizes = 'SizeX="7" SizeY="6" SizeC="2" SizeZ="1" SizeT="1"'
    xml = f'<OME><Image><Pixels DimensionOrder="XYCZT" Type="uint8" {sizes}>{planes}</Pixels></Image></OME>'
    each = [{"colormap": tables[0], "description": xml}, {"colormap": tables[1]}]
    picture = read_image(tiff(*y, each=each, photometric="palette", metadata=None), "")
    after = opened(write_image(picture, picture.y + 0.0, ".tif"))
    assert np.array_equal(after.asarray(), y[::-1]) and after.series[0].axes == "CYX"
    assert np.array_equal([page.aspage().colormap for page in after.pages], tables[::-1])
    assert "old.tif" not in after.ome_metadata


@pytest.mark.parametrize("ome", [False, True])
@pytest.mark.parametrize(
    ("axes", "shape", "depth", "last"),
    [("YX", (), 1, "image 3"), ("CYX", (2,), 1, "image 3"), ("ZYX", (5,), 5, "image 3, Z 5")],
)
def test_separate_images_stay_separate(axes, shape, depth, last, ome):
    each = [{"metadata": {"axes": axes, "Name": f"well {k}"}, "resolution": (k, k)} for k in (1, 2, 3)]
    picture, before, after = round_trip(tiff(*noise((3, *shape, 6, 7)), ome=ome, each=each))
    assert (picture.depth, picture.slice_name(len(picture.y) - 1)) == (depth, last)
    for file in (after, labels_of(picture)):
        assert [series.keyframe.resolution for series in file.series] == [(1, 1), (2, 2), (3, 3)]
        if ome:
            assert elements(file, "Image") == elements(before, "Image")
        else:
            assert file.shaped_metadata == before.shaped_metadata


@pytest.mark.parametrize("ome", [False, True])
def test_images_of_another_size_or_type_are_named(ome):
    y = noise((2, 6, 7))
    picture = read_image(tiff(y[0], noise((9, 9)), y[0].astype("f4"), y[1], ome=ome), "")
    assert "9 × 9 uint16 and 6 × 7 float32" in picture.notes[0]
    assert "2 images of another size or type" in dropped(picture, ".tif")[0]
    after = opened(write_image(picture, picture.y + 0.0, ".tif"))
    assert after.is_ome == ome and np.array_equal([series.asarray() for series in after.series], y)


@pytest.mark.parametrize(
    ("axes", "shape", "depth", "name"),
    [
        ("QYX", (5, 6, 7), None, ""),
        ("TYX", (5, 6, 7), None, "time 2"),
        ("RYX", (5, 6, 7), 1, "tile 2"),
        ("QQYX", (5, 2, 6, 7), 1, "plane 1, plane 2"),
        ("ZTYXC", (5, 2, 6, 7, 2), 5, "time 1, Z 2"),
    ],
)
def test_which_slices_may_fuse(axes, shape, depth, name):
    picture = round_trip(tiff(noise(shape), metadata={"axes": axes}))[0]
    assert (picture.depth, picture.slice_name(1), own_suffix(picture, ".tif")) == (depth, name, ".tif")


@pytest.mark.parametrize(
    ("axes", "shape", "photometric"),
    [
        ("X", (7,), None),
        ("TX", (6, 7), "minisblack"),
        ("DHW", (5, 6, 7), "minisblack"),
        ("HWC", (6, 7, 3), "rgb"),
    ],
)
def test_axes_without_y_and_x_are_read_as_the_pages_store_them(axes, shape, photometric):
    y = np.atleast_2d(stored := noise(shape))
    picture = read_image(tiff(stored, photometric=photometric, metadata={"axes": axes}), "")
    assert np.array_equal(picture.y, y) and (picture.stack, picture.depth) == (axes == "DHW", None)
    assert np.array_equal(opened(write_image(picture, y + 0.0, ".tif")).asarray(), y)
    assert (f"axis names {axes}" in "".join(dropped(picture, ".tif"))) == (axes != "X")


def test_a_picture_cut_from_a_file_is_written_without_its_axes():
    picture = read_image(tiff(noise((2, 3, 6, 7)), ome=True, metadata={"axes": "TZYX"}), "")
    cut = replace(picture, y=picture.y[:2])
    assert np.array_equal(opened(write_image(cut, cut.y + 0.0, ".tif")).asarray(), cut.y)
    assert "OME metadata" in dropped(cut, ".tif")[0]


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize(
    ("dtype", "marker"), [("i2", "-9999"), ("u1", "0"), ("f4", "-3.4028234663852886e+38")]
)
def test_a_geotiff_keeps_its_place_type_and_no_data_value(dtype, marker, byteorder):
    y = noise((3, 6, 7), dtype)
    y[:, 0, 0] = float(marker)
    scale = '<Item name="SCALE" sample="0" role="scale">0.1</Item>'
    bands = f'<GDALMetadata><Item name="STATISTICS_MEAN" sample="0">4</Item>{scale}</GDALMetadata>'
    extra = [*PLACE, (42113, "s", 0, marker), (42112, "s", 0, bands)]
    data = tiff(y, planarconfig="separate", extratags=extra, metadata=None, byteorder=byteorder)
    picture, before, after = round_trip(data)
    assert np.isnan(picture.y).sum() == 3 and picture.rgb is False
    labels = labels_of(replace(picture, y=picture.y.copy()))
    assert after.geotiff_metadata == labels.geotiff_metadata == before.geotiff_metadata
    assert [file.pages.first.tags[42113].value for file in (after, labels)] == [marker, "-1"]
    assert after.pages.first.tags[42112].value == f"<GDALMetadata>{scale}</GDALMetadata>"
    assert "statistics" in dropped(picture, ".tif")[0] and "map coordinates" in dropped(picture, ".npy")[0]


@pytest.mark.parametrize("dtype", ["i2", "f4"])
@pytest.mark.parametrize("first", [0, 5])
def test_a_fit_never_lands_on_the_no_data_value(first, dtype):
    picture = read_image(tiff(np.array([[first, -2, 3]], dtype), extratags=[(42113, "s", 0, "0")]), "")
    result = opened(write_image(picture, 0.0 * picture.y, ".tif")).asarray()
    assert np.sign(result).tolist() == [[np.sign(first), -1, 1]] and np.abs(result).max() <= 1


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_map_is_stored_as_it_was_so_that_its_coordinates_hold(orientation):
    after = round_trip(tiff(noise((6, 7)), extratags=[*PLACE, (274, "H", 1, orientation)]))[2]
    assert after.pages.first.tags[274].value == orientation


def resolution(data):
    image = Image.open(io.BytesIO(data))
    exif = image.getexif()
    return (float(exif[282]), float(exif[283])) if 282 in exif else image.info["dpi"]


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".webp", ".tif"])
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WebP", "TIFF"])
def test_photographs_keep_their_profile_and_resolution_in_any_format(kind, suffix):
    exif = Image.Exif()
    exif.update({274: 6} | ({282: 300, 283: 150, 296: 2} if kind == "WebP" else {}))
    picture = read_image(photo(kind, icc_profile=PROFILE, dpi=(300, 150), exif=exif), "")
    result = write_image(picture, picture.y + 0.0, suffix)
    assert Image.open(io.BytesIO(result)).info["icc_profile"] == PROFILE
    assert resolution(result) == pytest.approx((150, 300), abs=0.02), "a quarter turn swaps the two"
    assert picture.rgb and dropped(picture, suffix) == ()
    assert dropped(picture, ".bmp") == ("The BMP file loses the colour profile, which a TIFF keeps.",)


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".webp", ".bmp"])
@pytest.mark.parametrize("per_centimetre", [15, 100_000])
def test_a_resolution_that_is_no_small_whole_number(per_centimetre, suffix):
    picture = read_image(tiff(noise((6, 7), "u1"), resolution=(per_centimetre,) * 2, resolutionunit=3), "")
    result = write_image(picture, picture.y + 0.0, suffix)
    assert resolution(result) == pytest.approx((2.54 * per_centimetre,) * 2, rel=1e-5)


def with_chunk(kind, body):
    data = photo("PNG")
    return (
        data[:33]
        + struct.pack(">I", len(body))
        + kind
        + body
        + struct.pack(">I", zlib.crc32(kind + body))
        + data[33:]
    )


def test_a_png_keeps_its_gamma():
    picture = read_image(with_chunk(b"gAMA", struct.pack(">I", 100_000)), "")
    assert Image.open(io.BytesIO(write_image(picture, picture.y + 0.0, ".png"))).info == {"gamma": 1}
    assert dropped(picture, ".png") == () and "gamma" in dropped(picture, ".tif")[0]


def camera():
    exif = Image.Exif()
    exif[271] = "Maker"
    return exif


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (photo("JPEG", exif=camera()), "EXIF"),
        (photo("PNG", exif=camera()), "EXIF"),
        (photo("WebP", xmp=b"<x/>"), "XMP"),
        (photo("JPEG", comment="seen"), "comment"),
        (photo("JPEG", "CMYK", icc_profile=PROFILE.replace(b"RGB ", b"CMYK", 1)), "colour profile"),
        (photo("TIFF", "CMYK", icc_profile=PROFILE.replace(b"RGB ", b"CMYK", 1)), "colour profile"),
        (with_chunk(b"iCCP", b"name\0\0damaged"), "colour profile"),
        (with_chunk(b"tEXt", b"Title\0A"), "text"),
        (with_chunk(b"pHYs", struct.pack(">IIB", 2, 1, 0)), "aspect ratio"),
        (tiff(noise((6, 7)), description="seen", metadata=None), "description"),
        (tiff(noise((6, 7)), description="<OME><BinaryOnly/></OME>", metadata=None), "OME metadata"),
        (tiff(noise((6, 7)), extratags=[(700, "B", 4, b"<x/>")]), "XMP"),
        (tiff(noise((64, 64)), noise((32, 32)), metadata=None), "smaller images"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_copied_is_named(data, name):
    picture = read_image(data, "")
    (sentence,) = dropped(picture, ".tif")
    assert name in sentence
    assert 34675 not in opened(write_image(picture, picture.y + 0.0, ".tif")).pages.first.tags


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WebP", "TIFF"])
def test_nothing_is_made_up_for_a_bare_file(kind):
    picture = read_image(photo(kind), "")
    assert dropped(picture, ".npy") == ()
    assert Image.open(io.BytesIO(write_image(picture, picture.y + 0.0, ".png"))).info == {}
    assert read_image(write_image(picture, picture.y + 0.0, ".bmp"), "").metadata.dpi is None


def test_sixteen_bit_colour_is_not_deflated_since_imagej_would_read_zeros():
    after = round_trip(tiff(noise((6, 7, 3)), photometric="rgb", compression="lzw"))[2]
    assert after.pages.first.compression == tifffile.COMPRESSION.NONE
