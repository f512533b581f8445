"""The usual chain solver, after Condat (2013): grow a segment until no single value fits it."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.chain.segment import fill, settle, total_mass, weight
from solvers.jit import kernel

# The scan may read each finished point this many times, on average, before it gives up.
READS_PER_POINT = 8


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
    while start < stop and reads <= READS_PER_POINT * (start - origin) + (stop - origin) // 4:
        anchor, mass = values[np.uintp(start)], weight(weights, start)
        if start < last:
            # The loop below, for a point that its neighbour cuts off at once: common at small λ2.
            step, next_mass = values[np.uintp(start + 1)] - anchor, weight(weights, start + 1)
            leave = math.copysign(1.0, step)
            if abs(step) * mass * next_mass > lam2 * (2 * mass + (1 - entry * leave) * next_mass):
                shift = lam2 * (leave - entry) / mass
                levels[np.uintp(start)] = level = settle(anchor, shift, level, entry, lam2)
                start, entry, reads = start + 1, leave, reads + 1
                continue
        rise, fall = lam2 * (1.0 - entry), lam2 * (-1.0 - entry)
        # The flow stays within ±λ2 so far if the segment's value, less the anchor, is in [floor, ceiling].
        floor, ceiling = -np.inf, np.inf
        floor_end = ceiling_end = i = start
        excess = low = high = 0.0
        while i < last:
            per_mass = 1.0 / mass
            low, high = (excess + fall) * per_mass, (excess + rise) * per_mass
            levels[np.uintp(i)] = excess  # parked until the segment's end is known
            if (high < floor) | (low > ceiling):
                break
            floor_end = i if low >= floor else floor_end
            ceiling_end = i if high <= ceiling else ceiling_end
            floor, ceiling = max(floor, low), min(ceiling, high)
            i += 1
            excess += weight(weights, i) * (values[np.uintp(i)] - anchor)
            mass += weight(weights, i)
        else:
            levels[np.uintp(i)] = excess
            low = high = (excess - lam2 * entry) / mass
        if high < floor:
            end, leave = floor_end, -1.0
        elif low > ceiling:
            end, leave = ceiling_end, 1.0
        else:
            end, leave = last, 0.0
        shift = (levels[np.uintp(end)] + lam2 * (leave - entry)) / total_mass(weights, start, end + 1)
        level = settle(anchor, shift, level, entry, lam2)
        fill(levels, start, end + 1, level)
        reads += i + 1 - start
        start, entry = end + 1, leave
    return start, entry, reads
