"""The fit at one λ2, read off the fusion times."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.segment import fill, settle, totals, weight
from solvers.jit import kernel


@kernel
def read_off(
    values: Floats,
    weights: Floats | None,
    times: Floats,
    signs: Ints,
    time: float,
    lam2: float,
    levels: Floats,
) -> None:
    """Fill `levels` with the fit at λ2 = `time`, which is `lam2` in the units of `weights`."""
    start, entry, level = 0, 0.0, 0.0
    for i in range(values.size):
        if i == times.size or times[i] > time:
            leave = float(signs[i])
            anchor, pull = values[np.uintp(start)], lam2 * (leave - entry)
            if i == start:
                levels[i] = level = settle(anchor, pull / weight(weights, i), level, entry, lam2)
            else:
                excess, mass = totals(values, weights, start, i + 1)
                level = settle(anchor, (excess + pull) / mass, level, entry, lam2)
                fill(levels, start, i + 1, level)
            start, entry = i + 1, leave
