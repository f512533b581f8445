"""Hot and dead pixels. Total variation only lowers a lone spike by 4·λ2, so they are replaced first."""

import numpy as np

from solvers.arrays import Floats
from solvers.jit import kernel

_SIGMAS = 5.0  # beyond the most extreme neighbour: noise does that less than once in 10⁷ pixels
_SPREADS = 1.5  # a star or a highlight raises its neighbours too, and texture spreads them


def replace_hot_pixels(tiles: Floats, sigma: float) -> None:
    """In C-ordered (tiles, rows, columns), set each pixel far from all its neighbours to their mean."""
    if sigma > 0 and min(tiles.shape[1:]) > 1:
        _replace(tiles, _SIGMAS * sigma)


@kernel
def _replace(tiles: Floats, reach: float) -> None:
    count, rows, columns = tiles.shape
    for t in range(count):
        tile = tiles[t]
        for i in range(rows):
            for j in range(columns):
                value = tile[i, j]
                if abs(value - tile[i, j - 1 if j else 1]) <= reach or np.isnan(value):
                    continue
                low, high, total, seen = np.inf, -np.inf, 0.0, 0
                for r in range(max(i - 1, 0), min(i + 2, rows)):
                    for c in range(max(j - 1, 0), min(j + 2, columns)):
                        other = tile[r, c]
                        if (r != i or c != j) and not np.isnan(other):
                            low, high, total, seen = (
                                min(low, other),
                                max(high, other),
                                total + other,
                                seen + 1,
                            )
                if seen >= 3 and max(value - high, low - value) > max(reach, _SPREADS * (high - low)):
                    tile[i, j] = total / seen
