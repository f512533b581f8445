"""Simplex pivots on a sum of weighted absolute values, in the manner of Barrodale and Roberts.

Residuals and coefficients are treated alike, as terms weight·|value|. At a vertex some terms are pinned at
0. Releasing one moves along an edge, to the weighted median of the points at which other terms cross 0.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit import kernel

# Relative to an edge's length: a slope that may be rounding, and a rate too small to divide by.
_FLAT = 2e-14
_LEAST_PIVOT = 1e-11


@kernel
def _select(steps: Floats, gains: Floats, terms: Ints, count: int, needed: float) -> int:
    """Partition the first `count` crossings around the one at which the gains, by step, reach `needed`."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        split, split_gain, split_term = steps[middle], gains[middle], terms[middle]
        steps[middle], gains[middle], terms[middle] = steps[high], gains[high], terms[high]
        place, passed = low, 0.0
        for i in range(low, high):
            # Equal steps go to alternate sides, which keeps ties from taking quadratic time.
            if steps[i] < split or (steps[i] == split and i & 1):
                passed += gains[i]
                steps[i], steps[place] = steps[place], steps[i]
                gains[i], gains[place] = gains[place], gains[i]
                terms[i], terms[place] = terms[place], terms[i]
                place += 1
        steps[high], gains[high], terms[high] = steps[place], gains[place], terms[place]
        steps[place], gains[place], terms[place] = split, split_gain, split_term
        if passed >= needed and place > low:
            high = place - 1
        elif passed + split_gain >= needed or place == high:
            return place
        else:
            needed -= passed + split_gain
            low = place + 1
    return low


@kernel(fastmath={"reassoc", "contract"})
def pivot(
    edges: Floats,
    values: Floats,
    weights: Floats,
    signs: Floats,
    pinned: Ints,
    work: Floats,
    terms: Ints,
    limit: int,
) -> int:
    """Take up to `limit` steepest edges, in place, and return how many were taken.

    edges[q, i] is the change in term i per unit of the pinned term pinned[q]. `signs` is 0 on pinned terms.
    `work` (4, terms) and `terms` are scratch space.
    """
    edge_count, term_count = edges.shape
    steps, gains, pulls, taken = work[0], work[1], work[2], work[3]
    released, stop = -1, 0
    for done in range(limit + 1):
        pull_size = 0.0
        for i in range(term_count):
            pulls[i] = weights[i] * signs[i]
            pull_size += pulls[i] * pulls[i]
        best, steepest, direction, descent, best_length = -1, 0.0, 0.0, 0.0, 0.0
        for q in range(edge_count):
            # The last pivot's elimination shares a pass over the tableau with this one's pricing.
            edge = edges[q]
            factor = edge[stop] if released >= 0 and q != released else 0.0
            slope, length = 0.0, 0.0
            for i in range(term_count):
                rate = edge[i] - factor * taken[i]
                edge[i] = rate
                slope += rate * pulls[i]
                length += rate * rate
            length = np.sqrt(length)
            excess = abs(slope) - weights[pinned[q]]
            if excess > length * _FLAT * np.sqrt(pull_size) and excess > steepest * length:
                best, steepest, descent, best_length = q, excess / length, excess, length
                direction = -1.0 if slope > 0 else 1.0
        if best < 0 or done == limit:
            return done

        edge = edges[best]
        count = int(np.intp(0))  # a literal 0 would compile `_select` twice
        for i in range(term_count):
            closing = -direction * edge[i] * signs[i]
            steps[count] = abs(values[i]) / closing if values[i] * signs[i] > 0 else 0.0
            gains[count] = 2 * weights[i] * closing
            terms[count] = i
            count += (closing > _LEAST_PIVOT * best_length) & (weights[i] > 0)
        if count == 0:
            return done
        place = _select(steps, gains, terms, count, descent)
        released, stop = best, terms[place]
        for i in range(place):
            signs[terms[i]] = -signs[terms[i]]
        step, rate = direction * steps[place], edge[stop]
        for i in range(term_count):
            values[i] += step * edge[i]
            taken[i] = edge[i] / rate
            edge[i] = taken[i]
        signs[pinned[best]], signs[stop], values[stop] = direction, 0.0, 0.0
        taken[stop] = edge[stop] = 1.0
        pinned[best] = stop
    return limit
