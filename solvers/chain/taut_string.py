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
def _coast(
    values: Floats, weights: Floats | None, lam2: float, start: int, stop: int, sign: float, level: float
) -> tuple[int, int]:
    """How far from `start` the fit is simply the data, and where their monotone run ends.

    On a run that goes on from `level` in the direction of `sign`, the string hugs the tube's wall for as
    long as the rest of the run lies beyond the current value by more than the tube's width in total.
    """
    end = start
    while end < stop and sign * (values[np.uintp(end)] - level) >= 0:
        level = values[np.uintp(end)]
        end += 1
    i, beyond, mass = end - 1, 0.0, 0.0
    while i > start:
        mass += weight(weights, i)
        beyond += mass * abs(values[i] - values[i - 1])
        if beyond > 2 * lam2:
            return i, end
        i -= 1
    return start, end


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
    i = explored = start
    while i < stop:
        if i == stop - 1:  # the tube closes
            up, down = up - lam2, down + lam2
        run = weight(weights, i)
        rise = run * (values[np.uintp(i)] - centre)
        ceiling_tail = _extend(ceiling, ceiling_head, ceiling_tail, rise + up, run, i + 1, 1.0)
        floor_tail = _extend(floor, floor_head, floor_tail, rise + down, run, i + 1, -1.0)
        up = down = 0.0
        i += 1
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
            if shift == 0 and start >= explored:
                resume, explored = _coast(values, weights, lam2, start, stop, entry, level)
                if resume > i:
                    for j in range(start, resume):
                        levels[np.uintp(j)] = values[np.uintp(j)]
                    level = centre = values[resume - 1]
                    up, down = lam2 * (1.0 - entry), lam2 * (-1.0 - entry)
                    ceiling_head = ceiling_tail = floor_head = floor_tail = 0
                    i = start = resume
                    break
    excess, mass = totals(values, weights, start, stop)
    fill(levels, start, stop, settle(values[start], (excess - lam2 * entry) / mass, level, entry, lam2))
