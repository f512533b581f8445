"""Which TIFF tags a result copies, and the names of those that it does not."""

import json
import re
from typing import Any

from tifffile import DATATYPE

from explorer.files.images.metadata import Metadata, dpi_from_unit, listed
from explorer.files.images.tiff import geo

# As tifffile's `extratags` takes them: code, type, count, value, and whether only the first page has it.
Tag = tuple[int, int, int, Any, bool]

PROFILE, COLORMAP, ORIENTATION = 34675, 320, 274
IMAGEJ = (50838, 50839)
_COPIED = {
    **dict.fromkeys(geo.COORDINATES, "the map coordinates"),
    geo.NO_DATA: "the no-data value",
    geo.BANDS: "the band metadata",
    **dict.fromkeys((301, 318, 319), "the gamma and primaries"),
    **dict.fromkeys((269, 285), "the title"),
    **dict.fromkeys((271, 272), "the camera's name"),
    **dict.fromkeys((286, 287), "the position"),
    306: "the date",
    **dict.fromkeys((315, 33432), "the author and copyright"),
}
# These say how the pixels are stored, what range they had or what wrote them, and are made anew or moot.
_STORAGE = {
    *(254, 255, 256, 257, 258, 259, 262, 263, 266, 273, 274, 277, 278, 279, 280, 281, 282, 283, 284),
    *(292, 293, 296, 297, 305, 316, 317, 320, 322, 323, 324, 325, 330, 332, 338, 339, 340, 341, 347),
    *(529, 530, 531, 532, 32997, 32998),
}


def copy(tag: Any, data: bytes) -> Tag:
    value = data[tag.valueoffset : tag.valueoffset + tag.valuebytecount]
    if tag.dtype in (DATATYPE.RATIONAL, DATATYPE.SRATIONAL):
        value = tag.value  # tifffile miscounts fractions that are given as bytes
    elif tag.code == geo.BANDS:
        value = geo.without_statistics(value)
    return tag.code, int(tag.dtype), tag.count, value, True


def copied(page: Any, data: bytes) -> list[Tag]:
    found = [page.tags.get(code) for code in (*_COPIED, PROFILE)]
    return [copy(tag, data) for tag in found if tag is not None and tag.count]


def resolution(page: Any) -> tuple[Any, Any, int] | None:
    """Pixels a unit across and down, as exact fractions, and the unit's code."""
    across, down = page.tags.valueof("XResolution"), page.tags.valueof("YResolution")
    if not all(isinstance(value, tuple) and len(value) == 2 and min(value) > 0 for value in (across, down)):
        return None
    unit = page.tags.valueof("ResolutionUnit", 2)
    return across, down, int(unit) if unit in (1, 2, 3, 4, 5) else 1


def shaped_fields(page: Any) -> dict[str, Any]:
    """What a user of tifffile stored beside the array."""
    try:
        fields = json.loads(page.shaped_description)
    except ValueError:  # early versions wrote "shape=(…)"
        return {}
    return {key: value for key, value in fields.items() if key not in ("shape", "axes", "truncated")}


def read(metadata: Metadata, chosen: list[Any], data: bytes, *, ome: bool, imagej: bool) -> None:
    """Take the profile and resolution from the `chosen` series, and name their other tags."""
    first = chosen[0].keyframe
    if (profile := first.tags.get(PROFILE)) is not None:
        metadata.profile = copy(profile, data)[3]
    if found := resolution(first):
        across, down = (top / bottom for top, bottom in found[:2])
        metadata.dpi = dpi_from_unit(across, down, found[2])
        if not metadata.dpi and (across, down) != (1, 1):
            metadata.keep_in_tiff("the pixel size")
    if (ome or imagej) and (first.colormap is not None or first.photometric == 0):
        metadata.keep_in_tiff("the lookup tables")
    if any(part.fields for part in metadata.tiff.parts):
        metadata.keep_in_tiff("the description")
    unknown = []
    for tag in (tag for series in chosen for tag in series.keyframe.tags):
        if tag.code in _COPIED:
            metadata.keep_in_tiff(_COPIED[tag.code])
            if tag.code == geo.BANDS and "STATISTICS_" in str(tag.value):
                metadata.unkept.append("the band statistics, which the fit changes")
        elif tag.name == "ImageDescription":
            metadata.unkept.extend(_lost_description(str(tag.value).strip(), ome, imagej))
        elif tag.code not in (*_STORAGE, PROFILE, *IMAGEJ * imagej):
            unknown.append(tag.name)
    if unknown:
        metadata.unkept.append(f"the TIFF tag{'s' * (len(set(unknown)) > 1)} {listed(unknown, most=6)}")


def _lost_description(text: str, ome: bool, imagej: bool) -> list[str]:
    if text.endswith("OME>"):
        return [] if ome else ["the OME metadata, which does not describe this file alone"]
    if text.startswith(("ImageJ=", "SCIFIO=")):
        return [] if imagej else ["ImageJ's settings"]
    return ["the description"] if text and not re.match(r'shape=|\{.*"shape":', text) else []
