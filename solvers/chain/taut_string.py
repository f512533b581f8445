"""The taut string algorithm: the fallback for `scan`, since it takes linear time on any data.

The running sum of w·β is the shortest path through a tube of radius λ2 around the running sum of w·y. Say its
last known corner is on the tube's ceiling. From there, the *hull* is the shortest way to the ceiling at the
newest point, and the *floor* is the least slope that clears the tube's bottom so far.

If the bottom rises above the hull's first piece, that piece is final. If the ceiling drops below the floor,
the string *turns*: its next corner is on the bottom, so the tube is mirrored and the hull is built again from
there. The corner after that lies beyond all the points read so far, so none enters a hull more than twice.
"""

import numpy as np

from solvers.arrays import Floats
from solvers.chain.screen import screen
from solvers.chain.segment import fill, settle, totals, weight
from solvers.jit import kernel

# The columns of the hull: a piece's height and width in the running sums, and the index after its last point.
RISE, RUN, STOP = range(3)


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
    hull = np.empty((stop - start, 3))
    head = tail = 0
    side = entry if entry != 0 else 1.0  # -1 while the tube is mirrored
    centre = values[start]
    level = levels[start - 1] if entry != 0 else 0.0
    lift = lam2 * (1.0 - abs(entry))  # from the last corner up to the ceiling
    height = width = 0.0  # of the whole hull
    floor, floor_stop = -np.inf, start
    fused = np.zeros(stop - start, np.int8)
    i = frontier = explored = screened = origin = start
    while i < stop:
        run = weight(weights, i)
        rise = run * (values[np.uintp(i)] - centre)
        if weights is None:
            if i >= screened:
                screened = screen(values, lam2, origin, i, stop, fused)
            # The string cannot bend at a fused edge, so the hull need not hear of it.
            while fused[np.uintp(i - origin)]:
                i += 1
                rise, run = rise + (values[np.uintp(i)] - centre), run + 1
        rise = side * rise + lift
        lift, depth = 0.0, 2 * lam2
        i += 1
        if i == stop:  # the tube closes
            rise, depth = rise - lam2, 0.0
        height, width = height + rise, width + run
        while tail > head:  # pool the pieces that bend the wrong way
            top = np.uintp(tail - 1)
            if rise * hull[top, RUN] > hull[top, RISE] * run:
                break
            rise, run, tail = rise + hull[top, RISE], run + hull[top, RUN], tail - 1
        top = np.uintp(tail)
        hull[top, RISE], hull[top, RUN], hull[top, STOP] = rise, run, i
        tail += 1
        if i < frontier:  # read before the last turn, so nothing becomes final here
            continue
        while True:
            first = np.uintp(head)
            turns = height < floor * width and floor_stop > start
            if turns:
                end, side = floor_stop, -side
            elif (height - depth) * hull[first, RUN] > hull[first, RISE] * width and tail - head > 1:
                end = int(hull[first, STOP])
                height, width, head = height - hull[first, RISE], width - hull[first, RUN], head + 1
            else:
                slope = (height - depth) / width
                floor_stop = i if slope >= floor else floor_stop
                floor = max(floor, slope)
                break
            # The hull decides where a segment ends. Its value is summed afresh, free of the hull's rounding.
            excess, mass = totals(values, weights, start, end)
            shift = (excess + lam2 * (side - entry)) / mass
            level = settle(values[np.uintp(start)], shift, level, entry, lam2)
            fill(levels, start, end, level)
            start, entry, floor = end, side, -np.inf
            if shift == 0 and start >= explored:
                resume, explored = _coast(values, weights, lam2, start, stop, entry, level)
                if resume > i:
                    for j in range(start, resume):
                        levels[np.uintp(j)] = values[np.uintp(j)]
                    start, level = resume, values[resume - 1]
            if turns or start > i:
                frontier, i, centre = i, start, values[start]
                head = tail = 0
                height = width = 0.0
                break
    excess, mass = totals(values, weights, start, stop)
    fill(levels, start, stop, settle(values[start], (excess - lam2 * entry) / mass, level, entry, lam2))
