"""The one family that holds every squared-loss penalty: its value, updates and conjugate.

A block b of coefficients costs h(b) = slope·‖b‖ + ½·ridge·(‖b‖ − knee)₊², where slope is λ√(block size).
A one-sided penalty also asks for b ≥ 0. Blocks of several columns have no ridge.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.regression.vectors import inner_kernel


class Shape(NamedTuple):
    """A member of the family. Its ridge at λ is `fixed_ridge` + λ·`ridge_per_lam`."""

    fixed_ridge: float = 0.0
    ridge_per_lam: float = 0.0
    knee: float = 0.0
    one_sided: bool = False

    def ridge(self, lam: float) -> float:
        return self.fixed_ridge + lam * self.ridge_per_lam


@inner_kernel
def value(size: float, slope: float, ridge: float, knee: float) -> float:
    """h(b) where ‖b‖ is `size`."""
    excess = size - knee if size > knee else 0.0
    return slope * size + 0.5 * ridge * excess * excess


@inner_kernel
def conjugate(pull: float, slope: float, ridge: float, knee: float) -> float:
    """The largest g·b − h(b) where ‖g‖ is `pull`. Without a ridge it is infinite beyond the slope."""
    excess = pull - slope
    return excess * (knee + 0.5 * excess / ridge) if excess > 0 else 0.0


@inner_kernel
def update(pull: float, square: float, slope: float, ridge: float, knee: float) -> float:
    """The b ≥ 0 that minimises ½·square·b² − pull·b + h(b), for a pull above the slope.

    The branch depends on the pull, not on the old coefficient as in the paper's (20).
    """
    if pull - slope <= square * knee:
        return (pull - slope) / square
    return (pull - slope + ridge * knee) / (square + ridge)


@inner_kernel
def update_block(pulls: Floats, squares: Floats, first: int, last: int, slope: float) -> None:
    """Turn `pulls`, of norm above the slope, into the minimiser for a block of orthogonal columns.

    That is bⱼ = t·pullⱼ / (t·squareⱼ + slope) with t = ‖b‖. Newton's method on t/‖b(t)‖ = 1 rises
    to the root, and for orthonormal columns its first step is the paper's (18).
    """
    size = 0.0 if slope > 0 else 1.0
    for _ in range(100 if slope > 0 else 0):
        total = decline = 0.0
        for j in range(first, last):
            divisor = size * squares[j] + slope
            term = (pulls[j] / divisor) * (pulls[j] / divisor)
            total += term
            decline += term * squares[j] / divisor
        step = total * (math.sqrt(total) - 1) / decline
        if not step > 1e-15 * size:
            break
        size += step
    for j in range(first, last):
        pulls[j] = size * pulls[j] / (size * squares[j] + slope) if squares[j] > 0 else 0.0


def proximal(
    sizes: Floats, steps: Floats, slopes: Floats, ridge: float, knee: float
) -> tuple[Floats, Floats]:
    """The norms of the minimisers of ½‖b − v‖² + step·h(b) where ‖v‖ is `sizes`, and their derivatives."""
    shrunk = np.maximum(sizes - steps * slopes, 0.0)
    rates = np.where(shrunk > knee, 1 / (1 + steps * ridge), shrunk > 0)
    return np.minimum(shrunk, knee) + rates * np.maximum(shrunk - knee, 0.0), rates
