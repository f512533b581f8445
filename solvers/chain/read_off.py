"""The fit at one λ2, read off the fusion times."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.problem import Chain
from solvers.chain.segment import ROUNDING, fill, settle, weight
from solvers.chain.short_groups import ONE, read_short_groups
from solvers.jit import kernel

# From this many points, a second thread saves more than it costs to start.
TWO_THREADS_FROM = 300_000

# Small enough that the processor fetches the next block while it works on this one.
BLOCK = 128

# With this many of a block's edges fused, its groups are long enough to be read one by one.
_MOSTLY_FUSED = BLOCK * 7 // 8


def read_off(chain: Chain, times: Floats, signs: Ints, lam2: float) -> Floats:
    """The values of the observed points at λ1 = 0 and `lam2`. `signs` has a 0 appended."""
    if lam2 == 0:
        return chain.values
    size, pull = chain.values.size, chain.kernel_lam2(lam2)
    levels = np.empty(size)

    def read(start: int, stop: int, previous: float) -> None:
        scratch = np.empty((2, BLOCK), np.uintp)
        _read(chain.values, chain.weights, times, signs, lam2, pull, start, stop, previous, levels, *scratch)

    seam = size
    if size >= TWO_THREADS_FROM:
        # If no group ends near the middle, they are long, and two threads would only wait for memory.
        unfused = times[size // 2 : size // 2 + BLOCK] > lam2
        if unfused.any():
            seam = size // 2 + int(unfused.argmax()) + 1
    if seam == size:
        read(0, size, 0.0)
        return levels
    entry = float(signs[seam - 1])
    with ThreadPoolExecutor(1) as pool:
        right = pool.submit(read, seam, size, -entry * np.inf)
        read(0, seam, 0.0)
        right.result()
    # The right half could not see its neighbour, which matters only if the two have all but met.
    if entry and entry * (levels[seam] - levels[seam - 1]) <= ROUNDING * pull:
        read(seam, size, levels[seam - 1])
    return levels


@kernel
def _read(
    values: Floats,
    weights: Floats | None,
    times: Floats,
    signs: Ints,
    time: float,
    lam2: float,
    start: int,
    stop: int,
    level: float,
    levels: Floats,
    fused: Ints,
    heads: Ints,
) -> None:
    """Fill the whole groups in ``levels[start:stop]``, which follow one at `level`.

    `time` is λ2 in the units of `times`, and `lam2` the same in those of `weights`. The last two arguments
    are scratch space for `read_short_groups`.
    """
    while start < stop:
        end = min(start + BLOCK, stop)
        if start > 0 and end < stop:
            n_fused = 0
            for k in range(end - start):
                n_fused += times[np.uintp(start + k)] <= time
            if n_fused < _MOSTLY_FUSED:
                while times[end - 1] <= time:
                    end, n_fused = end - 1, n_fused - 1
                apart = read_short_groups(
                    values, weights, times, signs, time, lam2, start, end, n_fused, levels, fused, heads
                )
                entry = float(signs[start - 1])
                if apart and (entry * (levels[start] - level) > ROUNDING * lam2 or entry == 0):
                    start, level = end, levels[end - 1]
                    continue
        entry = float(signs[start - 1])  # the first point wraps round to the appended 0
        while start < end:
            i = np.uintp(start)
            anchor, excess, mass = values[i], 0.0, weight(weights, i)
            while i < np.uintp(stop - 1) and times[i] <= time:
                i += ONE
                excess += weight(weights, i) * (values[i] - anchor)
                mass += weight(weights, i)
            leave, following = float(signs[i]), int(np.intp(i)) + 1
            level = settle(anchor, (excess + lam2 * (leave - entry)) / mass, level, entry, lam2)
            fill(levels, start, following, level)
            start, entry = following, leave
