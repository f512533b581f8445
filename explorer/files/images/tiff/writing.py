"""Encodes samples (slices, rows, columns, channels) as a TIFF of the kind that they were read from."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
import tifffile
from tifffile import DATATYPE, EXTRASAMPLE, PHOTOMETRIC

from explorer.files.images.metadata import Metadata
from explorer.files.images.raster import TURNS, as_stored
from explorer.files.images.tiff import geo, imagej, ome, tags
from explorer.files.images.tiff.layout import Layout
from explorer.files.images.tiff.source import Part, Source


def encode(samples: np.ndarray, metadata: Metadata, *, rgb: bool, alpha: bool, bits: int | None) -> bytes:
    """A fit, losslessly. With `alpha`, that is the last channel."""
    source, samples = _source(metadata, samples)
    for part in source.parts:
        if rgb and part.layout.samples >= 3:
            part.photometric = PHOTOMETRIC.RGB
        if not metadata.profile:
            part.copied = [tag for tag in part.copied if tag[0] != tags.PROFILE]
    if samples.shape[-1] == 1 and bits == 1:
        samples = samples.astype(bool)
    elif samples.shape[-1] == 1 and bits in (2, 4) and _is_plain_stack(source):
        return encode_packed(samples[..., 0], bits, source.byteorder, **_settings(source.parts[0]))
    return _write(samples, source, alpha=alpha)


def encode_labels(labels: np.ndarray, metadata: Metadata) -> bytes:
    """Group labels, with the input's axes, sizes and coordinates, and nothing that concerns its values."""
    source, labels = _source(metadata, labels)
    for part in source.parts:
        part.photometric, part.colormaps = PHOTOMETRIC.MINISBLACK, []
        part.copied = [tag for tag in part.copied if tag[0] in (*geo.COORDINATES, tags.ORIENTATION)]
        if any(tag[0] in geo.COORDINATES for tag in part.copied):
            part.copied.append((geo.NO_DATA, DATATYPE.ASCII, 0, "-1", True))
        if source.imagej:
            part.layout = imagej.with_channel_pages(part.layout)
    if source.imagej:
        source.imagej = source.imagej.for_labels()
    return _write(labels, source, labels=True)


def encode_packed(grey: np.ndarray, bits: int, byteorder: Any = None, **settings: Any) -> bytes:
    """`grey` ([slices,] rows, columns) at `bits` a sample. Before 2026, imagecodecs cannot pack samples."""
    digits = (grey[..., None] >> np.arange(bits - 1, -1, -1, dtype=np.uint8) & 1).astype(np.uint8, copy=False)
    rows = np.packbits(digits.reshape(*grey.shape[:-1], -1), axis=-1)
    file = io.BytesIO()
    # Each packed row is written as a row of 8-bit pixels, and the tags then say what it really holds.
    with tifffile.TiffWriter(file, byteorder=byteorder) as writer:
        for page in rows.reshape(-1, *rows.shape[-2:]):
            writer.write(page, **{"photometric": "minisblack", **settings}, metadata=None)
    file.seek(0)
    with tifffile.TiffFile(file) as written:
        for page_tags in [page.aspage().tags for page in written.pages]:
            page_tags["ImageWidth"].overwrite(grey.shape[-1])
            page_tags["BitsPerSample"].overwrite(bits)
    return file.getvalue()


def _source(metadata: Metadata, samples: np.ndarray) -> tuple[Source, np.ndarray]:
    """A copy of the file's description that fits `samples`, and these as they are to be stored."""
    if metadata.tiff is None:
        part = Part(Layout.plain(*samples.shape), resolution=metadata.dpi and (*metadata.dpi, 2))
        if metadata.profile:
            part.copied.append((tags.PROFILE, DATATYPE.UNDEFINED, 0, metadata.profile, True))
        return Source([part]), samples
    source: Source = metadata.tiff
    parts = [replace(part) for part in source.parts]
    if source.keeps_orientation:
        samples = as_stored(samples, source.orientation)
    for part in parts:
        part.layout = part.layout.resized(*samples.shape[1:])
        if source.orientation in TURNS and source.keeps_orientation:
            part.copied = [*part.copied, (tags.ORIENTATION, DATATYPE.SHORT, 1, source.orientation, False)]
        elif source.orientation in TURNS and TURNS[source.orientation][0] and part.resolution:
            across, down, unit = part.resolution
            part.resolution = down, across, unit
    return replace(source, parts=parts), samples


def _is_plain_stack(source: Source) -> bool:
    first, *others = source.parts
    return not (source.imagej or source.ome or others or first.fields or first.layout.slice_axes(1))


def _write(samples: np.ndarray, source: Source, *, alpha: bool = False, labels: bool = False) -> bytes:
    file, layouts = io.BytesIO(), [part.layout for part in source.parts]
    xml = ome.description(source.ome, layouts, samples.dtype, labels) if source.ome else None
    with tifffile.TiffWriter(file, byteorder=source.byteorder, ome=False) as writer:
        for part, piece in zip(source.parts, np.split(samples, len(layouts)), strict=True):
            layout, settings = part.layout, _settings(part, alpha)
            array = layout.restore(piece)
            # ImageJ reads its stacks as one run of raw bytes, and gets zeros from deflated 16-bit colour.
            if not source.imagej and not (layout.samples > 1 and array.itemsize == 2):
                settings["compression"] = "zlib"
            if source.imagej:
                settings["extratags"] += source.imagej.extras
                settings["software"] = False  # ImageJ would show it as the image's information
                settings = _with_colormap(settings, part, 0, array.dtype)
                writer.write(array, description=source.imagej.description(layout), metadata=None, **settings)
            elif source.ome:
                pages = array.reshape(-1, *array.shape[-2 - (layout.samples > 1) :])
                for index, page in enumerate(pages):
                    coloured = _with_colormap(settings, part, index, array.dtype)
                    writer.write(page, description=xml, metadata=None, **coloured)
                    xml = None
            else:
                settings = _with_colormap(settings, part, 0, array.dtype)
                writer.write(array, metadata={**part.fields, "axes": layout.axes}, **settings)
    return file.getvalue()


def _settings(part: Part, alpha: bool = False) -> dict[str, Any]:
    """The arguments for tifffile that all pages of `part` share."""
    settings: dict[str, Any] = {"photometric": part.photometric, "extratags": list(part.copied)}
    if part.resolution:
        settings |= {"resolution": part.resolution[:2], "resolutionunit": part.resolution[2]}
    if part.layout.samples > 1:
        others = part.layout.samples - (3 if part.photometric == PHOTOMETRIC.RGB else 1) - alpha
        settings["planarconfig"] = "separate" if part.layout.planar else "contig"
        settings["extrasamples"] = [EXTRASAMPLE.UNSPECIFIED] * others + [
            EXTRASAMPLE.UNASSALPHA
        ] * alpha or None
    return settings


def _with_colormap(settings: dict[str, Any], part: Part, page: int, dtype: np.dtype) -> dict[str, Any]:
    colormap = part.colormaps[page] if page < len(part.colormaps) else None
    if part.photometric == PHOTOMETRIC.PALETTE:
        if colormap is not None and dtype.kind == "u" and colormap.shape == (3, 256**dtype.itemsize):
            return {**settings, "colormap": colormap}
        settings = {**settings, "photometric": PHOTOMETRIC.MINISBLACK}
    if colormap is None:
        return settings
    # ImageJ keeps 256 colours beside grey pixels of any depth, which tifffile's `colormap` refuses.
    tag = (tags.COLORMAP, DATATYPE.SHORT, colormap.size, colormap.ravel().tolist(), False)
    return {**settings, "extratags": [*settings["extratags"], tag]}
