"""A block of short groups, read off the fusion times without a branch on where each one ends.

Those ends cannot be predicted, and a wrong guess costs more than all the arithmetic of a short group.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.segment import ROUNDING, weight
from solvers.jit import kernel

# An index stays unsigned when this is added, which spares it numba's test for wrapping round.
ONE = np.uintp(1)

# Looked up rather than chosen, since the compiler would turn a choice back into a branch.
_AS_FLOAT = np.array([0.0, 1.0])


@kernel
def read_short_groups(
    values: Floats,
    weights: Floats | None,
    times: Floats,
    signs: Ints,
    time: float,
    lam2: float,
    start: int,
    stop: int,
    n_fused: int,
    levels: Floats,
    fused: Ints,
    heads: Ints,
) -> bool:
    """Fill ``levels[start:stop]``, whole groups with `n_fused` edges inside them, for a `start` above 0.

    `fused` and `heads` are unsigned scratch space for each point. Returns False if two of the groups may have
    all but met, which is for `settle` to decide.
    """
    first, size = np.uintp(start), np.uintp(stop - start)
    for k in range(size):  # as if every point were alone
        i = first + k
        levels[i] = values[i] + lam2 * (float(signs[i]) - float(signs[i - ONE])) / weight(weights, i)

    found, edge = np.uintp(0), first
    while found < np.uintp(n_fused):
        fused[found] = edge
        found += np.uintp(times[edge] <= time)
        edge += ONE

    # Each fused edge writes, at its group's head, the value of the group so far. The last one stands.
    head = i = np.uintp(0)
    excess = mass = 0.0
    for k in range(found):
        edge = fused[k]
        heads[k] = head = max(head, edge * np.uintp(edge != i))
        same_group = _AS_FLOAT[np.uintp(edge == i)]
        i = edge + ONE
        excess = same_group * excess + weight(weights, i) * (values[i] - values[head])
        if weights is None:
            mass = float(np.intp(i - head) + 1)
        else:
            mass = same_group * mass + (1 - same_group) * weights[edge] + weights[i]
        levels[head] = values[head] + (excess + lam2 * (float(signs[i]) - float(signs[head - ONE]))) / mass
    for k in range(found):
        levels[fused[k] + ONE] = levels[heads[k]]

    apart = True
    for k in range(size - ONE):
        i = first + k
        sign = float(signs[i])
        apart &= (sign * (levels[i + ONE] - levels[i]) > ROUNDING * lam2) | (sign == 0) | (times[i] <= time)
    return apart
