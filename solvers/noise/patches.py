"""What tells noise from texture in each 16 × 16 patch of a picture, as numbers free of its scale."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import ndimage
from scipy.fft import dctn

from solvers.arrays import Floats

SIDE = 16
_WANTED = 1000
_MOST_MISSING = 0.25
_EDGES = (0.05, 0.14, 0.26, 0.4, 0.6, 0.85, 2.0)  # of the bands: 1 is the highest frequency along one axis
_FLOOR = 0.1  # of a unit, added to every amplitude: JPEG leaves whole bands at 0


class Patches(NamedTuple):
    """A row of `features` for each patch, and the amplitude in the picture's units that they count from."""

    features: Floats
    reference: float


def describe_patches(tiles: Floats, step: float, wanted: int = _WANTED) -> Patches | None:
    """For (channels, tiles, rows, columns): brightness alone, or with its two colour differences.

    `step` is the size of a grey level, or 0. There is no answer if no patch varies.
    """
    values = _cut(tiles, wanted)
    if not values.shape[1]:
        return None
    level, coloured = values[0].mean(axis=(1, 2)), len(tiles) == 3
    low, high = np.percentile(values[0], (0.1, 99.9))
    span = (high - low or np.ptp(values[0])) / math.sqrt(len(tiles))
    unit = max(step, float(span) / 255)
    values = (values - values.mean(axis=(2, 3), keepdims=True)) / unit
    values = np.concatenate([values, np.zeros((3 - len(values), *values.shape[1:]))])

    spectra = dctn(values, axes=(2, 3), norm="ortho").reshape(3, -1, SIDE**2)
    bands = _bands(SIDE, _EDGES)
    power = np.square(spectra) @ bands + _FLOOR**2
    amplitudes = np.log(power) / 2
    reference = float(np.quantile(amplitudes[0, :, 2:4].mean(axis=1), 0.1))
    # Noise spreads evenly over a band, and has no relation between brightness and colour. A subject does not.
    sparsity = np.log(np.abs(spectra[0]) @ bands + _FLOOR) - amplitudes[0]
    shared = [
        (spectra[a] * spectra[b] @ bands / np.sqrt(power[a] * power[b]))[:, 1:4]
        for a, b in ((0, 1), (0, 2), (1, 2))
    ]
    quarters = values[0].reshape(-1, 2, 8, 2, 8).swapaxes(2, 3)
    within = np.square(dctn(quarters, axes=(3, 4), norm="ortho")).reshape(-1, 4, 64) @ _bands(8, (0.2, 0.6))
    calmest = np.log(within.min(axis=1) + _FLOOR**2) / 2
    whole = [reference, math.log(span / unit / 255), float(coloured)]
    columns = [
        amplitudes[0] - reference,
        *((amplitudes[1:] - reference) * coloured),
        calmest - reference,
        4 * sparsity[:, 1:5] + 1,
        *shared,
        ((level - low) / (span * math.sqrt(len(tiles))))[:, None],
        np.tile(whole, (len(level), 1)),
    ]
    return Patches(np.hstack(columns), unit * math.exp(reference))


def _cut(tiles: Floats, wanted: int) -> Floats:
    """The patches that vary, as (channels, patches, rows, columns). Holes take the nearest value."""
    if min(tiles.shape[2:]) < SIDE:
        return np.empty((len(tiles), 0, SIDE, SIDE))
    step = int(np.clip(math.sqrt(tiles[0].size / wanted), 2, SIDE - 1))
    step -= step % 2 == 0  # an odd step meets a JPEG's own blocks at every offset

    def windows(array: NDArray[Any]) -> NDArray[Any]:
        view = sliding_window_view(array, (SIDE, SIDE), axis=(-2, -1))[..., ::step, ::step, :, :]
        return view.reshape(*array.shape[:-3], -1, SIDE, SIDE)

    missing = np.isnan(tiles.sum(axis=0))
    if missing.any():
        far = (sum(tiles.shape), 1, 1)  # so that a hole is filled from its own tile
        nearest = ndimage.distance_transform_edt(missing, far, return_distances=False, return_indices=True)
        tiles = tiles[(slice(None), *nearest)]
    values = windows(tiles)
    whole = windows(missing).mean(axis=(1, 2)) <= _MOST_MISSING
    return values[:, whole & (np.ptp(values[0], axis=(1, 2)) > 0)]


def _bands(side: int, edges: tuple[float, ...]) -> Floats:
    """The matrix that averages a block's cosine coefficients over each ring of frequencies."""
    frequency = np.arange(side) / side
    rings = np.digitize(np.hypot.outer(frequency, frequency).ravel(), edges)
    members = rings[:, None] == np.arange(1, len(edges))
    return members / members.sum(axis=0)
