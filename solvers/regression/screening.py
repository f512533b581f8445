"""Finds the columns whose product with the residual (their pull) is large, without reading them all.

Each column remembers its product with an earlier residual e. With r = α·e + d, its product with r is
within ‖x‖·‖d‖ of α times that, so most columns are proven quiet without being read. The direction that
correlated columns share would inflate ‖x‖, so it is split off and followed exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.vectors import add, dot, inner, inner_kernel, outer_kernel

_MOST_REMEMBERED = 32


class ColumnStats(NamedTuple):
    """Per column: its square, its product with y and with the unit vector `shared`, and the rest's norm."""

    squares: Floats
    pulls: Floats
    shared: Floats
    along: Floats
    across: Floats

    @classmethod
    def of(cls, columns: Floats, y: Floats) -> "ColumnStats":
        squares, pulls, along = np.empty((3, len(columns)))
        shared = np.zeros(len(y))
        _column_stats(columns, y, squares, pulls, shared, along)
        # The extra share covers the rounding of the difference.
        return cls(squares, pulls, shared, along, np.sqrt(squares * (1 + 1e-12) - along**2))


class Screen(NamedTuple):
    """`remembered[j]` is column j's product with `history[slots[j]]`, a residual less its shared part."""

    shared: Floats
    along: Floats
    across: Floats
    remembered: Floats
    slots: Ints
    history: Floats
    newest: Ints
    ratios: Floats
    distances: Floats
    suspects: Ints

    @classmethod
    def start(cls, stats: ColumnStats, y: Floats) -> "Screen":
        p = len(stats.pulls)
        depth = min(1 + p // 128, _MOST_REMEMBERED)
        level = float(np.sum(stats.shared * y))
        history = np.zeros((depth, len(y)))
        history[0] = y - level * stats.shared
        remembered = stats.pulls - level * stats.along
        slots, newest, suspects = np.zeros(p, np.uint8), np.zeros(1, np.intp), np.empty(p + 1, np.intp)
        return cls(*stats[2:], remembered, slots, history, newest, np.empty(depth), np.empty(depth), suspects)


@outer_kernel
def _column_stats(
    columns: Floats, y: Floats, squares: Floats, pulls: Floats, shared: Floats, along: Floats
) -> None:
    for j in range(len(columns)):
        squares[j] = dot(columns, j, columns[j])
        pulls[j] = dot(columns, j, y)
        if squares[j] > 0:  # one step of the power method
            add(columns, j, pulls[j] / squares[j], shared)
    length = math.sqrt(inner(shared, shared))
    for i in range(len(shared)):
        shared[i] = shared[i] / length if length > 0 else 0.0
    for j in range(len(columns)):
        along[j] = dot(columns, j, shared)


@inner_kernel
def select(
    columns: Floats,
    starts: Ints,
    owners: Ints,
    beta: Floats,
    residual: Floats,
    threshold: float,
    screen: Screen,
    pulls: Floats,
    work: Ints,
) -> int:
    """List in `work` every block that is non-zero or pulls above threshold·√size, and fill in its `pulls`."""
    shared, along, across, remembered, slots, history, newest, ratios, distances, suspects = screen
    level = inner(shared, residual)
    now = newest[0] = newest[0] + 1 if newest[0] + 1 < len(history) else 0
    for i in range(len(residual)):
        history[now, i] = residual[i] - level * shared[i]
    for slot in range(len(history)):
        square = dot(history, slot, history[slot])
        ratio = dot(history, slot, history[now]) / square if square > 0 else 0.0
        total = 0.0
        for i in range(len(residual)):
            difference = history[now, i] - ratio * history[slot, i]
            total += difference * difference
        ratios[slot], distances[slot] = ratio, math.sqrt(total)
    # Products remembered from the slot just overwritten no longer bound anything.
    distances[now] = math.inf

    found = 0
    for k in range(np.uint64(len(beta))):
        age = np.uint64(slots[k])
        bound = abs(ratios[age] * remembered[k] + level * along[k]) + across[k] * distances[age]
        if (bound > threshold) | (beta[k] != 0):
            suspects[np.uint64(found)] = k
            found += 1

    count, previous = 0, -1
    for s in range(found):
        block = owners[suspects[s]]
        if block != previous:
            previous, total, active = block, 0.0, False
            for j in range(starts[block], starts[block + 1]):
                pull = pulls[j] = dot(columns, j, residual)
                remembered[j], slots[j] = pull - level * along[j], now
                total += pull * pull
                active |= beta[j] != 0
            if active or total > threshold * threshold * (starts[block + 1] - starts[block]):
                work[count] = block
                count += 1
    return count
