"""A camera's noise: whether a picture has it, how large it is, and the λ2 that it calls for.

Demosaicing, in-camera smoothing and JPEG leave little noise between neighbours, and much between
pixels a few apart. Amplitudes here are scaled so that white noise has σ in every band.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.noise.blocks import cut_blocks
from solvers.noise.drawing import ROUNDING
from solvers.noise.risk import ROUGH, solver
from solvers.noise.sample import binned
from solvers.tuning.sample import stack

# 1 is the highest frequency along one axis.
_BANDS = {"fine": (0.85, 2.0), "middle": (0.3, 0.55), "coarse": (0.15, 0.3)}
_FEWEST_BLOCKS = 12
_SMALLEST = 56  # pixels along a side, for that many blocks at a quarter of the resolution
_KEPT_SHARE = 0.8  # the noisiest bands of brightness are often edges between two others
_FLAT = 1.4  # middle over fine: less is white noise, and every camera measured has over 2
_FAINT = 0.04  # of the range of brightness: texture that covers a whole picture is most of its contrast
_FALL = 7.0  # the power of texture in the coarse band over that in the middle one: 1/frequency³
_LEAST = 0.5  # of the middle band's amplitude is taken for noise, however steep the spectrum

# From the camera pictures of docs/performance.md, whose PSNR moves by about 0.1 dB if the λ2s move by 20%.
_RISE = 1.45  # coarse over middle, in the noise of brightness
_TEXTURED = 1.2 * _RISE  # beyond this, even the calmest blocks hold texture
_BLOTCHES = 1.3  # the least amplitude of colour noise 8 pixels wide, over the size
_HIDDEN = 5.0  # grey levels: JPEG can drop the whole colour part of noise of this size
DEVIATION = 0.87  # of a pixel, over the size
LAM2S = (1.0, 1.4, 1.4)  # for brightness and colours, over the size

# From those pictures, and from sharp photographs with their noise added.
_BENDS = (2.1, 2.7)  # the most that texture had, and the least of a strong noise
_LEVEL = (1.2, 1.4)  # coarse over middle: texture had more
_MOST_BLOTCHES = 3.5  # the usual amplitude of colour noise 8 pixels wide, over the size, before any JPEG
_USUAL = 2.3  # grey levels in each colour: the size of an ordinary JPEG's noise, which needs no evidence
_BUSY = (
    2.2  # the typical amplitude over the size, beyond which a fit at λ2 = size takes more detail than noise
)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Amplitudes in the calmest blocks, and for each band of brightness its `level` and its size.

    `typical` is the middle band's amplitude in the median block, which has the picture's texture too.
    """

    fine: float
    middle: float
    coarse: float
    typical: float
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

    @property
    def unlike_texture(self) -> float:
        """From 0 to 1: whether it bends more than a sharp subject's does, or ends as level as white noise."""
        if min(self.fine, self.middle, self.coarse) <= 0:
            return 0.0
        rise = self.coarse / self.middle
        bend = self.middle / self.fine / rise**1.5
        return float(max(np.interp(bend, _BENDS, (0, 1)), np.interp(rise, _LEVEL, (1, 0))))


def _size(middle: Floats | float, coarse: Floats | float) -> Floats:
    """The noise's amplitude in the middle band, from the powers that noise and texture add up to."""
    noise = np.maximum((_FALL * middle - coarse) / (_FALL - _RISE**2), _LEAST**2 * middle)
    return np.sqrt(np.minimum(noise, coarse / _RISE**2))


def measure_spectrum(tiles: Floats) -> Spectrum:
    """The spectrum of (tiles, rows, columns), which is zero if they have too few blocks."""
    blocks = cut_blocks(tiles)
    if len(blocks) < _FEWEST_BLOCKS:
        return Spectrum(0.0, 0.0, 0.0, 0.0, np.nan_to_num([np.fmax.reduce(tiles, axis=None)]), np.zeros(1))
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
    typical = math.sqrt(np.median(blocks.energy(blocks.band(*_BANDS["middle"]))))
    return Spectrum(fine, middle, coarse, typical, level, sizes)


def camera_size(brightness: Spectrum, colours: Floats | None, step: float, *, forced: bool) -> float | None:
    """The size of the camera's noise, or None if the noise is independent between pixels.

    `colours` has the tiles of the two colour differences, if any, and `step` is the size of a grey level.
    """
    if forced:
        return brightness.size
    if colours is None:
        # With no colour to confirm it, the grain must be there at every brightness.
        size = min(brightness.size, 1.5 * float(np.quantile(brightness.sizes, 0.25)))
        if size <= _FLAT * brightness.fine:  # white noise between edges, which made the spectrum steep
            return None
        return size if brightness.levels_off or (brightness.steep and size < brightness.faint) else None
    spectra = [measure_spectrum(channel) for channel in colours]
    detailed = [spectrum.fine > ROUNDING * step for spectrum in spectra]
    # Colour has little fine texture, so white noise shows there first.
    if any(spectrum.flat and has for spectrum, has in zip(spectra, detailed, strict=True)):
        return None
    blotches = _blotches(colours)
    if brightness.flat:
        return brightness.size if blotches > brightness.size / 2 else None
    if min(colours.shape[2:]) < _SMALLEST:
        return brightness.size if brightness.levels_off else None
    # A sensor's noise comes with blotches of colour. Grain without them is the subject's own.
    hidden = 0.0 if all(detailed) else _HIDDEN * step
    if brightness.coarse <= _TEXTURED * brightness.middle:
        return min(brightness.size, max(2 * blotches, hidden))  # the camera may have smoothed them
    return min(brightness.size, max(blotches / _BLOTCHES, hidden), max(brightness.faint, _HIDDEN * step))


def safe_lam2(brightness: Spectrum, size: float, colours: Floats | None, step: float) -> float:
    """The largest λ2 that does no harm if all but the surest part of the noise's `size` is texture.

    Texture is mostly shared by red, green and blue, so what their differences hold is evidence of noise.
    `step` is the change in `brightness` when every channel rises by a grey level.
    """
    if brightness.flat or not brightness.typical > 0:
        return math.inf
    sure = _USUAL * step or brightness.faint / 2
    if colours is not None:
        grain = min(measure_spectrum(channel).middle for channel in colours)
        sure = max(sure, grain, _blotches(colours) / _MOST_BLOTCHES)
    sure = min(sure, size)
    sure += (size - sure) * brightness.unlike_texture
    return sure * (_BUSY * sure / brightness.typical) ** 3


def _blotches(colours: Floats) -> float:
    return min(measure_spectrum(binned(binned(channel))).middle for channel in colours)


def restraint(brightness: Floats, size: float, variance: float, poll: Callable[[], bool]) -> float:
    """A factor for the λ2s. It is below 1 if a fit at λ2 = `size` removes more than the noise's variance.

    The excess is detail, of which a sharp picture has much at the noise's own scale.
    """
    y = stack(brightness, np.nan)
    removed = float(np.nanmean(np.square(y - solver("fused", 1.0, ROUGH, poll)(y, size)[0])))
    return (variance / removed) ** 2 if removed > variance else 1.0
