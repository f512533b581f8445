"""Least-squares segmentation among candidate cuts, by dynamic programming with functional pruning.

The points between two candidates form a block. A *summary* of some blocks is their weight, mean and
squared error. Summaries are joined, never subtracted, so steps of any size leave the noise its digits.
"""

import math

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.changes.series import Series
from solvers.jit import kernel

Summary = tuple[float, float, float]

# Blocks that cost less than this share of a change to join are joined beforehand. A smooth slope, on
# which nothing can be pruned, so has about ten blocks to a segment.
_NEGLIGIBLE = 1e-3
_FEW_BLOCKS = 1000  # up to here, a search with no pruning is quick too


class Blocks:
    """A series reduced to the stretches between candidate cuts, which include the chains' bounds."""

    def __init__(self, series: Series, candidates: Ints) -> None:
        self._cuts, self._bounds = candidates, series.bounds
        self._means, self._weights = series.means(candidates)

    def at_price(self, price: float, min_size: int) -> Ints:
        """The cuts that minimise the squared error plus `price` for each segment."""
        cuts, weights, means = self._cuts, self._weights, self._means
        if means.size > _FEW_BLOCKS:
            cuts, weights, means = _join_cheap(cuts, weights, means, self._bounds, _NEGLIGIBLE * price)
        costs, starts = np.zeros(cuts.size), np.zeros(cuts.size, np.int32)
        chains = np.searchsorted(cuts, self._bounds)
        _add_segment(cuts, weights, means, chains, min_size, price, costs, costs, starts)
        return cuts[_trace(starts)]

    def with_count(self, count: int, min_size: int) -> Ints:
        """The cuts of the `count` segments with the least squared error. Such segments must exist."""
        cuts = self._cuts
        chains = np.searchsorted(cuts, self._bounds)
        before = np.full(cuts.size, np.inf)
        before[0] = 0.0
        starts = np.zeros((count, cuts.size), np.int32)
        for row in starts:
            after = np.full(cuts.size, np.inf)
            _add_segment(cuts, self._weights, self._means, chains, min_size, 0.0, before, after, row)
            before = after
        chosen = [cuts.size - 1]
        for row in starts[::-1]:
            chosen.append(row[chosen[-1]])
        return cuts[chosen[::-1]]


@kernel(inline="always")
def _join(a: Summary, b: Summary) -> Summary:
    weight = a[0] + b[0]
    if a[0] == 0:
        return weight, b[1], a[2] + b[2]
    step, share = b[1] - a[1], b[0] / weight
    return weight, a[1] + share * step, a[2] + b[2] + a[0] * share * step * step


@kernel
def _join_cheap(
    cuts: Ints, weights: Floats, means: Floats, bounds: Ints, limit: float
) -> tuple[Ints, Floats, Floats]:
    """Join blocks from the left for as long as their squared error stays under `limit`."""
    new_cuts, new_weights, new_means = np.empty_like(cuts), np.empty_like(weights), np.empty_like(means)
    size, chain = 0, 0
    current = (0.0, 0.0, 0.0)
    for block in range(weights.size):
        alone = (weights[block], means[block], 0.0)
        current = _join(current, alone)
        opens_chain = cuts[block] == bounds[chain]
        chain += opens_chain
        if opens_chain or current[2] >= limit:
            current = alone
            new_cuts[size] = cuts[block]
            size += 1
        new_weights[size - 1], new_means[size - 1] = current[0], current[1]
    new_cuts[size] = cuts[-1]
    return new_cuts[: size + 1], new_weights[:size], new_means[:size]


@kernel
def _add_segment(
    cuts: Ints,
    weights: Floats,
    means: Floats,
    chains: Ints,
    min_size: int,
    price: float,
    before: Floats,
    after: Floats,
    starts: Ints,
) -> None:
    """after[t] = price + the least before[s] + error of blocks s to t − 1, and starts[t] = that s.

    `before` may be `after`, which allows any number of segments. As a function of the last segment's level,
    the least cost is piecewise quadratic, and a start that owns no piece can never win again. A row of
    `pieces` holds a piece's upper end, its start, and the summary from there to the newest start.
    """
    pieces, spare = np.empty((64, 5)), np.empty((64, 5))
    suffixes = np.empty((weights.size + 1, 3))
    for chain in range(chains.size - 1):
        first, last = chains[chain], chains[chain + 1]
        shortest = min(min_size, cuts[last] - cuts[first])
        size, newest = 0, first - 1
        # The blocks from the newest start to t are a stored suffix up to `pivot`, and then `recent`.
        pivot, recent = first - 1, (0.0, 0.0, 0.0)
        for t in range(first + 1, last + 1):
            recent = _join(recent, (weights[t - 1], means[t - 1], 0.0))
            while cuts[t] - cuts[newest + 1] >= shortest:
                newest += 1
                if 2 * size + 1 > spare.shape[0]:
                    spare = np.empty((4 * size, 5))
                passed = (weights[newest - 1], means[newest - 1], 0.0)
                size = _admit(pieces, size, passed, newest, before[newest], spare)
                pieces, spare = spare, pieces
            after[t] = np.inf
            if size == 0:
                continue
            if newest >= pivot:
                pivot, recent, suffix = t, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
                for block in range(t - 1, newest - 1, -1):
                    suffix = _join(suffix, (weights[block], means[block], 0.0))
                    suffixes[block, 0], suffixes[block, 1], suffixes[block, 2] = suffix
            tail = _join((suffixes[newest, 0], suffixes[newest, 1], suffixes[newest, 2]), recent)
            least, winner = np.inf, 0.0
            for p in range(size):
                cost = _join((pieces[p, 2], pieces[p, 3], pieces[p, 4]), tail)[2]
                if cost < least:
                    least, winner = cost, pieces[p, 1]
            after[t], starts[t] = least + price, int(winner)


@kernel(inline="always")
def _admit(pieces: Floats, size: int, passed: Summary, start: int, cost: float, out: Floats) -> int:
    """Extend the pieces by the block `passed`, and give `start` the levels at which they exceed `cost`."""
    fresh = (0.0, 0.0, cost)
    if size == 0:
        return _append(out, 0, np.inf, start, fresh) if cost < np.inf else 0
    count, low = 0, -np.inf
    for p in range(size):
        high = pieces[p, 0]
        old = _join((pieces[p, 2], pieces[p, 3], pieces[p, 4]), passed)
        radius = math.sqrt((cost - old[2]) / old[0]) if cost > old[2] else -1.0
        left, right = max(low, old[1] - radius), min(high, old[1] + radius)
        if radius < 0 or left > right:
            count = _append(out, count, high, start, fresh)
        else:
            if left > low:
                count = _append(out, count, left, start, fresh)
            count = _append(out, count, right, pieces[p, 1], old)
            if right < high:
                count = _append(out, count, high, start, fresh)
        low = high
    return count


@kernel(inline="always")
def _append(pieces: Floats, size: int, high: float, start: float, summary: Summary) -> int:
    if size and pieces[size - 1, 1] == start:
        pieces[size - 1, 0] = high
        return size
    pieces[size, 0], pieces[size, 1] = high, start
    pieces[size, 2], pieces[size, 3], pieces[size, 4] = summary
    return size + 1


@kernel
def _trace(starts: Ints) -> Ints:
    chosen = np.empty(starts.size, np.intp)
    at = starts.size - 1
    chosen[at] = at
    while chosen[at] > 0:
        chosen[at - 1] = starts[chosen[at]]
        at -= 1
    return chosen[at:]
