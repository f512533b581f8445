"""Matrix products and Cholesky factors in tiles. Unlike BLAS threads, they lose nothing on a busy machine."""

import math

from numpy import uint64

from solvers.arrays import Floats
from solvers.regression.vectors import inner_kernel

_ROWS_IN_CACHE = 48


@inner_kernel
def multiply(
    out: Floats,
    left: Floats,
    right: Floats,
    rows: tuple[int, int],
    columns: tuple[int, int],
    length: int,
    sign: float,
    triangular: bool,
) -> None:
    """Add sign·left[i, :length]·right[j, :length] to out[i, j], at least for j ≤ i if `triangular`."""
    for a in range(rows[0], rows[1], 3):
        # Nine sums for six loads. At the edge a tile repeats a row.
        b, c = a + (a + 1 < rows[1]), a + 2 * (a + 2 < rows[1])
        for u in range(columns[0], a + 3 if triangular and a + 3 < columns[1] else columns[1], 3):
            v, w = u + (u + 1 < columns[1]), u + 2 * (u + 2 < columns[1])
            au = av = aw = bu = bv = bw = cu = cv = cw = 0.0
            for i in range(uint64(length)):
                xa, xb, xc = left[a, i], left[b, i], left[c, i]
                xu, xv, xw = right[u, i], right[v, i], right[w, i]
                au, av, aw = au + xa * xu, av + xa * xv, aw + xa * xw
                bu, bv, bw = bu + xb * xu, bv + xb * xv, bw + xb * xw
                cu, cv, cw = cu + xc * xu, cv + xc * xv, cw + xc * xw
            # All are read before any is written, so that a repeated entry is added to only once.
            au, av, aw = out[a, u] + sign * au, out[a, v] + sign * av, out[a, w] + sign * aw
            bu, bv, bw = out[b, u] + sign * bu, out[b, v] + sign * bv, out[b, w] + sign * bw
            cu, cv, cw = out[c, u] + sign * cu, out[c, v] + sign * cv, out[c, w] + sign * cw
            out[a, u], out[a, v], out[a, w] = au, av, aw
            out[b, u], out[b, v], out[b, w] = bu, bv, bw
            out[c, u], out[c, v], out[c, w] = cu, cv, cw


@inner_kernel
def eliminate(rows: Floats, first: int, last: int, lower: Floats, size: int, factorise: bool) -> None:
    """Replace each of `rows[first:last]` by lower⁻¹·row.

    With `factorise`, `rows` is `lower` itself: a matrix's lower half, which becomes its Cholesky factor.
    """
    for top in range(first, last, _ROWS_IN_CACHE):
        bottom = top + _ROWS_IN_CACHE if top + _ROWS_IN_CACHE < last else last
        width = bottom if factorise else size
        for left in range(0, width, 3):
            right = left + 3 if left + 3 < width else width
            span = left if factorise and left > top else top, bottom
            multiply(rows, rows, lower, span, (left, right), left, -1.0, factorise)
            for j in range(left, right):
                start = top
                if factorise and j >= top:
                    for k in range(left, j):
                        lower[j, j] -= lower[j, k] * lower[j, k]
                    lower[j, j], start = math.sqrt(lower[j, j]), j + 1
                for k in range(left, j):
                    share = lower[j, k]
                    for i in range(uint64(start), uint64(bottom)):
                        rows[i, j] -= share * rows[i, k]
                share = 1 / lower[j, j]
                for i in range(uint64(start), uint64(bottom)):
                    rows[i, j] *= share


@inner_kernel
def solve_lower(lower: Floats, vector: Floats) -> None:
    """Replace `vector` by lower⁻¹·vector."""
    for i in range(len(vector)):
        total = 0.0
        for j in range(uint64(i)):
            total += lower[i, j] * vector[j]
        vector[i] = (vector[i] - total) * (1 / lower[i, i])


@inner_kernel
def solve_transposed(lower: Floats, vector: Floats) -> None:
    """Replace `vector` by lower⁻ᵀ·vector."""
    for i in range(len(vector) - 1, -1, -1):
        entry = vector[i] = vector[i] * (1 / lower[i, i])
        for j in range(uint64(i)):
            vector[j] -= entry * lower[i, j]
