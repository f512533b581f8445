"""The formats and the size of a saved figure."""

import re
from dataclasses import dataclass

FORMATS = ("svg", "pdf", "png")
_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4}
PRINT_DPI = 300
_SCREEN_WIDTH = 7.0  # inches: a size in pixels is laid out as a figure the width of a page's text
_MOST_PIXELS = 50_000_000
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_SIZE = re.compile(rf"{_NUMBER}(?:[x×]{_NUMBER})?(px|in|cm|mm|)(?:@{_NUMBER}(?:dpi)?)?")


@dataclass(frozen=True)
class Size:
    """In inches. Without a `height`, the figure takes the one that suits it."""

    width: float
    height: float | None
    dpi: float


def read_size(text: str) -> Size | None:
    """A width or width × height in px (the default), mm, cm or in, and perhaps a resolution. "" is None.

    >>> read_size("6 x 4 in @ 600")
    Size(width=6.0, height=4.0, dpi=600.0)
    >>> read_size("1400")
    Size(width=7.0, height=None, dpi=200.0)
    """
    if not text.strip():
        return None
    if not (match := _SIZE.fullmatch(re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", text.lower()))):
        raise ValueError(f"a size is written as 1600x900, 85x60mm, 18cm or 6x4in@600, not {text[:40]!r}")
    width, height, dpi = (None if part is None else float(part) for part in match.group(1, 2, 4))
    assert width is not None
    if 0 in (width, height, dpi):
        raise ValueError(f"a size cannot be 0, as in {text!r}")
    if match[3] in _PER_INCH:
        per_inch, dpi = _PER_INCH[match[3]], dpi or PRINT_DPI
    else:
        per_inch = dpi = dpi or max(100, min(width, 2 * (height or width)) / _SCREEN_WIDTH)
    size = Size(width / per_inch, height and height / per_inch, dpi)
    sides = size.width, size.height or size.width
    if min(sides) < 1 or dpi < 50:
        raise ValueError(f"{text} is too small: give at least 100 px or 26 mm a side, at 50 dpi or more")
    if sides[0] * sides[1] * dpi**2 > _MOST_PIXELS or max(sides) * dpi >= 2**15:
        raise ValueError(f"{text} is too large: the limit is 50 million pixels, and 32,767 a side")
    return size
