"""The inner loop: primal-dual steps, several in each pass over the arrays.

A step visits the pixels in order. It moves a pixel's level x, then the flow on each edge that ends there:

    x'   = x + τ / (1 + τ) · (y − x + inflow / w)
    lead = x' + θ(x' − x)
    flow = clip(flow + σ/λ · (the lighter end's w) · (lead at the edge's head − lead at its tail), −1, 1)

Every level has seen its edges before they change, so this equals moving all levels and then all flows.
A pixel depends only on its neighbours, so step t + 1 can trail step t by one pixel along each axis and find
its data still in cache.
"""

from solvers.grid.problem import Links, Reals
from solvers.grid.simd import WIDTH, Vector, clip, flags, lesser, load, shifted, splat, store, where_set
from solvers.jit import kernel

# y, gates, strides, λ2, level, lead, flow. Bit a of gates[i] is set if an edge along axis a ends at pixel i.
# The leads, like the weights, follow strides[0] + WIDTH zeros.
State = tuple[Reals, Links, tuple[int, ...], tuple[float, ...], Reals, Reals, Reals]

_SHORTEST_TILE = 2**12  # pixels: enough to pay for entering the loop
_LONGEST_TILE = 2**14  # and few enough to be in the second-level cache for the next step
_EVERY_BYTE = 0x0101010101010101


@kernel(_nrt=False)
def sweep(state: State, weights: Reals | None, steps: Reals, region: tuple[int, int, int, int]) -> None:
    """Take a step for each row (r, r·(1 + θ), σ) of `steps`, where r = τ / (1 + τ).

    `region` is (start, stop, start's slope, stop's slope): each end moves by its slope, in outer strides,
    at every step. Bands that shrink away from a cut are independent of each other, and a region that
    grows from the cut afterwards completes them, with the same result as one sweep over everything.
    The first row of a band after a cut moves only its levels, and leaves its flows to that region.
    """
    start, stop, start_slope, stop_slope = region
    row, lead = state[2][0], state[5]
    tile = min(max(4 * row, _SHORTEST_TILE), _LONGEST_TILE)
    for front in range(start, stop + 2 * len(steps) * row, tile):
        for t in range(len(steps)):
            low, high = start + t * start_slope * row, stop + t * stop_slope * row
            border = low + row if start_slope > 0 else high
            for part in range(2):
                first, last = (border, high + row * (stop_slope > 0)) if part else (low, border)
                first, last = max(first, front - t * row), min(last, front - t * row + tile)
                if first >= last:
                    continue
                moves, pushes = start_slope > 0 or part == 0, start_slope <= 0 or part == 1
                step = steps[t, 0], steps[t, 1], steps[t, 2] * pushes
                ahead, rest = load(lead, first + row, WIDTH), (last - first) % WIDTH
                if moves:  # tested here, so that each loop is compiled for its own case
                    for i in range(first, last - rest, WIDTH):
                        ahead = _visit(state, weights, step, True, i, WIDTH, ahead)
                else:
                    for i in range(first, last - rest, WIDTH):
                        ahead = _visit(state, weights, step, False, i, WIDTH, ahead)
                if rest:
                    _visit(state, weights, step, moves, last - rest, rest, ahead)


@kernel(forceinline=True, _nrt=False)
def _visit(
    state: State,
    weights: Reals | None,
    step: tuple[float, float, float],
    moves: bool,
    i: int,
    count: int,
    before: Vector,
) -> Vector:
    """Step `count` pixels from i on, and return their leads. `before` ends with the lead of pixel i − 1."""
    y, gates, strides, lam, level, lead, flow = state
    rate, reach, sigma = step
    inner, edge, padded = len(strides) - 1, i + strides[0], i + strides[0] + WIDTH
    if moves:
        old = load(level, i, count)
        pull = load(y, i, count) - old
        for axis in range(len(strides)):
            net = load(flow[axis], edge, count) - load(flow[axis], edge - strides[axis], count)
            if weights is not None:
                net = net / load(weights, padded, count)
            pull = pull + splat(lam[axis]) * net
        ahead = old + splat(reach) * pull
        store(level, i, count, old + splat(rate) * pull)
        store(lead, padded, count, ahead)
    else:
        ahead = load(lead, padded, count)

    for axis in range(len(strides)):
        stride = strides[axis]
        # Loading the leads one pixel back would wait for two stores to finish.
        behind = shifted(before, ahead) if axis == inner else load(lead, padded - stride, count)
        gain = splat(min(sigma / max(lam[axis], 1e-200), 1e30))
        if weights is not None:
            gain = gain * lesser(load(weights, padded, count), load(weights, padded - stride, count))
        pushed = load(flow[axis], edge - stride, count) + gain * (ahead - behind)
        store(flow[axis], edge - stride, count, clip(pushed))

    word = flags(gates, i, count)
    if word != _EVERY_BYTE * ((2 << inner) - 1):  # a border or a hole
        for axis in range(len(strides)):
            tail = edge - strides[axis]
            store(flow[axis], tail, count, where_set(word, axis, load(flow[axis], tail, count)))
    return ahead
