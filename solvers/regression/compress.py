"""Replacing a tall [X y] by its triangular factor, which has the same inner products.

This is the paper's covariance update (30) in factored form: no later step costs O(n).
"""

import numpy as np

from solvers.arrays import Floats
from solvers.regression.cholesky import extend
from solvers.regression.design import Design
from solvers.regression.vectors import dot, inner, outer_kernel

# A Gram matrix squares the condition number. With a pivot below this share of its column, QR is used.
_SAFE_PIVOT = 1e-2
# Up to this n·p², BLAS threads gain little on an idle machine and lose tenfold on a busy one.
_SMALL = 1e9


def compressed(design: Design) -> tuple[Floats, Floats, float]:
    """The columns as rows, y, and a constant that together give the design's loss in few entries."""
    X, y = design.X, design.y
    n, p = X.shape
    if n <= p + 1:
        return X.T, y, 0.0
    gram, upper = np.zeros((p + 1, p + 1)), np.zeros((p + 1, p + 1))
    small = n * p * p <= _SMALL
    if not small:
        gram[:p, :p] = X.T @ X
    _factorise(X.T, y, gram, upper, small)
    with np.errstate(over="ignore"):  # after a pivot near 0, the rest can be huge
        safe = np.all(upper.diagonal() >= _SAFE_PIVOT * np.linalg.norm(upper, axis=0))
    if not safe:
        upper = np.asarray(np.linalg.qr(np.column_stack([X, y]), mode="r"))
    upper[:, np.flatnonzero(design.constant)] = 0.0
    return np.array(upper[:p, :p].T, order="C"), upper[:p, p].copy(), 0.5 * float(upper[p, p]) ** 2


@outer_kernel
def _factorise(columns: Floats, y: Floats, gram: Floats, upper: Floats, multiply: bool) -> None:
    """Fill in the lower half of the Gram matrix, the columns' part only if `multiply`, and factorise it."""
    p, n = columns.shape
    # Nine sums for six loads. At the edge a tile repeats a column.
    for a in range(0, p if multiply else 0, 3):
        b, c = a + (a + 1 < p), a + 2 * (a + 2 < p)
        for u in range(0, a + 1, 3):
            v, w = u + (u + 1 < p), u + 2 * (u + 2 < p)
            au = av = aw = bu = bv = bw = cu = cv = cw = 0.0
            for i in range(n):
                xa, xb, xc = columns[a, i], columns[b, i], columns[c, i]
                xu, xv, xw = columns[u, i], columns[v, i], columns[w, i]
                au, av, aw = au + xa * xu, av + xa * xv, aw + xa * xw
                bu, bv, bw = bu + xb * xu, bv + xb * xv, bw + xb * xw
                cu, cv, cw = cu + xc * xu, cv + xc * xv, cw + xc * xw
            gram[a, u], gram[a, v], gram[a, w] = au, av, aw
            gram[b, u], gram[b, v], gram[b, w] = bu, bv, bw
            gram[c, u], gram[c, v], gram[c, w] = cu, cv, cw
    for j in range(p):
        gram[p, j] = dot(columns, j, y)
        # A column of zeros gets a pivot of 1, which the caller takes out again.
        extend(upper, j, gram[j], gram[j, j] if gram[j, j] > 0 else 1.0)
    extend(upper, p, gram[p], inner(y, y))
