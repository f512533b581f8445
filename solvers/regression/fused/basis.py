"""The active intervals, with a QR factorisation of their summed columns that is updated, never rebuilt."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit import kernel

# These allocate nothing and are called only by other kernels, which saves much of the time to compile.
inner = kernel(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, fastmath={"reassoc", "contract"})


class Basis(NamedTuple):
    """Entry k belongs to the k-th active interval. The entry after the last one holds a newcomer."""

    size: Ints  # one number: how many are active
    intervals: Ints
    heights: Floats
    costs: Floats
    norms: Floats  # the sum of the norms of the interval's columns
    q: Floats  # orthonormal rows
    r: Floats  # row k is column k of the triangular factor
    along: Floats  # q @ y
    work: Floats

    @classmethod
    def empty(cls, n: int, p: int) -> "Basis":
        room = min(n, p) + 1
        heights, costs, norms, along, work = np.zeros((5, room))
        q, r = np.zeros((room, n)), np.zeros((room, room))
        size, intervals = np.zeros(1, np.int64), np.zeros((room, 3), np.int64)
        return cls(size, intervals, heights, costs, norms, q, r, along, work)


@inner
def dot(rows: Floats, k: int, vector: Floats, length: int) -> float:
    """The product of the first `length` entries of ``rows[k]`` and `vector`."""
    total = 0.0
    for i in range(length):
        total += rows[k, i] * vector[i]
    return total


@inner
def add(rows: Floats, k: int, vector: Floats, length: int, factor: float) -> None:
    """Add `factor` times the first `length` entries of ``rows[k]`` to `vector`."""
    for i in range(length):
        vector[i] += factor * rows[k, i]


@inner
def back_substitute(r: Floats, size: int, vector: Floats) -> None:
    """Replace `vector` by R⁻¹·vector."""
    for k in range(size - 1, -1, -1):
        vector[k] /= r[k, k]
        add(r, k, vector, k, -vector[k])


@inner
def orthogonalise(q: Floats, r: Floats, size: int, column: Floats) -> float:
    """Move the part of `column` that `q` spans into ``r[size]``. Returns the norm of the rest."""
    for k in range(size):
        r[size, k] = 0.0
    for _ in range(2):  # once is not enough for nearly collinear columns
        for k in range(size):
            share = dot(q, k, column, column.size)
            r[size, k] += share
            add(q, k, column, column.size, -share)
    square = 0.0
    for i in range(column.size):
        square += column[i] * column[i]
    return math.sqrt(square)


@inner
def remove(basis: Basis, gone: int) -> None:
    """Drop an active interval, and rotate the factor back to a triangle. The newcomer moves down too."""
    size, q, r, along = basis.size[0], basis.q, basis.r, basis.along
    for k in range(gone, size):
        basis.heights[k], basis.costs[k] = basis.heights[k + 1], basis.costs[k + 1]
        basis.norms[k] = basis.norms[k + 1]
        for i in range(3):
            basis.intervals[k, i] = basis.intervals[k + 1, i]
    for k in range(gone, size - 1):
        for i in range(k + 2):
            r[k, i] = r[k + 1, i]
    for k in range(gone, size - 1):
        length = math.hypot(r[k, k], r[k, k + 1])
        cos, sin = r[k, k] / length, r[k, k + 1] / length
        for j in range(k, size - 1):
            r[j, k], r[j, k + 1] = cos * r[j, k] + sin * r[j, k + 1], cos * r[j, k + 1] - sin * r[j, k]
        for i in range(q.shape[1]):
            q[k, i], q[k + 1, i] = cos * q[k, i] + sin * q[k + 1, i], cos * q[k + 1, i] - sin * q[k, i]
        along[k], along[k + 1] = cos * along[k] + sin * along[k + 1], cos * along[k + 1] - sin * along[k]
    basis.size[0] = size - 1
