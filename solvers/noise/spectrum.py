"""Correlated noise: its strength at each frequency, and random noise to match.

Demosaicing, in-camera smoothing and JPEG leave little noise between neighbours, and much between
pixels a few apart.
"""

import numpy as np
from scipy.fft import dctn, idctn

from solvers.arrays import Floats
from solvers.noise.blocks import Blocks, calmest, cut_blocks
from solvers.noise.sample import binned

# The middle of each band, where 1 is the highest frequency along one axis.
FREQUENCIES = np.array([1.0, 0.68, 0.42, 0.21, 0.105, 0.052])
_BANDS = ((0.85, 2.0), (0.55, 0.85), (0.3, 0.55))
_FEWEST_BLOCKS = 12


def measure_spectrum(tiles: Floats) -> Floats:
    """The amplitude at `FREQUENCIES` in the calmest blocks; σ for white noise. NaN without enough blocks."""
    blocks = cut_blocks(tiles)
    amplitudes = [_amplitude(blocks, *band) for band in _BANDS]
    while len(amplitudes) < len(FREQUENCIES):
        tiles = binned(tiles)
        amplitudes.append(_amplitude(cut_blocks(tiles), *_BANDS[-1]))
    return np.array(amplitudes)


def _amplitude(blocks: Blocks, low: float, high: float) -> float:
    if len(blocks) < _FEWEST_BLOCKS:
        return np.nan
    band = blocks.band(low, high)
    energy, activity = blocks.energy(band), blocks.energy(~band)
    strata = blocks.strata()
    variances = np.array([energy[calmest(activity, members)].mean() for members in strata])
    order = np.argsort(variances)
    shares = np.array([len(members) for members in strata])[order] / len(blocks)
    return float(np.sqrt(np.interp(0.4, np.cumsum(shares) - shares / 2, variances[order])))


def without_texture(amplitudes: Floats, colour: bool) -> Floats:
    """`amplitudes`, rising no faster towards low frequencies than a camera's noise does."""
    rises = (np.inf, np.inf, 4.0, 2.5, 1.5) if colour else (np.inf, 3.0, 1.6, 1.2, 1.1)
    capped = np.nan_to_num(amplitudes)
    for k, rise in enumerate(rises, 1):
        if np.isnan(amplitudes[k]):
            capped[k] = capped[k - 1]
        elif rise < np.inf:
            capped[k] = min(capped[k], rise * capped[k - 1])
    return capped


def _gains(amplitudes: Floats, rows: int, columns: int) -> Floats:
    radius = np.hypot.outer(np.arange(rows) / rows, np.arange(columns) / columns)
    return np.interp(-np.log(np.maximum(radius, 1e-3)), -np.log(FREQUENCIES), amplitudes)


def deviation(amplitudes: Floats) -> float:
    """The standard deviation of one pixel's noise."""
    return float(np.sqrt(np.mean(np.square(_gains(amplitudes, 64, 64)))))


def correlated(white: Floats, amplitudes: Floats) -> Floats:
    """Noise of this spectrum along the last two axes, made from white noise of σ = 1."""
    gains = _gains(amplitudes, *white.shape[-2:])
    return idctn(dctn(white, axes=(-2, -1), norm="ortho") * gains, axes=(-2, -1), norm="ortho")
