"""The EXIF block of a JPEG, PNG or WebP file. Only its orientation and resolution are used."""

import contextlib

from PIL import Image
from PIL.ExifTags import Base

from explorer.files.images.metadata import dpi_from_unit
from explorer.files.images.raster import Raster

_USED = {Base.Orientation, Base.XResolution, Base.YResolution, Base.ResolutionUnit, Base.YCbCrPositioning}


def read(raster: Raster, tags: Image.Exif) -> None:
    raster.orientation = tags.get(Base.Orientation, 1)
    with contextlib.suppress(KeyError, TypeError, ValueError, ZeroDivisionError):  # absent, or no number
        across, down = float(tags[Base.XResolution]), float(tags[Base.YResolution])
        raster.metadata.dpi = dpi_from_unit(across, down, tags.get(Base.ResolutionUnit, 2))
    if set(tags) - _USED:
        raster.metadata.unkept.append("the EXIF data (such as camera, date and place)")


def of_resolution(dpi: tuple[float, float]) -> bytes:
    tags = Image.Exif()
    tags.update({Base.XResolution: dpi[0], Base.YResolution: dpi[1], Base.ResolutionUnit: 2})
    return tags.tobytes()
