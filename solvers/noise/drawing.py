"""Telling a drawing or screenshot, which has no noise, from a photograph."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats
from solvers.noise.blocks import cut_blocks

ROUNDING = 0.5  # grey levels: rounding alone gives noise of 0.29, and a little more after a change of colours
_SIDE = 16
_STILL_SHARE = 0.05  # of a block's pixels. Noise clipped to half its values leaves 0.2% still.
_CONTRAST = 0.1  # of the picture's range
_FEWEST_LEVELS = 32


def quantum(tiles: Floats) -> float:
    """The least distance between two values: 1 for whole numbers, and next to 0 for continuous ones."""
    gaps = np.diff(np.unique(tiles[~np.isnan(tiles)]))
    return float(gaps.min()) if gaps.size else 0.0


def grey_level(tiles: Floats) -> float:
    """The step to which values were rounded. It is 0 if there are so few that they may be counts."""
    step = quantum(tiles)
    return step if _span(tiles) > _FEWEST_LEVELS * step else 0.0


def is_drawn(tiles: Floats) -> bool:
    """Whether most blocks that vary, and most that vary much, hold pixels that noise would have moved."""
    span = _span(tiles)
    if not span > 0:
        return True
    step = quantum(tiles)
    if span < 1.5 * step:  # two values: a mask, a halftone or a pattern
        return True
    if min(tiles.shape[1:]) < 4:
        return bool(np.mean(np.diff(tiles, axis=1 + int(np.argmax(tiles.shape[1:]))) == 0) > 0.75)
    bend = _bends(tiles)
    inner = _blocks(np.where(np.isnan(bend), np.nan, tiles[:, 1:-1, 1:-1]))
    contrast = np.fmax.reduce(inner, axis=1) - np.fmin.reduce(inner, axis=1)
    bend, needed = _blocks(bend), _STILL_SHARE * (~np.isnan(inner)).sum(axis=1)
    varied, strong = contrast > 0, contrast > _CONTRAST * span

    def most(holds: Bools, share: float) -> bool:
        return all(holds[among].mean() >= share for among in (varied, strong) if among.any())

    if most((bend <= 1e-9 * span).sum(axis=1) >= needed, 0.5):
        return not _is_counts(tiles, step, span)
    # A ramp is a plane only to within rounding. So is much of a JPEG, but not beside an abrupt edge.
    abrupt = (np.fmax.reduce(bend, axis=1) > contrast / 2)[strong]
    rounded = (bend <= 1.001 * grey_level(tiles)).sum(axis=1) >= needed
    return bool(abrupt.size and abrupt.mean() > 0.5 and most(rounded, 0.95))


def _span(tiles: Floats) -> float:
    return float(np.fmax.reduce(tiles, axis=None) - np.fmin.reduce(tiles, axis=None))


def _bends(tiles: Floats) -> Floats:
    """How far the 3 × 3 around each inner pixel is from a plane. A pixel is *still* if this is 0."""
    across, down = (np.abs(np.diff(tiles, 2, axis)) for axis in (2, 1))
    return np.maximum(
        np.maximum(np.maximum(across[:, :-2], across[:, 1:-1]), across[:, 2:]),
        np.maximum(np.maximum(down[..., :-2], down[..., 1:-1]), down[..., 2:]),
    )


def _blocks(tiles: NDArray[Any]) -> NDArray[Any]:
    """(blocks, pixels)"""
    count, rows, columns = tiles.shape
    high, wide = min(rows, _SIDE), min(columns, _SIDE)
    whole = tiles[:, : rows // high * high, : columns // wide * wide]
    return whole.reshape(count, -1, high, columns // wide, wide).swapaxes(2, 3).reshape(-1, high * wide)


def _is_counts(tiles: Floats, step: float, span: float) -> bool:
    """Whether these are a few photons a pixel, which tie as a drawing does but vary as much as their mean."""
    blocks = cut_blocks((tiles - np.nanmin(tiles)) / max(step, 1e-9 * span))
    if not len(blocks):
        return False
    dispersion = blocks.energy(blocks.band(0.7)) / blocks.level
    return bool(np.mean((dispersion > 0.5) & (dispersion < 1.6)) > 0.7)
