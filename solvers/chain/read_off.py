"""The fit at one λ2, read off the fusion times."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.problem import Chain
from solvers.chain.segment import ROUNDING, fill, settle, totals, weight
from solvers.jit import kernel

# From this many points, a second thread saves more than it costs to start.
TWO_THREADS_FROM = 300_000


def read_off(chain: Chain, times: Floats, signs: Ints, lam2: float) -> Floats:
    """The values of the observed points at λ1 = 0 and `lam2`. `signs` has a 0 appended."""
    if lam2 == 0:
        return chain.values
    size, pull = chain.values.size, chain.kernel_lam2(lam2)
    levels = np.empty(size)

    def read(start: int, stop: int, previous: float) -> None:
        _read(chain.values, chain.weights, times, signs, lam2, pull, start, stop, previous, levels)

    seam = size
    if size >= TWO_THREADS_FROM:
        unfused = times[size // 2 : 3 * size // 4] > lam2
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
) -> None:
    """Fill the whole groups in ``levels[start:stop]``, which follow one at `level`.

    `time` is λ2 in the units of `times`, and `lam2` the same in those of `weights`.
    """
    entry = float(signs[start - 1])  # the first point wraps round to the appended 0
    for i in range(start, stop):
        here = np.uintp(i)
        if i < stop - 1 and times[here] <= time:
            continue
        leave = float(signs[here])
        pull = lam2 * (leave - entry)
        if i == start:  # a lone point, as nearly all are on smooth data, needs no loops
            levels[here] = level = settle(values[here], pull / weight(weights, i), level, entry, lam2)
        else:
            excess, mass = totals(values, weights, start, i + 1)
            level = settle(values[np.uintp(start)], (excess + pull) / mass, level, entry, lam2)
            fill(levels, start, i + 1, level)
        start, entry = i + 1, leave
