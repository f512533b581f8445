"""Dense and sparse columns behind one pair of operations, so that each kernel compiles once."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from scipy import sparse

from solvers.arrays import Floats, Ints
from solvers.regression.vectors import inner_kernel, outer_kernel


class Columns(NamedTuple):
    """Column j is ``values[starts[j]:starts[j + 1]]``, in the `rows` beside them unless it fills them all."""

    values: Floats
    rows: Any
    starts: Ints

    @classmethod
    def of(cls, X: Any) -> "Columns":
        n, p = X.shape
        if sparse.issparse(X):
            X.sort_indices()
            return cls(X.data, X.indices.astype(np.uint32), X.indptr.astype(np.intp))
        return cls(X.ravel("F"), np.empty(0, np.uint32), np.arange(p + 1) * n)


@inner_kernel
def column_dot(columns: Columns, j: int, vector: Floats) -> float:
    values, rows, starts = columns
    first, last, total = uint64(starts[j]), uint64(starts[j + 1]), 0.0
    if last - first == len(vector):
        for i in range(uint64(len(vector))):
            total += values[first + i] * vector[i]
    else:
        entry = first
        while entry < last:
            total += values[entry] * vector[rows[entry]]
            entry += uint64(1)
    return total


@inner_kernel
def column_dots(columns: Columns, chosen: Ints, count: int, vector: Floats, out: Floats) -> None:
    """The products of the first `count` of `chosen` with `vector`. Dense columns share its loads in fours."""
    values, rows, starts = columns
    tiled = 0 if len(rows) or len(values) == 0 else count - count % 4
    for k in range(0, tiled, 4):
        a, b = uint64(starts[chosen[k]]), uint64(starts[chosen[k + 1]])
        c, d = uint64(starts[chosen[k + 2]]), uint64(starts[chosen[k + 3]])
        first = second = third = fourth = 0.0
        for i in range(uint64(len(vector))):
            first += values[a + i] * vector[i]
            second += values[b + i] * vector[i]
            third += values[c + i] * vector[i]
            fourth += values[d + i] * vector[i]
        out[k], out[k + 1], out[k + 2], out[k + 3] = first, second, third, fourth
    for k in range(tiled, count):
        out[k] = column_dot(columns, chosen[k], vector)


@inner_kernel
def column_add(columns: Columns, j: int, factor: float, vector: Floats) -> None:
    values, rows, starts = columns
    first, last = uint64(starts[j]), uint64(starts[j + 1])
    if last - first == len(vector):
        for i in range(uint64(len(vector))):
            vector[i] += factor * values[first + i]
    else:
        for entry in range(first, last):
            vector[rows[entry]] += factor * values[entry]


@inner_kernel
def weighted_add(columns: Columns, j: int, factor: float, weights: Floats, vector: Floats) -> None:
    values, rows, starts = columns
    first, last = uint64(starts[j]), uint64(starts[j + 1])
    if last - first == len(vector):
        for i in range(uint64(len(vector))):
            vector[i] += factor * values[first + i] * weights[i]
    else:
        for entry in range(first, last):
            vector[rows[entry]] += factor * values[entry] * weights[rows[entry]]


@inner_kernel
def moments(columns: Columns, j: int, weights: Floats, total: float, centre: bool) -> tuple[float, float]:
    """The column's weighted mean, or 0 unless `centre`, and its weighted square about that."""
    values, rows, starts = columns
    mean = column_dot(columns, j, weights) / total if centre else 0.0
    first, last, square = uint64(starts[j]), uint64(starts[j + 1]), 0.0
    if last - first == len(weights):
        for i in range(uint64(len(weights))):
            square += weights[i] * (values[first + i] - mean) * (values[first + i] - mean)
        return mean, square
    for entry in range(first, last):
        square += weights[rows[entry]] * (values[entry] - mean) * (values[entry] - mean)
        total -= weights[rows[entry]]
    return mean, square + (total if total > 0 else 0.0) * mean * mean


@outer_kernel
def products(columns: Columns, vector: Floats, out: Floats) -> None:
    """Xᵀ·vector. BLAS threads cost more than they save here."""
    for j in range(len(out)):
        out[j] = column_dot(columns, j, vector)
