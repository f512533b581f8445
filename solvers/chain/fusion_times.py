"""The λ2 at which each edge of a chain fuses.

An edge keeps the sign of its jump in y until it fuses, and never splits. So between fusions each group's
value is linear in λ2 (see `segment`), and two neighbours meet when λ2 is their distance over their speed.

Taking the fusions in order needs a heap, which misses the cache at every step. Most can be proved from their
neighbours alone, in any order; sweeps take those, and the heap takes what is left.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.heap import pop, push
from solvers.chain.problem import Chain
from solvers.chain.segment import weight
from solvers.jit import kernel

# Sweeps go on while each fuses one group in this many, so together they take linear time.
_SWEEP_YIELD = 16


class _Groups(NamedTuple):
    """The current groups, in rows from 1. Row 0 and the row after the last are unlinked sentinels."""

    anchor: Floats
    excess: Floats
    mass: Floats
    birth: Floats  # the λ2 of the group's latest fusion
    sign: Ints  # of the jump out of the group; 0 at the end of a chain
    edge: Ints  # the edge on its right


def fusion_times(chain: Chain, signs: Ints) -> Floats:
    """The fusion time of each edge: 0 for a tie and inf across a break. `signs` has a 0 appended."""
    rows = chain.values.size + 2
    anchor, excess, mass, birth = np.zeros((4, rows))
    groups = _Groups(anchor, excess, mass, birth, np.zeros(rows, np.int8), np.zeros(rows, np.intp))
    times = np.zeros(chain.values.size)
    times[chain.bounds[1:] - 1] = np.inf
    count = _pool_ties(chain.values, chain.weights, signs, times, groups)
    while True:
        before, count = count, _sweep(groups, count, times)
        if (before - count) * _SWEEP_YIELD < before:
            break
    # Built here, since NumPy's constructors are slow to compile. A fusion takes one entry from the heap and
    # adds at most two.
    links = np.arange(-1, count + 1), np.arange(1, count + 3)
    heap = np.empty(2 * count), np.empty(2 * count, np.intp)
    _fuse_in_order(groups, count, times, links, heap, np.full(count + 1, np.inf))
    if chain.weight_unit != 1:
        times *= chain.weight_unit
    return times[:-1]


@kernel
def _pool_ties(values: Floats, weights: Floats | None, signs: Ints, times: Floats, groups: _Groups) -> int:
    """Make a group of each run of equal values, and return their number."""
    anchor, _, mass, _, sign, edge = groups
    row = 1
    for i in range(values.size):
        anchor[row], sign[row], edge[row] = values[i], signs[i], i
        mass[row] += weight(weights, i)
        row += (signs[i] != 0) | (times[i] != 0)
    return row - 1


@kernel
def _meeting(
    step: float,
    left: tuple[float, float, float],
    right: tuple[float, float, float],
    signs: tuple[float, float, float],
) -> tuple[float, float, float]:
    """When two neighbours meet, given the step between their anchors and each one's (excess, mass, birth).

    `signs` are those of the jumps before, between and after them. Returns the λ2 if nothing else fuses first,
    then the earliest that it could be if the left one fuses leftwards first, and if the right one rightwards.
    """
    (left_excess, left_mass, left_birth), (right_excess, right_mass, right_birth) = left, right
    before, sign, after = signs
    # Distance and speeds are times both masses. On whole-number data they are then exact, and fusions that
    # are simultaneous get the very same time.
    terms = step * left_mass * right_mass, right_excess * left_mass, left_excess * right_mass
    distance = sign * (terms[0] + (terms[1] - terms[2]))
    left_speed, right_speed = (1 - sign * before) * right_mass, (1 - sign * after) * left_mass
    # A fusion can leave two groups at rest at one value: they have met, though 0/0 would not say so.
    touching = distance <= 1e-15 * (abs(terms[0]) + abs(terms[1]) + abs(terms[2]))
    due = max(0.0 if touching else distance / (left_speed + right_speed), max(left_birth, right_birth))
    # Whatever a group joins, the flow through its far edge is at most λ2, so its speed is at most 2 / mass.
    if_left, if_right = distance / (2 * right_mass + right_speed), distance / (left_speed + 2 * left_mass)
    unlinked = sign == 0
    return np.inf if unlinked else due, np.inf if unlinked else if_left, np.inf if unlinked else if_right


@kernel
def _sweep(groups: _Groups, count: int, times: Floats) -> int:
    """Fuse each edge that is due before either neighbouring edge could be. Returns the groups left."""
    anchor, excess, mass, birth, sign, edge = groups
    block = 512
    due, if_left, if_right = np.empty(block + 1), np.empty(block + 1), np.empty(block + 1)
    fused = np.empty(block, np.intp)
    kept = np.empty(block, np.intp)
    row, left_bound = 1, np.inf
    for first in range(1, count + 1, block):
        size = min(block, count + 1 - first)
        due[size] = if_right[size] = np.inf
        for k in range(min(size + 1, count + 1 - first)):
            a, b = np.uintp(first + k), np.uintp(first + k + 1)
            due[k], if_left[k], if_right[k] = _meeting(
                anchor[b] - anchor[a],
                (excess[a], mass[a], birth[a]),
                (excess[b], mass[b], birth[b]),
                (float(sign[np.uintp(first + k - 1)]), float(sign[a]), float(sign[b])),
            )
        # Nor can a group join anything before its far edge fuses, so the bounds pass from edge to edge.
        right_bound = if_right[size] = min(due[size], if_right[size])
        for k in range(size - 1, 0, -1):
            j = np.uintp(k)
            right_bound = if_right[j] = min(due[j], max(if_right[j], right_bound))
        # Sorting the edges into two lists first spares the loops below a branch that cannot be predicted.
        n_fused = n_kept = 0
        for k in range(size):
            # The block's last edge waits, so that the next block starts from a group that is unchanged.
            safe = (due[k] <= min(left_bound, if_right[k + 1])) & (due[k] < np.inf) & (k < size - 1)
            fused[np.uintp(n_fused)] = kept[np.uintp(n_kept)] = k
            n_fused += safe
            n_kept += 1 - safe
            left_bound = min(due[k], max(if_left[k], left_bound))
        for f in range(n_fused):
            k = fused[f]
            a, b = np.uintp(first + k), np.uintp(first + k + 1)
            times[np.uintp(edge[a])] = birth[b] = due[k]
            excess[b] += excess[a] + mass[b] * (anchor[b] - anchor[a])
            mass[b] += mass[a]
            anchor[b] = anchor[a]
        for k in range(n_kept):
            a, b = np.uintp(row + k), np.uintp(first + kept[k])
            anchor[a], excess[a], mass[a], birth[a] = anchor[b], excess[b], mass[b], birth[b]
            sign[a], edge[a] = sign[b], edge[b]
        row += n_kept
    return row - 1


@kernel
def _fuse_in_order(
    groups: _Groups,
    count: int,
    times: Floats,
    links: tuple[Ints, Ints],
    heap: tuple[Floats, Ints],
    due: Floats,
) -> None:
    """Fuse all remaining edges, earliest first. A merged group lives in the row of its right part.

    `links` are each row's neighbours. An entry of `heap` is stale once `due` differs from it.
    """
    anchor, excess, mass, birth, sign, edge = groups
    (previous, following), (keys, rows) = links, heap
    size, a, last = 0, 1, count
    while True:
        while a <= last:
            b = following[a]
            if sign[a] != 0:
                due[a] = _meeting(
                    anchor[b] - anchor[a],
                    (excess[a], mass[a], birth[a]),
                    (excess[b], mass[b], birth[b]),
                    (float(sign[previous[a]]), float(sign[a]), float(sign[b])),
                )[0]
                if due[a] < np.inf:
                    push(keys, rows, size, due[a], a)
                    size += 1
            a = b
        while True:
            if size == 0:
                return
            time, a = pop(keys, rows, size)
            size -= 1
            if time == due[a]:
                break
        b = following[a]
        times[edge[a]] = birth[b] = time
        due[a] = np.inf
        excess[b] += excess[a] + mass[b] * (anchor[b] - anchor[a])
        mass[b] += mass[a]
        anchor[b] = anchor[a]
        previous[b], following[previous[a]] = previous[a], b
        a, last = previous[b], b
