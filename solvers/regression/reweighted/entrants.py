"""Finds the groups outside the working set that pull hard, without reading them all.

Each group remembers its pull on an earlier residual e. With r = α·e + d, its pull on r is at most |α| times
that, plus its largest singular value times ‖d‖. For a group this is far tighter than a bound on each column.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.reweighted.state import Groups, Point
from solvers.regression.vectors import dot, inner_kernel

_MOST_REMEMBERED = 48
# Highly correlated groups all pull alike, and a few of them quieten the rest.
_FEWEST_ENTRANTS = 8


class Memory(NamedTuple):
    """`known[g]` is group g's pull on `residuals[slots[g]]`."""

    known: Floats
    slots: Ints
    residuals: Floats
    newest: Ints
    ratios: Floats
    distances: Floats
    found: Ints

    @classmethod
    def empty(cls, n: int, groups: int) -> "Memory":
        depth = min(1 + groups // 16, _MOST_REMEMBERED)
        slots, found = np.zeros((2, groups), np.intp)
        ratios, distances = np.empty((2, depth))
        known, residuals = np.full(groups, np.inf), np.zeros((depth, n))
        return cls(known, slots, residuals, np.zeros(1, np.intp), ratios, distances, found)


@inner_kernel
def enlist(groups: Groups, point: Point, memory: Memory, residual: Floats, threshold: float) -> int:
    """List the strongest of the groups that pull above threshold·weight. Return how many do so."""
    known, slots, residuals, newest, ratios, distances, found = memory
    weights = groups.weights
    now = newest[0] = (newest[0] + 1) % len(residuals)
    for slot in range(len(residuals)):
        square = dot(residuals, slot, residuals[slot])
        ratio = dot(residuals, slot, residual) / square if square > 0 else 0.0
        total = 0.0
        for i in range(len(residual)):
            difference = residual[i] - ratio * residuals[slot, i]
            total += difference * difference
        ratios[slot], distances[slot] = abs(ratio), math.sqrt(total)
    for i in range(len(residual)):
        residuals[now, i] = residual[i]

    count = 0
    for g in range(len(known)):
        age = np.uint64(slots[g])
        # Pulls on the residual that was just overwritten no longer bound anything.
        if slots[g] == now:
            known[g] = math.inf
        bound = ratios[age] * known[g] + groups.norms[g] * distances[age]
        if bound <= threshold * weights[g] or point.listed[g]:
            continue
        total = 0.0
        for j in range(groups.starts[g], groups.starts[g + 1]):
            pull = dot(groups.columns, j, residual)
            total += pull * pull
        known[g], slots[g] = math.sqrt(total), now
        if known[g] > threshold * weights[g]:
            found[count] = g
            count += 1

    for _ in range(_FEWEST_ENTRANTS + point.length[0] // 4):
        best, strongest = -1, 0.0
        for g in found[:count]:
            if known[g] > strongest * weights[g] and not point.listed[g]:
                best, strongest = g, known[g] / weights[g]
        if best < 0:
            break
        point.work[point.length[0]], point.listed[best], point.older_levels[best] = best, True, 0.0
        point.length[0] += 1
    return count
