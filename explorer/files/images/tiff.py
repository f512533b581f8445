"""TIFF: any number type, compression and layout, with stacks and channels."""

import io
import math
import struct
from typing import Any
from xml.etree import ElementTree

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from explorer.files.images.raster import Raster, Refused, check_dtype, check_size, without_equal_channels

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)  # their decoder turns YCbCr into RGB
_READABLE = ("MINISWHITE", "MINISBLACK", "RGB", "PALETTE", "SEPARATED")


def decode(data: bytes) -> Raster:
    with _open(data) as file:
        _check_complete(file, data)
        first = file.series[0]
        page = first.keyframe
        alike = [series for series in file.series if _layout(series) == _layout(first)]
        # Some programs save each page of a stack as an image of its own.
        parts = alike if len(first) == 1 and _sizes(first)[0] == 1 else [first]
        slices, rows, columns, channels = _sizes(first)
        check_size(rows, columns, slices * len(parts), channels)
        _check_readable(first)
        arrays = [_samples(series, len(data)) for series in parts]
        raster = Raster(arrays[0] if len(arrays) == 1 else np.concatenate(arrays))
        if len(parts) < len(file.series):
            read = "only the first is" if len(parts) == 1 else f"the {len(parts)} like the first are"
            raster.notes.append(f"The file holds {len(file.series)} images, and {read} read.")
        # Not an error: a plane that another program took from a stack can keep the stack's description.
        listed, held = (file.imagej_metadata or {}).get("images", 0), raster.samples.size // page.size
        if listed > held:
            raster.notes.append(f"The file lists {listed} planes but holds {held}, so it may be cut short.")
        raster.orientation = page.tags.valueof("Orientation", 1)
        _interpret(raster, page, lookup_only=file.is_imagej)
        _mark_no_data(raster, page.tags.valueof("GDAL_NODATA"))
    return raster


def encode(samples: np.ndarray, *, stack: bool, rgb: bool, alpha: bool, bits: int | None = None) -> bytes:
    """`samples` ([slices,] rows, columns[, channels]) as a losslessly compressed TIFF file."""
    channels = samples.shape[-1] if samples.ndim == 3 + stack else 1
    if bits in (2, 4) and channels == 1:
        return encode_packed(samples.reshape(samples.shape[: 2 + stack]), bits)
    extra = [EXTRASAMPLE.UNSPECIFIED] * (channels - (3 if rgb else 1) - alpha) + [
        EXTRASAMPLE.UNASSALPHA
    ] * alpha
    file = io.BytesIO()
    tifffile.imwrite(
        file,
        samples.astype(bool) if bits == 1 and channels == 1 else samples,
        photometric="rgb" if rgb else "minisblack",
        planarconfig="contig" if channels > 1 else None,
        extrasamples=extra or None,
        compression="zlib",
        metadata={"axes": "Z" * stack + "YX" + "S" * (channels > 1)},
    )
    return file.getvalue()


def encode_packed(grey: np.ndarray, bits: int) -> bytes:
    """`grey` ([slices,] rows, columns) at `bits` a sample. Before 2026, imagecodecs cannot pack samples."""
    digits = (grey[..., None] >> np.arange(bits - 1, -1, -1, dtype=np.uint8) & 1).astype(np.uint8, copy=False)
    rows = np.packbits(digits.reshape(*grey.shape[:-1], -1), axis=-1)
    file = io.BytesIO()
    # Each packed row is written as a row of 8-bit pixels, and the tags then say what it really holds.
    with tifffile.TiffWriter(file) as writer:
        for page in rows.reshape(-1, *rows.shape[-2:]):
            writer.write(page, photometric="minisblack", metadata=None)
    file.seek(0)
    with tifffile.TiffFile(file) as written:
        for tags in [page.aspage().tags for page in written.pages]:
            tags["ImageWidth"].overwrite(grey.shape[-1])
            tags["BitsPerSample"].overwrite(bits)
    return file.getvalue()


def _open(data: bytes) -> tifffile.TiffFile:
    """OME metadata that names other files is ignored: an upload must not make the server open them."""
    file = tifffile.TiffFile(io.BytesIO(data))
    if not file.is_ome or _is_self_contained(file.ome_metadata or ""):
        return file
    file.close()
    return tifffile.TiffFile(io.BytesIO(data), is_ome=False)


def _is_self_contained(ome_xml: str) -> bool:
    """Whether every plane is in the file that holds this metadata."""
    try:
        root = ElementTree.fromstring(ome_xml)
    except ElementTree.ParseError:
        return False
    own = root.get("UUID")
    return all(element.text == own for element in root.iter() if element.tag.endswith("UUID"))


def _layout(series: Any) -> tuple:
    return series.shape, series.dtype, series.keyframe.photometric


def _check_complete(file: Any, data: bytes) -> None:
    """tifffile passes over a broken chain of pages, which would silently shorten a stack."""
    if (
        not len(file.pages)
        or struct.unpack_from(file.tiff.offsetformat, data, file.pages.next_page_offset)[0]
    ):
        raise ValueError("it ends early")


def _check_readable(series: Any) -> None:
    page = series.keyframe
    if page.dtype is None:
        raise Refused(f"has {page.bitspersample}-bit samples of a kind that cannot be read")
    check_dtype(page.dtype)
    if page.is_tiled:
        check_size(page.tilelength, page.tilewidth, page.tiledepth)
    space = getattr(page.photometric, "name", page.photometric)
    if space not in _READABLE and not (space == "YCBCR" and page.compression in _JPEG):
        raise Refused(f"is in the colour space {space}; save it as RGB or grey")
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise Refused(f"has the compression {page.compression}, which cannot be read")


def _places(series: Any) -> tuple[list[int], ...]:
    """Which of the series' axes are slices, rows, columns and channels."""
    names = series.axes
    if names.endswith("QYX") and series.shape[-1] <= 4 < series.shape[-3]:
        names = names[:-3] + "YXS"  # an array saved with its channels last and its axes unnamed
    roles = [{"Y": 1, "X": 2, "C": 3, "S": 3}.get(name, 0) for name in names]
    return tuple([axis for axis, role in enumerate(roles) if role == wanted] for wanted in range(4))


def _sizes(series: Any) -> tuple[int, ...]:
    places = _places(series)
    lengths = [series.shape[axis] for axis in places[0] if series.shape[axis] > 1]
    if len(lengths) > 1:
        raise Refused(f"has the axes {series.axes} of lengths {series.shape}; save one volume at a time")
    return tuple(math.prod(series.shape[axis] for axis in axes) for axes in places)


def _samples(series: Any, file_size: int) -> np.ndarray:
    for page in series:
        if page is None:
            raise Refused("lacks some of its pages, which may be in another file")
        if any(
            start + size > file_size
            for start, size in zip(page.dataoffsets, page.databytecounts, strict=True)
        ):
            raise ValueError("it ends early")
    array = series.asarray(maxworkers=1).reshape(series.shape)
    return array.transpose([axis for axes in _places(series) for axis in axes]).reshape(_sizes(series))


def _interpret(raster: Raster, page: Any, lookup_only: bool) -> None:
    """Turn the samples into grey levels or RGB, with alpha last. ImageJ's palettes are `lookup_only`."""
    samples = raster.samples
    unsigned = samples.dtype.kind == "u"
    if unsigned and isinstance(page.bitspersample, int) and page.bitspersample < 8 * samples.itemsize:
        raster.bits = page.bitspersample
    white = 2 ** (raster.bits or 8 * samples.itemsize) - 1 if unsigned else 1
    extra = page.extrasamples[-1] if len(page.extrasamples) else EXTRASAMPLE.UNSPECIFIED
    raster.alpha = extra != EXTRASAMPLE.UNSPECIFIED and samples.shape[-1] == page.samplesperpixel
    tones, alpha = np.split(samples, [samples.shape[-1] - raster.alpha], axis=-1)

    if raster.alpha and extra == EXTRASAMPLE.ASSOCALPHA:
        straight = tones * (white / np.where(alpha > 0, alpha, white).astype(np.float32))
        tones = (np.rint(straight).clip(0, white) if unsigned else straight).astype(samples.dtype)
        raster.notes.append("The colours were premultiplied by alpha, which is undone.")
    if page.photometric == PHOTOMETRIC.PALETTE and not lookup_only and tones.shape[-1] == 1:
        tones, raster.bits = (
            without_equal_channels(_palette(page.colormap)[tones[..., 0].astype(np.uint16)]),
            None,
        )
        alpha = np.rint(alpha * (np.iinfo(tones.dtype).max / white)).astype(tones.dtype)
        raster.notes.append("The palette's colours are fitted, not its indices.")
    elif page.photometric == PHOTOMETRIC.SEPARATED and tones.shape[-1] == 4 and unsigned:
        light = (white - tones[..., :3]) * ((white - tones[..., 3:]) / np.float32(white))
        tones = np.rint(light).astype(samples.dtype)
        raster.notes.append("CMYK is converted to RGB.")
    elif page.photometric == PHOTOMETRIC.MINISWHITE and samples.dtype.kind in "bu":
        tones = ~tones if samples.dtype == bool else white - tones
        raster.notes.append(f"The file stores white as 0, so each value v is read as {white} − v.")
    elif page.photometric == PHOTOMETRIC.MINISWHITE:
        raster.notes.append("The file stores white as its lowest value, which is shown here as black.")
    elif page.photometric in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.PALETTE) and tones.shape[-1] == 3:
        raster.notes.append("The 3 channels are fitted separately, and shown as red, green and blue.")
    raster.samples = np.concatenate([tones, alpha], axis=-1) if raster.alpha else tones


def _palette(colormap: np.ndarray) -> np.ndarray:
    """A row for each index. TIFF stores 16 bits, which programs fill from 8 in three ways."""
    for factor in (257, 256, 1):
        if not (colormap % factor).any() and colormap.max() // factor < 256:
            return (colormap.T // factor).astype(np.uint8)
    return colormap.T


def _mark_no_data(raster: Raster, text: str | None) -> None:
    """GeoTIFF marks a missing value with a number such as −9999, which would spread into its neighbours."""
    try:
        marker = float(text or "nan")
    except ValueError:
        return
    with np.errstate(over="ignore"):
        missing = raster.samples == marker
    if missing.any() and not raster.alpha:
        if raster.samples.dtype.kind != "f":
            raster.notes.append("The integers are read as floats, which can be missing.")
        floats = raster.samples.astype(np.promote_types(raster.samples.dtype, np.float32))
        floats[missing] = np.nan
        raster.samples, raster.bits = floats, None
        raster.notes.append(f"The file's no-data value, {marker:g}, is read as missing.")
