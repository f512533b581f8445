"""ImageJ's TIFF: "key=value" lines in the description, and two tags for labels, lookup tables and ROIs."""

import math
import re
from dataclasses import dataclass
from typing import Any

from explorer.files.images.raster import Raster
from explorer.files.images.tiff import tags, units
from explorer.files.images.tiff.layout import Layout

_COUNTS = {"channels": "C", "slices": "Z", "frames": "T"}
_ABOUT_VALUES = re.compile(rb"(cf|c\d|vunit|zeroclip|min|max|8bitcolor)=")
_CONTENTS = {
    "unit": "the pixel size",
    "spacing": "the Z spacing",
    "finterval": "the time step",
    "cf": "the value calibration",
    "vunit": "the value calibration",
    "LUTs": "the lookup tables",
    "min": "the display range",
    "Ranges": "the display range",
    "Labels": "the slice labels",
    "Info": "the image's information",
    "Properties": "the image's information",
    "ROI": "the selection",
    "Overlays": "the overlay",
}


@dataclass(frozen=True)
class ImageJ:
    """The description's `lines` other than the counts of planes, and the two tags if the file has them."""

    lines: list[bytes]
    extras: list[tags.Tag]

    def description(self, layout: Layout) -> bytes:
        counts = {"images": layout.sizes[0] * layout.sizes[3] // layout.samples}
        counts |= {key: layout.length(letter) for key, letter in _COUNTS.items()}
        lines = [f"{key}={count}".encode() for key, count in counts.items() if count > 1]
        return b"\n".join([self.lines[0], *lines, *self.lines[1:], b""])

    def for_labels(self) -> "ImageJ":
        """Without what says how to read or show the values."""
        return ImageJ([line for line in self.lines if not _ABOUT_VALUES.match(line)], [])


def holds(layout: Layout) -> bool:
    """Whether the axes are in ImageJ's order."""
    return re.fullmatch("([IQ]|T?Z?C?)YXS?", layout.axes) is not None


def with_channel_pages(layout: Layout) -> Layout:
    """`layout` with a page for each channel. ImageJ reads several samples a pixel only as RGB."""
    if layout.samples == 1:
        return layout
    _, rows, columns, channels = layout.sizes
    axes = "".join(letter if letter == "T" else "Z" for letter, _ in layout.leading)
    return Layout(axes + "CYX", (*(length for _, length in layout.leading), channels, rows, columns))


def read(raster: Raster, file: Any, data: bytes) -> ImageJ:
    page, settings = file.pages.first, file.imagej_metadata
    raster.metadata.keep_in_tiff(*(name for key, name in _CONTENTS.items() if key in settings))
    raster.z_step = _z_step(settings, tags.resolution(page))
    if "cf" in settings:
        raster.notes.append("The values and λ are in the stored units, before ImageJ's calibration.")
    if settings.get("8bitcolor"):
        raster.notes.append(
            'The indices of this "8-bit Color" image are fitted. Unless they are measurements, '
            "convert it to RGB in ImageJ first."
        )
    texts = [tags.copy(tag, data)[3].strip(b"\0 \n") for tag in page.tags.getall("ImageDescription")]
    text = next(text for text in texts if text.startswith((b"ImageJ=", b"SCIFIO=")))
    lines = [line for line in text.splitlines() if not re.match(rb"(images|channels|slices|frames)=", line)]
    return ImageJ(lines, [tags.copy(page.tags[code], data) for code in tags.IMAGEJ if code in page.tags])


def _z_step(settings: dict[str, Any], resolution: tuple[Any, Any, int] | None) -> float | None:
    unit = str(settings.get("unit", ""))
    # ImageJ leaves out a spacing of 1. That is a likely step in microns, and a mere default in inches.
    spacing = settings.get("spacing", 1 if units.metres(unit) == 1e-6 else math.nan)
    if resolution is None:
        return None
    across, down = (bottom / top for top, bottom in resolution[:2])
    if resolution[2] == 3 and unit == "um":  # ImageJ then takes the tags for centimetres
        across, down = across * 1e4, down * 1e4
    return units.z_step(
        (across, unit), (down, str(settings.get("yunit", unit))), (spacing, str(settings.get("zunit", unit)))
    )
