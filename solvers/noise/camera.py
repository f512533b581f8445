"""A camera's noise: its spectrum, and whether a picture has it.

Demosaicing, in-camera smoothing and JPEG leave little noise between neighbours, and much between
pixels a few apart. Amplitudes here are scaled so that white noise has σ in every band.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.noise.blocks import cut_blocks
from solvers.noise.drawing import ROUNDING
from solvers.noise.sample import binned

# 1 is the highest frequency along one axis.
_BANDS = {"fine": (0.85, 2.0), "middle": (0.3, 0.55), "coarse": (0.15, 0.3)}
_FEWEST_BLOCKS = 12
_SMALLEST = 56  # pixels along a side, for that many blocks at a quarter of the resolution
_KEPT_SHARE = 0.8  # the noisiest bands of brightness are often edges between two others
_FLAT = 1.4  # middle over fine: less is white noise, and every camera measured has over 2
_FAINT = 0.04  # of the range of brightness: texture that covers a whole picture is most of its contrast
_FALL = 7.0  # the power of texture in the coarse band over that in the middle one: 1/frequency³
_LEAST = 0.5  # of the middle band's amplitude is taken for noise, however steep the spectrum
_RISE = 1.45  # coarse over middle, in the noise of real cameras
DEVIATION = 0.87  # of a pixel, over the size, in the same


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Amplitudes in the calmest blocks, and for each band of brightness its `level` and its size."""

    fine: float
    middle: float
    coarse: float
    level: Floats
    sizes: Floats

    @property
    def size(self) -> float:
        return float(_size(self.middle**2, self.coarse**2))

    @property
    def faint(self) -> float:
        """A size too small for texture that covers the whole picture."""
        return _FAINT * float(np.ptp(self.level))

    @property
    def flat(self) -> bool:
        return self.middle <= _FLAT * self.fine

    @property
    def steep(self) -> bool:
        """Whether it rises as a camera's noise does. A smooth shading rises faster still."""
        return self.middle > 3 * self.fine > 0 and self.coarse < 3 * self.middle

    @property
    def levels_off(self) -> bool:
        """Whether it rises steeply and then much less so. Texture goes on rising, as a power law."""
        return self.steep and self.coarse < self.middle * (self.middle / self.fine) ** 0.45


def _size(middle: Floats | float, coarse: Floats | float) -> Floats:
    """The noise's amplitude in the middle band, from the powers that noise and texture add up to."""
    noise = np.maximum((_FALL * middle - coarse) / (_FALL - _RISE**2), _LEAST**2 * middle)
    return np.sqrt(np.minimum(noise, coarse / _RISE**2))


def measure_spectrum(tiles: Floats) -> Spectrum:
    """The spectrum of (tiles, rows, columns), which is zero if they have too few blocks."""
    blocks = cut_blocks(tiles)
    if len(blocks) < _FEWEST_BLOCKS:
        return Spectrum(0.0, 0.0, 0.0, np.nan_to_num([np.fmax.reduce(tiles, axis=None)]), np.zeros(1))
    rows = []
    for members in blocks.strata():
        power = blocks.calm_power(members)
        bands = [power[blocks.band(*band)].mean() for band in _BANDS.values()]
        rows.append([blocks.level[members].mean(), len(members) / len(blocks), *bands])
    level, share, *variances = np.transpose(rows)
    sizes = _size(variances[1], variances[2])
    order = np.argsort(variances[1] + variances[2] / _RISE**2, kind="stable")
    kept = order[np.cumsum(share[order]) - share[order] / 2 < _KEPT_SHARE]
    fine, middle, coarse = (math.sqrt(np.average(band[kept], weights=share[kept])) for band in variances)
    return Spectrum(fine, middle, coarse, level, sizes)


def is_correlated(brightness: Spectrum, colours: Floats | None, step: float) -> bool:
    """Whether the noise, if there is any, is a camera's rather than independent between pixels.

    `colours` has the tiles of the two colour differences, if any, and `step` is the size of a grey level.
    """
    if colours is None:
        # With no colour to confirm it, the grain must be there at every brightness.
        size = min(brightness.size, 1.5 * float(np.quantile(brightness.sizes, 0.25)))
        if size <= _FLAT * brightness.fine:  # white noise between edges, which made the spectrum steep
            return False
        return brightness.levels_off or (brightness.steep and size < brightness.faint)
    # Colour has little fine texture, so white noise shows there first.
    if any(each.flat and each.fine > ROUNDING * step for each in map(measure_spectrum, colours)):
        return False
    if brightness.flat:
        blotches = min(measure_spectrum(binned(binned(channel))).middle for channel in colours)
        return blotches > brightness.size / 2
    return min(colours.shape[2:]) >= _SMALLEST or brightness.levels_off
