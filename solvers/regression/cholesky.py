"""The exact finish for the lasso, elastic net and garotte, on a Cholesky factor that follows the support.

Unsigned loop bounds spare numba its test for negative indices, which would stop the loops vectorising.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from solvers.arrays import Bools, Floats, Ints
from solvers.regression.vectors import add, dot, inner_kernel, outer_kernel

# A column that depends on the others gets this share of its square as a pivot. The next step is then
# long and along the null space, and ends where a coefficient reaches zero, which restores the rank.
_LEAST_PIVOT = 1e-14


class Factor(NamedTuple):
    """`upper`ᵀ·`upper` is the Gram matrix, plus the ridge, of the first `size[0]` columns in `members`."""

    upper: Floats
    members: Ints
    size: Ints
    holds: Bools
    slack: Floats
    step: Floats

    @classmethod
    def empty(cls, capacity: int, columns: int) -> "Factor":
        members, size = np.empty(capacity, np.intp), np.zeros(1, np.intp)
        upper = np.empty((capacity, capacity))
        return cls(upper, members, size, np.zeros(columns, bool), np.empty(capacity), np.empty(capacity))

    def clear(self) -> None:
        self.size[0] = 0
        self.holds[:] = False


@inner_kernel
def forward(upper: Floats, size: int, vector: Floats) -> None:
    for i in range(size):
        entry = vector[i] = vector[i] / upper[i, i]
        for j in range(uint64(i + 1), uint64(size)):
            vector[j] -= entry * upper[i, j]


@inner_kernel
def backward(upper: Floats, size: int, vector: Floats) -> None:
    for i in range(size - 1, -1, -1):
        total = 0.0
        for j in range(uint64(i + 1), uint64(size)):
            total += upper[i, j] * vector[j]
        vector[i] = (vector[i] - total) / upper[i, i]


@inner_kernel
def extend(upper: Floats, size: int, products: Floats, square: float) -> None:
    """Add a column, given its square and its `products` with those before it, which are overwritten."""
    forward(upper, size, products)
    pivot, least = square, _LEAST_PIVOT * square
    for i in range(size):
        upper[i, size] = products[i]
        pivot -= products[i] * products[i]
    upper[size, size] = math.sqrt(pivot if pivot > least else least)


@inner_kernel
def remove(upper: Floats, size: int, place: int) -> None:
    """Close the factor over column `place`, and rotate it back to triangular."""
    for i in range(size):
        for j in range(uint64(i - 1 if i > place else place), uint64(size - 1)):
            upper[i, j] = upper[i, j + uint64(1)]
    for i in range(place, size - 1):
        length = math.sqrt(upper[i, i] * upper[i, i] + upper[i + 1, i] * upper[i + 1, i])
        cos, sin = upper[i, i] / length, upper[i + 1, i] / length
        for j in range(uint64(i), uint64(size - 1)):
            above, below = upper[i, j], upper[i + 1, j]
            upper[i, j] = cos * above + sin * below
            upper[i + 1, j] = cos * below - sin * above


@inner_kernel
def finish(
    columns: Floats,
    squares: Floats,
    work: Ints,
    count: int,
    beta: Floats,
    residual: Floats,
    lam: float,
    ridge: float,
    factor: Factor,
) -> bool:
    """Minimise over the non-zero coefficients, dropping those that reach zero. False if they are too many."""
    upper, members, sizes, holds, slack, step = factor
    for w in range(count):
        j, size = work[w], sizes[0]
        if beta[j] != 0 and not holds[j]:
            if size == len(members):
                return False
            for i in range(size):
                step[i] = dot(columns, members[i], columns[j])
            extend(upper, size, step, squares[j] + ridge)
            members[size], holds[j], sizes[0] = j, True, size + 1
    size = sizes[0]
    for i in range(size):
        j = members[i]
        slack[i] = dot(columns, j, residual) - ridge * beta[j] - math.copysign(lam, beta[j])
    reach = 0.0
    while reach < 1:
        for place in range(size - 1, -1, -1):
            if beta[members[place]] == 0:
                holds[members[place]] = False
                remove(upper, size, place)
                size -= 1
                for i in range(place, size):
                    members[i], slack[i] = members[i + 1], slack[i + 1]
        for i in range(size):
            step[i] = slack[i]
        forward(upper, size, step)
        backward(upper, size, step)
        reach, blocker = 1.0, -1
        for i in range(size):
            old = beta[members[i]]
            if old * (old + reach * step[i]) < 0:
                reach, blocker = -old / step[i], i
        for i in range(size):
            old = beta[members[i]]
            new = old + reach * step[i]
            beta[members[i]] = new if i != blocker and old * new > 0 else 0.0
            slack[i] *= 1 - reach
    sizes[0] = size
    return True


@inner_kernel
def refresh(
    columns: Floats, y: Floats, starts: Ints, work: Ints, count: int, beta: Floats, residual: Floats
) -> None:
    """Compute the residual anew, free of the rounding that updates pile up."""
    for i in range(len(y)):
        residual[i] = y[i]
    for w in range(count):
        for j in range(starts[work[w]], starts[work[w] + 1]):
            if beta[j] != 0:
                add(columns, j, -beta[j], residual)


@outer_kernel
def solve_shifted(rows: Floats, vector: Floats, upper: Floats, products: Floats) -> None:
    """Overwrite `vector` with (I + rows·rowsᵀ)⁻¹·vector. `upper` and `products` are scratch."""
    for size in range(len(rows)):
        for i in range(size + 1):
            products[i] = dot(rows, i, rows[size])
        extend(upper, size, products, products[size] + 1)
    forward(upper, len(rows), vector)
    backward(upper, len(rows), vector)
