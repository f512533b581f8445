"""What is remembered of a TIFF, so that its result can be written in the same way."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from tifffile import PHOTOMETRIC

from explorer.files.images.tiff import tags
from explorer.files.images.tiff.colours import LOOKUPS
from explorer.files.images.tiff.geo import NoData
from explorer.files.images.tiff.imagej import ImageJ
from explorer.files.images.tiff.layout import Layout


@dataclass
class Part:
    """One image of the file. `colormaps` has one lookup table, or one for each page of an OME-TIFF.

    `resolution` is (across, down, unit), and `fields` is the JSON that tifffile stores beside an array.
    """

    layout: Layout
    copied: list[tags.Tag] = field(default_factory=list)
    resolution: tuple[Any, Any, int] | None = None
    photometric: int = PHOTOMETRIC.MINISBLACK
    colormaps: list[np.ndarray | None] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, series: Any, data: bytes, lookup_only: bool) -> "Part":
        page = series.keyframe
        part = cls(Layout.of(series), tags.copied(page, data), tags.resolution(page))
        if page.photometric == PHOTOMETRIC.RGB or (lookup_only and page.photometric in LOOKUPS):
            part.photometric = page.photometric
        if lookup_only and page.colormap is not None:
            pages = series if series.kind == "ome" else [page]
            part.colormaps = [each.aspage().colormap for each in pages]
        return part


@dataclass
class Source:
    """The images that were read. Tags are copied as bytes, so the result has the same `byteorder`.

    A file whose metadata points at pixels `keeps_orientation`: they are turned back, under the same tag.
    """

    parts: list[Part]
    byteorder: Any = "<"
    orientation: int = 1
    keeps_orientation: bool = False
    imagej: ImageJ | None = None
    ome: str | None = None
    no_data: NoData | None = None
