"""Minimising a quadratic model of the loss plus an elastic net: on a Cholesky factor, or by sweeps.

The intercept is eliminated by centring each column on its mean under the model's row weights.
Arrays called `pulls`, `new` and so on have an entry for every column; only those of `work` are used.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from solvers.arrays import Floats, Ints
from solvers.regression.cholesky import Factor, backward, extend, forward, remove
from solvers.regression.general.columns import Columns, column_add, column_dot, column_dots, weighted_add
from solvers.regression.vectors import inner_kernel

_SWEEPS_PER_ROUND, _MOST_ROUNDS, _MOST_CONJUGATE = 3, 30, 200
# These shares of the diagonal keep the factor of dependent columns accurate. A step along their null space
# ends where a coefficient reaches zero, but nothing ends it among unpenalised ones.
_DAMPING, _FREE_DAMPING = 1e-12, 1e-10


class Net(NamedTuple):
    """The penalty Σ factorⱼ·(lam·|βⱼ| + ½·ridge·βⱼ²), with β ≥ 0 if `positive`."""

    factors: Floats
    lam: float
    ridge: float
    positive: bool


class Model(NamedTuple):
    """Row weights, their sum in `total[0]`, and each column's mean and square, or −1 until it is needed."""

    weights: Floats
    total: Floats
    means: Floats
    squares: Floats
    pulls: Floats
    new: Floats
    signs: Floats
    row_scratch: Floats
    column_scratch: Floats
    support: Ints

    @classmethod
    def empty(cls, n: int, p: int) -> "Model":
        means, squares, pulls, new, signs = np.zeros((5, p))
        scratch = np.zeros((2, n)), np.zeros((4, p)), np.empty(p, np.intp)
        return cls(np.zeros(n), np.zeros(1), means, squares, pulls, new, signs, *scratch)


@inner_kernel
def violation(net: Net, j: int, beta: float, pull: float) -> float:
    """How far the pull on column j is from those at which `beta` is optimal."""
    slope = net.lam * net.factors[j]
    if beta != 0:
        return abs(pull - net.ridge * net.factors[j] * beta - math.copysign(slope, beta))
    return (pull if net.positive else abs(pull)) - slope


@inner_kernel
def admit(columns: Columns, model: Model, net: Net, factor: Factor, j: int) -> None:
    """Add column j to the factor."""
    size, weighted, mean = factor.size[0], model.row_scratch[0], model.means[j]
    for i in range(len(weighted)):
        weighted[i] = -mean * model.weights[i]
    weighted_add(columns, j, 1.0, model.weights, weighted)
    column_dots(columns, factor.members, size, weighted, factor.step)
    # This sum is 0 but for rounding, which matters where a few rows carry nearly all the weight.
    total = 0.0
    for i in range(len(weighted)):
        total += weighted[i]
    for i in range(size):
        factor.step[i] -= model.means[factor.members[i]] * total
    damping = _DAMPING if net.lam * net.factors[j] > 0 else _FREE_DAMPING
    extend(factor.upper, size, factor.step, model.squares[j] * (1 + damping) + net.ridge * net.factors[j])
    factor.members[size], factor.holds[j], factor.size[0] = j, True, size + 1


@inner_kernel
def factored_minimum(model: Model, net: Net, factor: Factor) -> None:
    """Minimise over the factor's columns, each keeping to its `signs`, and drop those that reach zero."""
    upper, members, sizes, holds, slack, step = factor
    new, signs, size = model.new, model.signs, sizes[0]
    for i in range(size):
        j = members[i]
        slack[i] = model.pulls[j] - net.factors[j] * (net.ridge * new[j] + net.lam * signs[j])
    while True:
        for i in range(size):
            step[i] = slack[i]
        forward(upper, size, step)
        backward(upper, size, step)
        reach, blocker = 1.0, -1
        for i in range(size):
            if signs[members[i]] * (new[members[i]] + reach * step[i]) < 0:
                reach, blocker = -new[members[i]] / step[i], i
        for i in range(size):
            j = members[i]
            new[j] += reach * step[i]
            if i == blocker or signs[j] * new[j] < 0:
                new[j] = 0.0
            slack[i] *= 1 - reach
        if blocker < 0:
            break
        holds[members[blocker]] = False
        remove(upper, size, blocker)
        size -= 1
        for i in range(blocker, size):
            members[i], slack[i] = members[i + 1], slack[i + 1]
    sizes[0] = size


@inner_kernel
def swept_minimum(
    columns: Columns, model: Model, net: Net, work: Ints, residual: Floats, allowed: Floats, slack: float
) -> None:
    """Minimise until no violation exceeds `slack` times its `allowed`. `residual` is overwritten.

    Sweeps settle which coefficients are zero, and conjugate gradients replace their slow tail.
    """
    new, means, squares, weights = model.new, model.means, model.squares, model.weights
    for _ in range(_MOST_ROUNDS):
        total = 0.0
        for i in range(len(residual)):
            total += residual[i]
        worst = 0.0
        for _ in range(_SWEEPS_PER_ROUND):
            worst = 0.0
            for j in work:
                pull = column_dot(columns, j, residual) - means[j] * total
                excess = violation(net, j, new[j], pull)
                if excess > 0 and squares[j] > 0 and (new[j] != 0 or excess > 0.01 * allowed[j]):
                    if excess > worst * allowed[j]:
                        worst = excess / allowed[j]
                    target = pull + squares[j] * new[j]
                    size = (target if net.positive else abs(target)) - net.lam * net.factors[j]
                    size = size / (squares[j] + net.ridge * net.factors[j]) if size > 0 else 0.0
                    change = math.copysign(size, target) - new[j]
                    weighted_add(columns, j, -change, weights, residual)
                    total -= change * means[j] * model.total[0]
                    new[j] += change
            if worst <= slack:
                return
        _conjugate_gradients(columns, model, net, work, residual, total, 0.3 * slack / worst)


@inner_kernel
def _conjugate_gradients(
    columns: Columns, model: Model, net: Net, work: Ints, residual: Floats, total: float, enough: float
) -> None:
    """Lower the model over the non-zero coefficients, until its gradient has shrunk by `enough`.

    A coefficient that would change sign stops at zero. Many that would end the search early.
    """
    new, means, weights, support = model.new, model.means, model.weights, model.support
    scratch, image = model.column_scratch, model.row_scratch[0]
    slack, direction, step, inverse = scratch[0], scratch[1], scratch[2], scratch[3]
    size, norm = 0, 0.0
    for j in work:
        if new[j] != 0:
            ridge = net.ridge * net.factors[j]
            pull = column_dot(columns, j, residual) - means[j] * total
            slack[size] = pull - ridge * new[j] - math.copysign(net.lam * net.factors[j], new[j])
            inverse[size], step[size], support[size] = 1 / (model.squares[j] + ridge), 0.0, j
            direction[size] = slack[size] * inverse[size]
            norm += slack[size] * direction[size]
            size += 1
    first_norm = norm
    for turn in range(_MOST_CONJUGATE):
        if not norm > enough * enough * first_norm:
            break
        curvature = _image(columns, model, size, direction, image)
        for k in range(size if net.ridge else 0):
            curvature += net.ridge * net.factors[support[k]] * direction[k] * direction[k]
        if not curvature > 0:
            break
        length, old_norm, norm = norm / curvature, norm, 0.0
        for k in range(size):
            product = column_dot(columns, support[k], image)
            if net.ridge:
                product += net.ridge * net.factors[support[k]] * direction[k]
            slack[k] -= length * product
        for k in range(uint64(size)):
            step[k] += length * direction[k]
            norm += slack[k] * slack[k] * inverse[k]
        for k in range(uint64(size)):
            direction[k] = slack[k] * inverse[k] + norm / old_norm * direction[k]
        if turn % 4 == 3:  # stop once clipping would undo more than further steps can gain
            clipped = 0.0
            for k in range(size):
                end = new[support[k]] + step[k]
                if end * new[support[k]] < 0:
                    clipped += end * end / inverse[k]
            if clipped > 4 * norm:
                break
    for _ in range(12):
        gain = 0.0
        for k in range(size):
            j = support[k]
            old = new[j]
            change = direction[k] = step[k] if (old + step[k]) * old > 0 else -old
            slope = math.copysign(net.lam, old) + net.ridge * (old + 0.5 * change)
            gain += change * (column_dot(columns, j, residual) - means[j] * total - net.factors[j] * slope)
            step[k] *= 0.5
        if gain > 0.5 * _image(columns, model, size, direction, image):
            for k in range(size):
                new[support[k]] += direction[k]
            for i in range(len(weights)):
                residual[i] -= image[i]
            return


@inner_kernel
def _image(columns: Columns, model: Model, size: int, direction: Floats, image: Floats) -> float:
    """Put the row weights times the centred fit of `direction` in `image`. Return its weighted square."""
    for i in range(len(image)):
        image[i] = 0.0
    mean = square = 0.0
    for k in range(size):
        column_add(columns, model.support[k], direction[k], image)
        mean += direction[k] * model.means[model.support[k]]
    for i in range(len(image)):
        square += model.weights[i] * (image[i] - mean) * (image[i] - mean)
        image[i] = model.weights[i] * (image[i] - mean)
    return square
