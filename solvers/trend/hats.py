"""The best broken line with given knots and signs of bending, in the basis of hat functions.

A *node* is a knot, with the sign ±1 of its change of slope, or the end of a chain, with sign 0. Row k of
`sums` describes the points from node k up to, but without, node k + 1. With t running from 0 to 1 between
the two, it holds Σw(1 − t)², Σwt(1 − t), Σwt², Σwy(1 − t), Σwyt, and the width in x. The last node of a chain
has only its own point, and an infinite width, so that nothing links it to the next chain.
"""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit import kernel

LEFT, CROSS, RIGHT, Y_LEFT, Y_RIGHT, WIDTH = range(6)
_EPSILON = float(np.finfo(np.float64).eps)


@kernel(fastmath={"reassoc", "contract"})
def piece_sums(x: Floats, y: Floats, w: Floats, nodes: Ints, closes: Bools) -> Floats:
    """The `sums` of `nodes`. `closes` marks the last point of each chain."""
    sums = np.zeros((nodes.size, 6))
    for k in range(nodes.size):
        a = nodes[k]
        if closes[a]:
            sums[k, LEFT], sums[k, Y_LEFT], sums[k, WIDTH] = w[a], w[a] * y[a], np.inf
            continue
        b = nodes[k + 1]
        origin, width = x[a], x[b] - x[a]
        left = cross = right = y_left = y_right = 0.0
        scale = 1 / width
        for i in range(np.uintp(a), np.uintp(b)):
            t = (x[i] - origin) * scale
            near, far = w[i] * (1 - t), w[i] * t
            left += near * (1 - t)
            cross += near * t
            right += far * t
            y_left += near * y[i]
            y_right += far * y[i]
        sums[k, LEFT], sums[k, CROSS], sums[k, RIGHT] = left, cross, right
        sums[k, Y_LEFT], sums[k, Y_RIGHT], sums[k, WIDTH] = y_left, y_right, width
    return sums


@kernel
def best_heights(sums: Floats, signs: Floats, lam: float) -> Floats:
    """The heights at the nodes that minimise ½Σw(y − β)² + lam·Σ sign·bend: a tridiagonal system."""
    count = signs.size
    heights, ratio = np.empty(count), np.empty(count)
    diagonal = target = 0.0  # what the nodes before k add to its equation
    for k in range(count):
        pull = lam * (signs[k + 1] - signs[k]) / sums[k, WIDTH] if k + 1 < count else 0.0
        inverse = 1 / (diagonal + sums[k, LEFT])
        heights[k] = (target + sums[k, Y_LEFT] - pull) * inverse
        ratio[k] = sums[k, CROSS] * inverse
        diagonal = sums[k, RIGHT] - sums[k, CROSS] * ratio[k]
        target = sums[k, Y_RIGHT] + pull - sums[k, CROSS] * heights[k]
    for k in range(count - 2, -1, -1):
        heights[k] -= ratio[k] * heights[k + 1]
    return heights


@kernel
def signed_bends(sums: Floats, signs: Floats, heights: Floats) -> Floats:
    """Each node's change of slope times its sign: negative where a knot bends the wrong way."""
    bends = np.zeros(signs.size)
    before = 0.0
    for k in range(signs.size - 1):
        after = (heights[k + 1] - heights[k]) / sums[k, WIDTH]
        bends[k] = signs[k] * (after - before)
        before = after
    return bends


@kernel
def join(sums: Floats, first: int, second: int) -> None:
    """Make row `first` of `sums` cover the piece of row `second` too, which follows it."""
    width = sums[first, WIDTH] + sums[second, WIDTH]
    p, q = sums[first, WIDTH] / width, sums[second, WIDTH] / width
    # The hat of the node between them is shared out: q of it to the left end, and p to the right.
    middle = sums[first, RIGHT] + sums[second, LEFT]
    y_middle = sums[first, Y_RIGHT] + sums[second, Y_LEFT]
    before, after = sums[first, CROSS], sums[second, CROSS]
    sums[first, LEFT] += q * (2 * before + q * middle)
    sums[first, CROSS] = p * before + q * after + p * q * middle
    sums[first, RIGHT] = sums[second, RIGHT] + p * (2 * after + p * middle)
    sums[first, Y_LEFT] += q * y_middle
    sums[first, Y_RIGHT] = sums[second, Y_RIGHT] + p * y_middle
    sums[first, WIDTH] = width


@kernel
def drop_wrong_knots(
    nodes: Ints, signs: Floats, sums: Floats, bends: Floats, lam: float, reach: int
) -> tuple[Ints, Floats, Floats, Floats]:
    """Drop knots until the best heights bend each by its sign. Returns nodes, signs, heights and bends.

    `bends` are those of the last fit, and 0 at new knots. On the way from there to the best heights, a knot
    is dropped if it is the first to straighten among the `reach` nodes on either side. If that takes in all
    nodes, this is the step of Lawson and Hanson, which cannot raise the objective. Overwrites its arguments.
    """
    while True:
        count = nodes.size
        heights = best_heights(sums, signs, lam)
        wanted = signed_bends(sums, signs, heights)
        when = np.full(count, np.inf)
        step = np.inf
        for k in range(count):
            if signs[k] == 0:
                continue
            # A bend within the rounding error of the slopes is no bend.
            size = abs(heights[k - 1]) + abs(heights[k]) + abs(heights[k + 1])
            if wanted[k] <= _EPSILON * size * (1 / sums[k - 1, WIDTH] + 1 / sums[k, WIDTH]):
                when[k] = bends[k] / (bends[k] - wanted[k]) if wanted[k] < 0 else 1.0
                step = min(step, when[k])
        if step == np.inf:
            return nodes, signs, heights, wanted
        kept, earliest = 0, when.argmin()
        for k in range(count):
            if reach >= count:
                dropped = k == earliest
            else:
                dropped = when[k] < np.inf
                if dropped:
                    for j in range(max(k - reach, 0), min(k + reach + 1, count)):
                        dropped &= when[k] < when[j] or (when[k] == when[j] and k <= j)
            if dropped:
                join(sums, kept - 1, k)
                continue
            nodes[kept], signs[kept] = nodes[k], signs[k]
            bends[kept] = max(bends[k] + step * (wanted[k] - bends[k]), 0.0)
            for column in range(6):
                sums[kept, column] = sums[k, column]
            kept += 1
        nodes, signs, sums, bends = nodes[:kept], signs[:kept], sums[:kept], bends[:kept]
