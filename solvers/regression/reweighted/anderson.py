"""Anderson acceleration makes up for an old factorisation: it mixes the iterates whose steps cancel best."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.cholesky import backward, extend, forward
from solvers.regression.vectors import add, dot, inner_kernel

_DEPTH = 12


class History(NamedTuple):
    """The last `size[0]` steps of θ, the factor of their Gram matrix, and the iterates that they led to."""

    steps: Floats
    thetas: Floats
    levels: Floats
    upper: Floats
    shares: Floats
    size: Ints

    @classmethod
    def empty(cls, n: int, groups: int) -> "History":
        steps, thetas = np.empty((2, _DEPTH, n))
        levels, upper = np.empty((_DEPTH, groups)), np.empty((_DEPTH, _DEPTH))
        return cls(steps, thetas, levels, upper, np.empty(_DEPTH), np.zeros(1, np.intp))


@inner_kernel
def mix(history: History, step: Floats, theta: Floats, levels: Floats, movable: Ints, cap: float) -> None:
    """Remember the iterate that `step` led to, and replace it by the best mixture."""
    shares, now = history.shares, history.size[0] % _DEPTH
    history.size[0] = now + 1
    for i in range(len(theta)):
        history.steps[now, i], history.thetas[now, i] = step[i], theta[i]
    for k in range(len(movable)):
        history.levels[now, k] = levels[movable[k]]
    for age in range(now + 1):
        shares[age] = dot(history.steps, age, step)
    extend(history.upper, now, shares, shares[now])
    for age in range(now + 1):
        shares[age] = 1.0
    forward(history.upper, now + 1, shares)
    backward(history.upper, now + 1, shares)
    total = 0.0
    for age in range(now + 1):
        total += shares[age]
    if not 0 < total < np.inf:  # a step of exactly 0
        history.size[0] = 0
        return
    for age in range(now):
        share = shares[age] / total
        add(history.thetas, age, share, theta)
        add(history.thetas, now, -share, theta)
        for k in range(len(movable)):
            levels[movable[k]] += share * (history.levels[age, k] - history.levels[now, k])
    for g in movable:
        levels[g] = 0.0 if levels[g] < 0 else cap if levels[g] > cap else levels[g]
