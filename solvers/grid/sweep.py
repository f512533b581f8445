"""The inner loop: primal-dual steps, several for each trip through memory.

A step moves each pixel's level x, then each edge's flow, and every loop is free of branches:

    x'   = x + τ / (1 + τ) · (y − x + inflow / w)
    lead = x' + θ(x' − x)
    flow = clip(flow + σ/λ · (the lighter end's w) · (lead at the edge's head − lead at its tail), −1, 1)

A pixel depends only on pixels within one outer stride, so step t + 1 can trail step t by that distance
and find its data still in cache.
"""

from typing import Any

import numpy as np

from solvers.grid.problem import Links, Reals, Strides, inflow
from solvers.jit import kernel

_TILE = 1024  # pixels: long enough to pay for entering a vector loop


@kernel(fastmath={"contract", "nnan", "nsz"})
def sweep(
    y: Reals,
    weights: Reals | None,
    links: Links,
    strides: Strides,
    lam: tuple[Any, ...],
    level: Reals,
    lead: Reals,
    flow: Reals,
    steps: Reals,
    region: tuple[int, int, int, int],
) -> None:
    """Take a step for each row (τ, θ, σ/λ of each axis) of `steps`.

    `region` is (start, stop, start's slope, stop's slope): each end moves by its slope, in outer strides,
    at every step. Bands that shrink away from a cut are independent of each other, and a region that
    grows from the cut afterwards completes them, with the same result as one sweep over everything.
    """
    start, stop, start_slope, stop_slope = region
    reach = np.int64(strides[0])
    one = y.dtype.type(1)
    for front in range(start, stop + 2 * (len(steps) + 1) * reach, _TILE):
        for t in range(len(steps)):
            low, high = start + t * start_slope * reach, stop + t * stop_slope * reach
            tile = front - t * reach
            first, last = max(tile, low), min(tile + _TILE, high)
            rate, theta = steps[t, 0] / (one + steps[t, 0]), steps[t, 1]
            for i in range(np.uint64(first), np.uint64(max(first, last))):
                w = one if weights is None else weights[i]
                old = level[i]
                move = rate * (y[i] - old + inflow(flow, lam, strides, i) / w)
                level[i] = old + move
                lead[i] = old + (one + theta) * move

            first = max(tile - reach, low - reach * (start_slope < 0))
            last = min(tile - reach + _TILE, high - reach * (stop_slope < 0))
            for axis in range(len(strides)):
                stride, gain, bit = strides[axis], steps[t, 2 + axis], np.uint8(1 << axis)
                for i in range(np.uint64(first), np.uint64(max(first, last))):
                    w = one if weights is None else min(weights[i], weights[i + stride])
                    pushed = flow[axis, i + strides[0]] + gain * w * (lead[i + stride] - lead[i])
                    pushed = min(max(pushed, -one), one)
                    flow[axis, i + strides[0]] = pushed if np.uint8(links[i] & bit) else one - one
