"""The primal-dual steps, several to each pass over memory. The inner loops are left for LLVM to vectorise."""

from typing import Any

import numpy as np

from solvers.grid.problem import Links, Reals, Strides
from solvers.jit import kernel

_CHUNK = 1024  # pixels that a step takes at a time, so that the next step finds them in the cache
_NEWTON_STEPS = 30
_INNER = {"fastmath": True, "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@kernel(**_INNER)
def _move_levels(
    y: Reals, level: Reals, flow: Reals, strides: Strides, lam: Reals, rate: Any, start: int, stop: int
) -> None:
    """Move each level by the share `rate` of the way to y + inflow."""
    pad, volume = strides[0], len(strides) == 3
    first, second, last = lam[0], lam[1], lam[-1]
    for i in range(np.uint64(start), np.uint64(stop)):
        edge = i + pad
        target = y[i] + first * (flow[0, edge] - flow[0, i])
        target += second * (flow[1, edge] - flow[1, edge - strides[1]])
        if volume:
            target += last * (flow[2, edge] - flow[2, edge - np.uint64(1)])
        level[i] += rate * (target - level[i])


@kernel(**_INNER)
def _move_flows(
    links: Links,
    level: Reals,
    flow: Reals,
    strides: Strides,
    gains: Reals,
    metric: tuple[Any, ...] | None,
    start: int,
    stop: int,
) -> None:
    """Add `gains` times the differences of the levels to each pixel's flows, and project onto the ball."""
    pad, volume = strides[0], len(strides) == 3
    real = flow.dtype.type
    first, second, last, zero, one = gains[0], gains[1], gains[len(strides) - 1], real(0), real(1)
    for i in range(np.uint64(start), np.uint64(stop)):
        edge, here, bits = i + pad, level[i], links[i]
        a = flow[0, edge] + (first if bits & 1 else zero) * (level[edge] - here)
        b = flow[1, edge] + (second if bits & 2 else zero) * (level[i + strides[1]] - here)
        c = zero
        if volume:
            c = flow[2, edge] + (last if bits & 4 else zero) * (level[i + np.uint64(1)] - here)
        if metric is not None:
            a, b, c = _towards_ball(a, b, c, metric, zero, one)
        square = a * a + b * b + c * c
        shrink = one / np.sqrt(square) if square > one else one
        flow[0, edge], flow[1, edge] = a * shrink, b * shrink
        if volume:
            flow[2, edge] = c * shrink


@kernel(forceinline=True, **_INNER)
def _towards_ball(
    a: Any, b: Any, c: Any, metric: tuple[Any, ...], zero: Any, one: Any
) -> tuple[Any, Any, Any]:
    """The projection q[a] / (1 + μ·metric[a]), for steps that differ between axes. It may be a little long.

    1 / length is concave and nearly linear in μ, so Newton's steps rise quickly to where it is 1.
    """
    s, t, u = metric[0], metric[1], metric[-1]
    mu = max(zero, (abs(a) - one) / s, (abs(b) - one) / t, (abs(c) - one) / u)
    for _ in range(_NEWTON_STEPS):
        f, g, h = one / (one + mu * s), one / (one + mu * t), one / (one + mu * u)
        aa, bb, cc = (a * f) * (a * f), (b * g) * (b * g), (c * h) * (c * h)
        square = aa + bb + cc
        if square <= one:
            break
        later = mu + (np.sqrt(square) - one) * square / (aa * f * s + bb * g * t + cc * h * u)
        if later <= mu:
            break
        mu = later
    return a / (one + mu * s), b / (one + mu * t), c / (one + mu * u)


@kernel(_nrt=False, no_cfunc_wrapper=True)
def sweep(
    y: Reals,
    links: Links,
    strides: Strides,
    lam: Reals,
    metric: tuple[Any, ...] | None,
    level: Reals,
    flow: Reals,
    steps: Reals,
    region: tuple[int, int, int, int],
) -> None:
    """Take a step for each row of `steps`, which holds a gain for each axis and then the rate.

    `region` is (start, stop, start's slope, stop's slope): with each step, an end moves by its slope times
    the pad. A band shrinks away from its neighbours, and a region that grows from the cut fills the rest.
    Each step trails the one before by one pad, which is as far as a step reads.
    """
    start, stop, start_slope, stop_slope = region
    pad, count = int(np.int64(strides[0])), len(steps)
    for front in range(start, stop + 2 * count * pad, _CHUNK):
        for step in range(count):
            low, high = start + start_slope * step * pad, stop + stop_slope * step * pad
            at = front - step * pad
            begin, end = max(low, at), min(high, at + _CHUNK)
            if begin < end:
                _move_levels(y, level, flow, strides, lam, steps[step, -1], begin, end)
            # The flows just before a cut read levels beyond it, so they belong to the region at the cut.
            begin = max(low - pad if start_slope < 0 else low, at - pad)
            end = min(high - pad if stop_slope < 0 else high, at - pad + _CHUNK)
            if begin < end:
                _move_flows(links, level, flow, strides, steps[step], metric, begin, end)
