"""Image files, read with their depth and units and written back in them.

A `Picture` with `colour` has three channels, except that a TIFF or npy file of measurements may have any
number from two. `as_rgb` turns either into something that a screen can show.
"""

from explorer.files.images.display import as_rgb
from explorer.files.images.reading import SUFFIXES, is_image, read_image
from explorer.files.images.writing import (
    LABEL_SUFFIXES,
    check_format,
    dropped,
    formats,
    own_suffix,
    write_image,
    write_labels,
)

__all__ = [
    "LABEL_SUFFIXES",
    "SUFFIXES",
    "as_rgb",
    "check_format",
    "dropped",
    "formats",
    "is_image",
    "own_suffix",
    "read_image",
    "write_image",
    "write_labels",
]
