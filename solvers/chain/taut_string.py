"""The safe way along a chain: the taut string, in linear time on any data.

The running sum of w·β is the shortest path through a tube of radius λ2 around the running sum of w·y.
From the path's last known corner, two hulls are kept: the *ceiling*, convex, which is the shortest way to the
top of the tube at the newest point, and the *floor*, concave, to its bottom. Where they cross, the first
piece of one is final. A point enters each hull once and leaves it once.
"""

import numpy as np

from solvers.arrays import Floats
from solvers.chain.segment import fill, settle, totals, weight
from solvers.jit import kernel

# The columns of a hull: a piece's height and width in the running sums, and the index after its last point.
RISE, RUN, STOP = range(3)


@kernel(inline="always")
def _extend(hull: Floats, head: int, tail: int, rise: float, run: float, stop: int, bend: float) -> int:
    """Append a piece to ``hull[head:tail]``, pooling those that bend the wrong way. Returns the new tail."""
    while tail > head:
        top = np.uintp(tail - 1)
        if bend * (rise * hull[top, RUN] - hull[top, RISE] * run) > 0:
            break
        rise += hull[top, RISE]
        run += hull[top, RUN]
        tail -= 1
    top = np.uintp(tail)
    hull[top, RISE], hull[top, RUN], hull[top, STOP] = rise, run, stop
    return tail + 1


@kernel
def taut_string(
    values: Floats, weights: Floats | None, lam2: float, start: int, stop: int, entry: float, levels: Floats
) -> None:
    """Fit ``values[start:stop]``, the rest of a chain that is entered by a jump of sign `entry`."""
    ceiling, floor = np.empty((stop - start, 3)), np.empty((stop - start, 3))
    ceiling_head = ceiling_tail = floor_head = floor_tail = 0
    centre = values[start]
    level = levels[start - 1] if entry != 0 else 0.0
    up, down = lam2 * (1.0 - entry), lam2 * (-1.0 - entry)
    for i in range(start, stop):
        if i == stop - 1:  # the tube closes
            up, down = up - lam2, down + lam2
        run = weight(weights, i)
        rise = run * (values[np.uintp(i)] - centre)
        ceiling_tail = _extend(ceiling, ceiling_head, ceiling_tail, rise + up, run, i + 1, 1.0)
        floor_tail = _extend(floor, floor_head, floor_tail, rise + down, run, i + 1, -1.0)
        up = down = 0.0
        while True:
            above, below = np.uintp(ceiling_head), np.uintp(floor_head)
            crossed = ceiling[above, RISE] * floor[below, RUN] < floor[below, RISE] * ceiling[above, RUN]
            ceiling_stop, floor_stop = int(ceiling[above, STOP]), int(floor[below, STOP])
            if not crossed or ceiling_stop == floor_stop:
                break
            # The shorter first piece is final, and the longer one now starts where that ends.
            if ceiling_stop < floor_stop:
                end, leave = ceiling_stop, 1.0
                floor[below, RISE] -= ceiling[above, RISE]
                floor[below, RUN] -= ceiling[above, RUN]
                ceiling_head += 1
            else:
                end, leave = floor_stop, -1.0
                ceiling[above, RISE] -= floor[below, RISE]
                ceiling[above, RUN] -= floor[below, RUN]
                floor_head += 1
            # The hulls decide where a segment ends. Its value is summed afresh, free of their rounding.
            excess, mass = totals(values, weights, start, end)
            shift = (excess + lam2 * (leave - entry)) / mass
            level = settle(values[np.uintp(start)], shift, level, entry, lam2)
            fill(levels, start, end, level)
            start, entry = end, leave
    excess, mass = totals(values, weights, start, stop)
    fill(levels, start, stop, settle(values[start], (excess - lam2 * entry) / mass, level, entry, lam2))
