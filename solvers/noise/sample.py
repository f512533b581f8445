"""The part of a picture that its noise is measured on, and its λ2 chosen on."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats

_PIXELS = 300_000  # of each channel, shared between them beyond three
_SIDE = 128  # wide enough for several blocks at the coarsest binning
_DEPTH = 8
_VOLUME_SIDE = 64
_TRIES = 2000


def take_boxes(planes: NDArray[Any], depth: int) -> Floats:
    """Equal boxes from all over `planes`, as (channels, boxes, slices, rows, columns).

    Runs of `depth` slices are volumes, and no box spans two. A small picture is taken whole.
    """
    channels, slices, rows, columns = planes.shape
    volumes, room = slices // depth, max(_PIXELS * 3 // max(channels, 3), 2 * _SIDE**2)
    if slices * rows * columns <= room:
        return np.array(planes, np.float64, order="C").reshape(channels, volumes, depth, rows, columns)
    deep, side = min(depth, _DEPTH), _SIDE if depth == 1 else _VOLUME_SIDE
    high = min(rows, max(side, side**2 // columns))
    shape = deep, high, min(columns, side**2 // high)
    # Boxes start on multiples of their size, so they never overlap; what is left over goes to both margins.
    counts = [length // size for length, size in zip((depth, rows, columns), shape, strict=True)]
    margins = [length % size // 2 for length, size in zip((depth, rows, columns), shape, strict=True)]
    total, wanted = volumes * math.prod(counts), max(1, room // math.prod(shape))
    boxes: list[Floats] = []
    blank: list[Floats] = []
    for index in _spread(total, wanted):
        volume, *place = np.unravel_index(index, (volumes, *counts))
        z, r, c = (margin + at * size for margin, at, size in zip(margins, place, shape, strict=True))
        z += volume * depth
        box = planes[:, z : z + deep, r : r + high, c : c + shape[2]].astype(np.float64)
        varies = np.fmax.reduce(box, axis=(1, 2, 3)) > np.fmin.reduce(box, axis=(1, 2, 3))
        if varies.any():
            boxes.append(box)
        elif not blank:
            blank.append(box)
        if len(boxes) == wanted:
            break
    return np.stack(boxes or blank, axis=1)


def _spread(total: int, wanted: int) -> list[int]:
    """One index from each of `wanted` equal runs, then others to stand in for blank boxes.

    They are seeded and random, as a regular stride could fall on one column of boxes.
    """
    rng = np.random.default_rng(0)
    edges = np.linspace(0, total, min(wanted, total) + 1).astype(int)
    first, others = rng.integers(edges[:-1], edges[1:]), rng.choice(total, min(total, _TRIES), replace=False)
    return list(dict.fromkeys([*first.tolist(), *others.tolist()]))


def as_tiles(boxes: Floats) -> Floats:
    """One channel's boxes as (tiles, rows, columns)."""
    return boxes.reshape(-1, *boxes.shape[-2:])


def binned(tiles: Floats) -> Floats:
    """Half the resolution, scaled so that white noise keeps its standard deviation."""
    even = tiles[..., : tiles.shape[-2] // 2 * 2, : tiles.shape[-1] // 2 * 2]
    return (even[..., ::2, ::2] + even[..., 1::2, ::2] + even[..., ::2, 1::2] + even[..., 1::2, 1::2]) / 2
