"""GeoTIFF: the tags that place an image on a map, and the value that marks a missing pixel."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.files.images.raster import Raster

# Pixel scale, Intergraph's matrix, tie points, transformation, the three of the GeoKeys, and RPC.
COORDINATES = (33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844)
BANDS, NO_DATA = 42112, 42113


@dataclass(frozen=True)
class NoData:
    """The `marker` of a missing pixel. `dtype` is the file's, if any pixel was marked and became NaN."""

    marker: float
    dtype: np.dtype | None = None

    def filled(self, values: np.ndarray) -> np.ndarray:
        return values if self.dtype is None else np.where(np.isnan(values), self.marker, values)

    def kept_apart(self, samples: np.ndarray, values: np.ndarray, y: np.ndarray) -> np.ndarray:
        """`samples`, with a measured pixel whose fit in `values` landed on the marker moved one step off."""
        with np.errstate(over="ignore"):
            landed = (samples == self.marker) & ~np.isnan(values) & (y != self.marker)
        if not landed.any():
            return samples
        samples, up = samples.copy(), y[landed] > self.marker
        if samples.dtype.kind == "f":
            # GDAL takes floats within a few units of the last place for the marker too.
            limits = np.finfo(samples.dtype)
            step = max(16 * float(limits.eps) * abs(self.marker), float(limits.tiny))
        else:
            step = 1
        samples[landed] = self.marker + np.where(up, step, -step)
        return samples


def is_mapped(page: Any) -> bool:
    return any(code in page.tags for code in COORDINATES)


def read_no_data(raster: Raster, text: str | None) -> NoData | None:
    """Turn marked pixels into NaN: a number such as −9999 would spread into its neighbours."""
    try:
        marker = float(text or "nan")
    except ValueError:
        return None
    if np.isnan(marker):
        return None
    with np.errstate(over="ignore"):
        missing = raster.samples == marker
    if raster.alpha or not missing.any():
        return NoData(marker)
    dtype = raster.samples.dtype.newbyteorder("=")
    floats = raster.samples.astype(np.promote_types(dtype, np.float32))
    floats[missing] = np.nan
    raster.samples, raster.bits = floats, None
    raster.notes.append(f"The file's no-data value, {marker:g}, is read as missing.")
    return NoData(marker, np.dtype(np.uint8) if dtype.kind == "b" else dtype)


def without_statistics(xml: bytes) -> bytes:
    """GDAL's band metadata without the stored minimum, mean and so on, which it computes again."""
    return re.sub(rb'<Item name="STATISTICS_[^<]*</Item>\s*', b"", xml)
