"""Hot and dead pixels. Total variation only lowers a lone spike by 4·λ2, so they are replaced first."""

import numpy as np

from solvers.arrays import Floats
from solvers.jit import kernel
from solvers.noise.blocks import cut_blocks

_SIGMAS = 4.5  # beyond the most extreme neighbour: noise does that less than once in 10⁶ pixels
_SPREADS = 1.5  # of the neighbours' range, which is wide in texture
_IN_TEXTURE = 10.0  # times the spread around it, where that is more than noise
_SKIRT = 0.1  # of a spot's height. Optics raise its four neighbours by more, from a blur of half a pixel.


def roughness(tiles: Floats, share: float) -> float:
    """The amplitude of fine detail that a `share` of the blocks stay below. It is about σ for white noise."""
    blocks = cut_blocks(tiles)
    return float(np.sqrt(np.quantile(blocks.energy(blocks.band(0.5)), share))) if len(blocks) else 0.0


def replace_hot_pixels(tiles: Floats, sigma: float) -> None:
    """In C-ordered (tiles, rows, columns), set each pixel far from all its neighbours to their mean."""
    if sigma > 0 and min(tiles.shape[1:]) > 1:
        _replace(tiles, sigma)


@kernel
def _replace(tiles: Floats, sigma: float) -> None:
    count, rows, columns = tiles.shape
    reach = _SIGMAS * sigma
    for t in range(count):
        tile = tiles[t]
        for i in range(rows):
            for j in range(columns):
                value = tile[i, j]
                beside, above = tile[i, j - 1 if j else 1], tile[i - 1 if i else 1, j]
                if np.isnan(value) or (abs(value - beside) <= reach and abs(value - above) <= reach):
                    continue
                level = _replacement(tile, i, j, -1, -1, sigma)
                if np.isnan(level):
                    # Two may touch. Each must then stand out from the rest, as the end of a line does not.
                    r, c = _most_alike(tile, i, j)
                    if not np.isnan(_replacement(tile, r, c, i, j, sigma)):
                        level = _replacement(tile, i, j, r, c, sigma)
                if not np.isnan(level):
                    tile[i, j] = level


@kernel
def _most_alike(tile: Floats, i: int, j: int) -> tuple[int, int]:
    """The neighbour that lies furthest to the same side of the neighbours' mean as pixel (i, j)."""
    low, high, lowest, highest, excess = np.inf, -np.inf, (i, j), (i, j), 0.0
    for r in range(max(i - 1, 0), min(i + 2, tile.shape[0])):
        for c in range(max(j - 1, 0), min(j + 2, tile.shape[1])):
            other = tile[r, c]
            if (r != i or c != j) and not np.isnan(other):
                excess += tile[i, j] - other
                if other < low:
                    low, lowest = other, (r, c)
                if other > high:
                    high, highest = other, (r, c)
    return highest if excess > 0 else lowest


@kernel
def _replacement(tile: Floats, i: int, j: int, skip_i: int, skip_j: int, sigma: float) -> float:
    """The mean of the neighbours, without the one to skip, if pixel (i, j) is hot or dead; or else NaN."""
    rows, columns = tile.shape
    value, low, high = tile[i, j], np.inf, -np.inf
    total, seen, sides, seen_sides = 0.0, 0, 0.0, 0
    for r in range(max(i - 1, 0), min(i + 2, rows)):
        for c in range(max(j - 1, 0), min(j + 2, columns)):
            other = tile[r, c]
            if (r != i or c != j) and (r != skip_i or c != skip_j) and not np.isnan(other):
                low, high, total, seen = min(low, other), max(high, other), total + other, seen + 1
                if r == i or c == j:
                    sides, seen_sides = sides + other, seen_sides + 1
    if seen < 3 or max(value - high, low - value) <= max(_SIGMAS * sigma, _SPREADS * (high - low)):
        return np.nan
    ring = tile[max(i - 2, 0) : i + 3, max(j - 2, 0) : j + 3]
    background = np.nanmedian(ring)
    spread = 1.48 * np.nanmedian(np.abs(ring - background))  # a standard deviation
    if spread > 2 * sigma and abs(value - background) < _IN_TEXTURE * spread:
        return np.nan
    skirt = (sides / seen_sides - background) * np.sign(value - background) if seen_sides else 0.0
    return np.nan if skirt > max(_SKIRT * abs(value - background), 1.5 * sigma) else total / seen
