"""The data of a regression whose rows keep their own weights, and whose X may be sparse."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers.arrays import Floats
from solvers.checks import real_array
from solvers.regression.design import Design, checked_data, counted_rows, require_scale, standardised


@dataclass(frozen=True, eq=False)
class GeneralDesign(Design):
    """A `Design` whose rows are not scaled by their `weights`, all above 0, and whose intercept is fitted.

    A sparse `X` is a CSC array in which only the columns that are mostly filled are centred.
    A `logistic` y is not centred.
    """

    X: Any
    weights: Floats
    factors: Floats
    positive: bool
    logistic: bool

    @property
    def notes(self) -> tuple[str, ...]:
        # A logistic y of zeros does not make the coefficients 0.
        return super().notes[: int(self.constant.any())] if self.logistic else super().notes


def general_design(
    X: Any,
    y: ArrayLike,
    *,
    logistic: bool,
    standardize: bool,
    intercept: bool,
    weights: ArrayLike | None = None,
    factors: ArrayLike | None = None,
    positive: bool = False,
) -> GeneralDesign:
    """Check and copy the data, without the rows of weight 0."""
    X, y = checked_data(X, y)
    if logistic and (other := np.flatnonzero((y != 0) & (y != 1))).size:
        raise ValueError(f"y must be 0 or 1 for the logistic loss, not {y[other[0]]:g} at row {other[0]}")
    X, y, given = counted_rows(X, y, weights)
    row_weights = np.ones(len(y)) if given is None else given
    if logistic and intercept and y.min() == y.max():
        where = "" if given is None else " of weight above 0"
        raise ValueError(
            f"y must hold both classes for the logistic loss, but is {y[0]:g} in every row{where}"
        )
    if sparse.issparse(X):
        X, x_means, norms = _standardised_sparse(X, row_weights, intercept, standardize)
    else:
        X, x_means, norms = standardised("X", X, given, intercept, standardize)
    response, y_mean, _ = standardised("y", y[:, None], given, intercept and not logistic, False)
    scales = np.where(norms == 0, 1.0, norms) if standardize else np.ones(len(norms))
    shared = X, response[:, 0], x_means, float(y_mean[0]), scales, norms == 0, standardize, intercept
    return GeneralDesign(*shared, row_weights, _checked_factors(factors, len(norms)), positive, logistic)


def _checked_factors(factors: ArrayLike | None, p: int) -> Floats:
    if factors is None:
        return np.ones(p)
    array = real_array("penalty_factors", factors).copy()
    if array.shape != (p,):
        raise ValueError(
            f"penalty_factors must hold one value for each of the {p} columns of X, "
            f"not have shape {array.shape}"
        )
    if (bad := np.flatnonzero(~(np.isfinite(array) & (array >= 0)))).size:
        raise ValueError(
            f"penalty_factors must be finite and at least 0, not {array[bad[0]]} for column {bad[0]}"
        )
    return array


def _standardised_sparse(X: Any, weights: Floats, centre: bool, scale: bool) -> tuple[Any, Floats, Floats]:
    """`standardised`, but centring only where that at most doubles a column's entries.

    In the other columns the mean is no larger than the spread, so the solver can allow for it as it goes.
    """
    X = sparse.csc_array(X, copy=True)
    X.eliminate_zeros()
    (n, p), counts = X.shape, np.diff(X.indptr)
    full = np.flatnonzero(2 * counts > n) if centre else np.empty(0, np.intp)
    owners, entry_weights, total = np.repeat(np.arange(p), counts), weights[X.indices], weights.sum()
    means = np.bincount(owners, entry_weights * X.data, p) / total if centre else np.zeros(p)
    absent = np.maximum(total - np.bincount(owners, entry_weights, p), 0.0)
    with np.errstate(over="ignore", invalid="ignore"):
        norms = np.sqrt(
            np.bincount(owners, entry_weights * (X.data - means[owners]) ** 2, p) + absent * means**2
        )
    require_scale("X", np.abs(X.data).max(initial=0.0), np.delete(norms, full)[np.delete(counts, full) > 0])
    filled = X[:, full].tocoo()
    if scale:
        X.data /= np.where(norms > 0, norms, 1.0)[owners]
    x_means = np.zeros(p)
    if len(full):
        table = np.zeros((n, len(full)), order="F")
        table[filled.row, filled.col] = filled.data
        table, x_means[full], norms[full] = standardised("X", table, weights, True, scale)
        rest = np.delete(np.arange(p), full)
        X = sparse.hstack([X[:, rest], sparse.csc_array(table)], format="csc")
        X = sparse.csc_array(X[:, np.argsort(np.concatenate([rest, full]))])
    return X, x_means, norms
