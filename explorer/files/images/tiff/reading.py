"""Decodes a TIFF of any number type, compression and layout, and records what its result must copy."""

import io
import struct
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION

from explorer.files.images.metadata import listed
from explorer.files.images.raster import Raster, Refused, check_dtype, check_size
from explorer.files.images.tiff import colours, geo, imagej, ome, tags
from explorer.files.images.tiff.layout import Layout
from explorer.files.images.tiff.source import Part, Source

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)  # their decoder turns YCbCr into RGB
_READABLE = ("MINISWHITE", "MINISBLACK", "RGB", "PALETTE", "SEPARATED")


def decode(data: bytes) -> Raster:
    file, xml = _open(data)
    with file:
        _check_complete(file, data)
        first = file.series[0]
        page, layout = first.keyframe, Layout.of(first)
        lookup_only = file.is_imagej or first.kind == "ome"
        traits = _traits(first, lookup_only)
        alike = [_traits(series, lookup_only) == traits for series in file.series]
        chosen = [series for series, same in zip(file.series, alike, strict=True) if same]
        slices, rows, columns, channels = layout.sizes
        check_size(rows, columns, slices * len(chosen), channels)
        _check_readable(first)
        arrays = [_samples(series, len(data)) for series in chosen]
        raster = Raster(arrays[0] if len(arrays) == 1 else np.concatenate(arrays))
        raster.axes, raster.depth = layout.slice_axes(len(chosen)), layout.depth(len(chosen))
        _note_images(raster, file, chosen)
        raster.orientation = page.tags.valueof("Orientation", 1)
        colours.interpret(raster, page, lookup_only)

        parts = [Part.of(series, data, lookup_only) for series in chosen]
        source = raster.metadata.tiff = Source(parts, ">" if data.startswith(b"MM") else "<")
        source.no_data = geo.read_no_data(raster, page.tags.valueof("GDAL_NODATA"))
        if xml and first.kind == "ome":
            source.ome = ome.read(raster, xml, alike)
        elif file.is_imagej and len(chosen) == 1 and (first.kind == "imagej" or imagej.holds(layout)):
            source.imagej = imagej.read(raster, file, data)
        if not (source.ome or source.imagej):
            for part, series in zip(parts, chosen, strict=True):
                if series.kind == "shaped":
                    part.fields = tags.shaped_fields(series.keyframe)
        source.orientation = raster.orientation
        source.keeps_orientation = bool(source.ome or source.imagej or geo.is_mapped(page))
        if layout.volume_axis not in ("Z", "I"):
            raster.z_step = None
        tags.read(raster.metadata, chosen, data, ome=bool(source.ome), imagej=bool(source.imagej))
    return raster


def _open(data: bytes) -> tuple[tifffile.TiffFile, str | None]:
    """The file and its own OME-XML. An upload must not make the server open other files that it names."""
    file = tifffile.TiffFile(io.BytesIO(data))
    if not file.is_ome:
        return file, None
    xml = ome.self_contained(file.ome_metadata or "")
    file.close()
    if xml is None:
        return tifffile.TiffFile(io.BytesIO(data), is_ome=False), None
    return tifffile.TiffFile(io.BytesIO(data), omexml=xml, is_shaped=False, is_mmstack=False), xml


def _traits(series: Any, lookup_only: bool) -> tuple:
    """What images must share to be read into one array."""
    page, layout = series.keyframe, Layout.of(series)
    palette = None if lookup_only or page.colormap is None else page.colormap.tobytes()
    samples = series.dtype, page.bitspersample, page.photometric, page.extrasamples, palette
    marks = page.tags.valueof("Orientation", 1), page.tags.valueof("GDAL_NODATA")
    return layout.sizes, layout.leading, samples, marks


def _note_images(raster: Raster, file: Any, chosen: list[Any]) -> None:
    count, metadata = len(chosen), raster.metadata
    taken = set(map(id, chosen))
    if others := [series for series in file.series if id(series) not in taken]:
        read = "only the first is" if count == 1 else f"the {count} like the first are"
        kinds = dict.fromkeys(f"{' × '.join(map(str, series.shape))} {series.dtype}" for series in others)
        raster.notes.append(
            f"The file holds {len(file.series)} images, and {read} read. "
            f"Save the rest ({listed(list(kinds), most=3)}) on their own to fit them."
        )
        many = f"{len(others)} images" if len(others) > 1 else "image"
        metadata.unkept.append(f"the {many} of another size or type")
    if count > 1:
        raster.notes.append(f"The {count} separate images never fuse with each other.")
    if len(leading := Layout.of(chosen[0]).leading) > 1 and raster.depth == 1:
        raster.notes.append("No axis is named Z or time, so each plane is fitted on its own.")
    if raster.axes:
        metadata.keep_in_tiff("the axes" if leading else "the division into images")
    if chosen[0].axes not in (Layout.of(chosen[0]).axes, "X"):
        metadata.unkept.append(f"the axis names {chosen[0].axes}, which lack Y or X")
    if any(len(series.levels) > 1 for series in chosen):
        metadata.unkept.append("the smaller images, taken for reduced copies")
    # Not an error: a plane that another program took from a stack can keep the stack's description.
    claimed = (file.imagej_metadata or {}).get("images", 0)
    if claimed > (held := raster.samples.size // chosen[0].keyframe.size):
        raster.notes.append(f"The file lists {claimed} planes but holds {held}, so it may be cut short.")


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


def _samples(series: Any, file_size: int) -> np.ndarray:
    for page in series:
        if page is None:
            raise Refused("lacks some of its pages, which may be in another file")
        if any(
            start + size > file_size
            for start, size in zip(page.dataoffsets, page.databytecounts, strict=True)
        ):
            raise ValueError("it ends early")
    return Layout.of(series).flatten(series.asarray(maxworkers=1))
