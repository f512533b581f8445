"""Voxel sizes in the units that ImageJ and OME name."""

import math
from typing import Any

_METRES = {
    **dict.fromkeys(("µm", "μm", "um", "\\u00b5m", "micron", "microns", "micrometer"), 1e-6),
    **dict.fromkeys(("å", "\\u00c5", "angstrom"), 1e-10),
    **{"pm": 1e-12, "nm": 1e-9, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "meter": 1.0, "in": 0.0254, "inch": 0.0254},
}


def metres(unit: str) -> float:
    """The length of `unit`, or NaN if it is unknown."""
    return _METRES.get(unit.lower(), math.nan)


def z_step(*sizes: tuple[Any, str]) -> float | None:
    """The Z spacing over the pixel size, from the (size, unit) of X, Y and Z, if they can be compared.

    An oblong pixel counts as the square of the same area.

    >>> round(z_step((100, "nm"), (0.1, "µm"), (2, "micron")), 9), z_step((1, "µm"), (1, "µm"), (2, "pixel"))
    (20.0, None)
    """
    same = len({unit for _, unit in sizes}) == 1
    try:
        x, y, z = (abs(float(size)) * (1 if same else metres(unit)) for size, unit in sizes)
        step = z / math.sqrt(x * y)
    except (ValueError, ZeroDivisionError):
        return None
    return step if 0 < step < math.inf else None
