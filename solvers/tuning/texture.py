"""Keeping an image's fine texture out of its noise level."""

import math

import numpy as np
from scipy.fft import dct

from solvers.arrays import Floats

_SIDE = 4
_STRATA = 6
_CALM_SHARE = 0.08
_FEWEST_BLOCKS = 600


def calm_noise_bound(y: Floats) -> float:
    """An upper confidence bound on σ from the smoothest blocks of an image; inf if it has too few blocks.

    Blocks are chosen by their low frequencies and measured by their high ones, which white noise makes
    independent. Each band of brightness gives its share, because clipped or photon noise varies with it.
    """
    rows, columns = (length // _SIDE for length in y.shape)
    blocks = y[: rows * _SIDE, : columns * _SIDE].reshape(rows, _SIDE, columns, _SIDE).swapaxes(1, 2)
    blocks = blocks[~np.isnan(blocks).any(axis=(2, 3))]
    if len(blocks) < 2 * _FEWEST_BLOCKS:
        return math.inf
    spectra = dct(dct(blocks, axis=1, norm="ortho"), axis=2, norm="ortho")
    frequency = np.add.outer(range(_SIDE), range(_SIDE))
    coarse = np.square(spectra[:, (frequency > 0) & (frequency < _SIDE)]).sum(axis=1)
    each = int(max(_FEWEST_BLOCKS, _CALM_SHARE * len(blocks))) // _STRATA
    bands = np.array_split(np.argsort(spectra[:, 0, 0]), _STRATA)
    calm = np.concatenate([band[np.argsort(coarse[band])[:each]] for band in bands])
    fine = spectra[calm][:, frequency >= _SIDE]
    return math.sqrt(np.mean(np.square(fine))) * (1 + 2 / math.sqrt(2 * fine.size))
