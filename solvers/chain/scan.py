"""The fast way along a chain: grow a segment until no value fits it, in the manner of Condat (2013)."""

import numpy as np

from solvers.arrays import Floats
from solvers.chain.segment import fill, settle, weight
from solvers.jit import kernel

# The scan may read each finished point this many times, on average, before it gives up.
READS_PER_POINT = 6


@kernel
def scan(
    values: Floats, weights: Floats | None, lam2: float, start: int, stop: int, levels: Floats
) -> tuple[int, float, int]:
    """Fit the chain ``values[start:stop]`` into `levels` from the left, for as long as that is cheap.

    Points beyond a segment's end are read again for the next one, which is quadratic on smooth data; hence
    the budget. Returns the first unfitted index, the sign of the jump into it, and the number of reads.
    """
    origin, last = start, stop - 1
    entry, level, reads = 0.0, 0.0, 0
    while start < stop and reads <= READS_PER_POINT * (start - origin) + (stop - origin) // 2:
        anchor = values[np.uintp(start)]
        rise, fall = lam2 * (1.0 - entry), lam2 * (-1.0 - entry)
        # The flow stays within ±λ2 so far if the segment's value, less the anchor, is in [floor, ceiling].
        floor, ceiling = -np.inf, np.inf
        floor_end = ceiling_end = i = start
        excess, mass = 0.0, weight(weights, start)
        low = high = 0.0
        while i < last:
            low, high = (excess + fall) / mass, (excess + rise) / mass
            if (high < floor) | (low > ceiling):
                break
            floor_end = i if low >= floor else floor_end
            ceiling_end = i if high <= ceiling else ceiling_end
            floor, ceiling = max(floor, low), min(ceiling, high)
            i += 1
            excess += weight(weights, i) * (values[np.uintp(i)] - anchor)
            mass += weight(weights, i)
        else:
            low = high = (excess - lam2 * entry) / mass
        if high < floor:
            end, shift, leave = floor_end, floor, -1.0
        elif low > ceiling:
            end, shift, leave = ceiling_end, ceiling, 1.0
        else:
            end, shift, leave = last, low, 0.0
        level = settle(anchor, shift, level, entry, lam2)
        fill(levels, start, end + 1, level)
        reads += i + 1 - start
        start, entry = end + 1, leave
    return start, entry, reads
