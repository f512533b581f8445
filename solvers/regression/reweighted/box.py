"""Minimise ½dᵀ·matrix·d − slackᵀd over low ≤ d ≤ high, by an active set whose factor lasts between calls."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.regression.cholesky import Factor, backward, extend, forward, remove
from solvers.regression.vectors import add, inner_kernel


class Box(NamedTuple):
    """`factor` holds the variables that are free to move. The answer is left in `moves`."""

    matrix: Floats
    low: Floats
    high: Floats
    slack: Floats
    moves: Floats
    factor: Factor

    @classmethod
    def empty(cls, capacity: int) -> "Box":
        low, high, slack, moves = np.empty((4, capacity))
        return cls(np.empty((capacity, capacity)), low, high, slack, moves, Factor.empty(capacity, capacity))


@inner_kernel
def _release(matrix: Floats, factor: Factor, k: int) -> None:
    size = factor.size[0]
    for i in range(size):
        factor.step[i] = matrix[k, factor.members[i]]
    extend(factor.upper, size, factor.step, matrix[k, k])
    factor.members[size], factor.holds[k], factor.size[0] = k, True, size + 1


@inner_kernel
def minimise(box: Box, count: int, margin: float) -> bool:
    """Solve for the first `count` variables from d = 0. Return whether the free ones have changed.

    A variable leaves its bound only for a slack above `margin`.
    """
    matrix, low, high, _, moves, factor = box
    slack, members, step = box.slack[:count], factor.members, factor.step
    changed = False
    for k in range(count):
        moves[k] = 0.0
        if low[k] < 0 < high[k] and not factor.holds[k]:
            _release(matrix, factor, k)
            changed = True
    for _ in range(4 * count):  # Rounding could make it cycle, and any feasible point is a step forward.
        size = factor.size[0]
        for i in range(size):
            step[i] = slack[members[i]]
        forward(factor.upper, size, step)
        backward(factor.upper, size, step)
        reach, blocker, bound = 1.0, -1, 0.0
        for i in range(size):
            k = members[i]
            limit = high[k] if step[i] > 0 else low[k]
            if reach * abs(step[i]) > abs(limit - moves[k]):
                reach, blocker, bound = abs((limit - moves[k]) / step[i]), i, limit
        for i in range(size):
            moves[members[i]] += reach * step[i]
            if blocker >= 0 or size < count:
                add(matrix, members[i], -reach * step[i], slack)
        if blocker >= 0:
            moves[members[blocker]], factor.holds[members[blocker]] = bound, False
            remove(factor.upper, size, blocker)
            for i in range(blocker, size - 1):
                members[i] = members[i + 1]
            factor.size[0] = size - 1
        else:
            best, most = -1, margin
            for k in range(count):
                inward = slack[k] if moves[k] <= low[k] else -slack[k]
                if inward > most and not factor.holds[k]:
                    best, most = k, inward
            if best < 0:
                break
            _release(matrix, factor, best)
        changed = True
    return changed
