"""A regression's data, checked and standardised, and the way back to the units of X."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers.arrays import Bools, Floats
from solvers.checks import real_array
from solvers.regression.vectors import outer_kernel

# A column whose root-mean-square spread is below this share of its level varies by rounding alone.
_ROUNDING = 4 * np.finfo(float).eps
# Beyond these norms, squares of inner products overflow or underflow.
_LARGEST, _SMALLEST = 1e70, 1e-70


@dataclass(frozen=True, eq=False)
class Design:
    """What the solvers see: `X` = (the caller's X − `x_means`) / `scales` and `y` = their y − `y_mean`.

    `X` is (n, p) float64 in Fortran order. The `constant` columns, which cannot explain anything, are
    exactly zero in it and have scale 1. Without an intercept nothing is centred, and only a column of
    zeros is constant. With weights, the means and norms are weighted, each row is multiplied by the root of
    its weight, and rows of weight 0 are left out.

    >>> design = Design.of([[0, 7], [0, 7], [2, 7], [2, 7]], [1, 1, 5, 5])
    >>> design.X[:, 0].tolist(), design.constant.tolist()
    ([-0.5, -0.5, 0.5, 0.5], [False, True])
    >>> beta, intercept = design.restore(np.array([4.0, 0.0]))
    >>> beta.tolist(), float(intercept)
    ([2.0, 0.0], 1.0)
    """

    X: Floats
    y: Floats
    x_means: Floats
    y_mean: float
    scales: Floats
    constant: Bools
    standardize: bool
    intercept: bool
    mean_weight: float = field(default=1.0, kw_only=True)

    @classmethod
    def of(
        cls,
        X: ArrayLike,
        y: ArrayLike,
        *,
        standardize: bool = True,
        intercept: bool = True,
        weights: ArrayLike | None = None,
    ) -> "Design":
        """Check and copy the data. `standardize` scales each column to unit L2 norm."""
        if sparse.issparse(X):
            raise ValueError(
                "X must be dense here: only regression_path's Lasso and ElasticNet take a sparse X"
            )
        X, y, given = counted_rows(*(shaped_data if weights is None else checked_data)(X, y), weights)
        columns, x_means, norms = standardised("X", X, given, intercept, standardize)
        response, y_mean, _ = standardised("y", y[:, None], given, intercept, False)
        if given is not None:
            columns *= np.sqrt(given)[:, None]
            response *= np.sqrt(given)[:, None]
        constant = norms == 0
        scales = np.where(constant, 1.0, norms) if standardize else np.ones(len(norms))
        return cls(
            columns,
            response[:, 0],
            x_means,
            float(y_mean[0]),
            scales,
            constant,
            standardize,
            intercept,
            mean_weight=1.0 if given is None else float(given.mean()),
        )

    def restore(self, beta: Floats, intercept: Any = 0.0) -> tuple[Floats, Any]:
        """Coefficients, (p,) or (k, p), and intercepts of a fit of `y` on `X`, in the caller's units."""
        beta = np.where(self.constant, 0.0, beta / self.scales)
        return beta, self.y_mean + intercept - beta @ self.x_means

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what is degenerate in the data."""
        notes = []
        kind = "constant" if self.intercept else "all zero"
        if count := int(self.constant.sum()):
            subject = "1 column is" if count == 1 else f"{count} columns are"
            notes.append(f"{subject} {kind}, with coefficient 0.")
        if not self.y.any():
            notes.append(f"The response is {kind}, so every coefficient is 0.")
        return tuple(notes)


def checked_data(X: Any, y: ArrayLike) -> tuple[Any, Floats]:
    """X as (n, p), CSC if sparse, and y as (n,), finite float64. They may share the caller's memory."""
    X, y = shaped_data(X, y)
    _require_finite("X", X)
    _require_finite("y", y[:, None])
    return X, y


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def counted_rows(X: Any, y: Floats, weights: ArrayLike | None) -> tuple[Any, Floats, Floats | None]:
    """X, y and a checked copy of the weights, without the rows of weight 0."""
    if weights is None:
        return X, y, None
    array = real_array("weights", weights)
    if array.shape != y.shape:
        raise ValueError(
            f"weights must hold one value for each of the {len(y)} rows of X, not have shape {array.shape}"
        )
    if (bad := np.flatnonzero(~(np.isfinite(array) & (array >= 0)))).size:
        raise ValueError(f"weights must be finite and at least 0, not {array[bad[0]]} at row {bad[0]}")
    if not (kept := np.flatnonzero(array)).size:
        raise ValueError("weights must not all be 0")
    require_scale("weights", array.max(), array.max(keepdims=True))
    return (X, y, array.copy()) if len(kept) == len(y) else (X[kept], y[kept], array[kept])


def require_scale(name: str, peak: float, norms: Floats) -> None:
    """Refuse a largest entry, or `norms` of columns that vary, whose squares cannot be summed."""
    if not max(peak, norms.max(initial=0.0)) < _LARGEST:
        raise ValueError(f"{name} is too large: sums of squares overflow near {_LARGEST:g}; rescale it")
    if norms.min(initial=1.0) < _SMALLEST:
        raise ValueError(f"{name} is too small: sums of squares underflow near {_SMALLEST:g}; rescale it")


def standardised(
    name: str, table: Floats, weights: Floats | None, centre: bool, scale: bool
) -> tuple[Floats, Floats, Floats]:
    """A standardised copy in Fortran order with constant columns zeroed, the means, and the norms."""
    columns, means, norms = _centred(name, table, centre, scale and weights is None)
    if weights is None:
        return columns, means, norms
    for _ in range(2 if centre else 0):
        shifts = weights @ columns / weights.sum()
        columns -= shifts
        means += shifts
    varying, norms = norms > 0, np.sqrt(np.einsum("ij,ij,i->j", columns, columns, weights))
    require_scale(name, 0.0, norms[varying])
    if scale:
        columns /= np.where(varying, norms, 1.0)
    return columns, means, norms


def shaped_data(X: Any, y: ArrayLike) -> tuple[Any, Floats]:
    """`checked_data`, but the values need not be finite."""
    if sparse.issparse(X):
        X = _real_sparse(X) if X.ndim == 2 else X
    elif type(X) is np.ndarray and X.flags.f_contiguous:
        X = real_array("X", np.transpose(X)).T
    else:
        X = real_array("X", X)
    y = real_array("y", y)
    if X.ndim != 2:
        raise ValueError(f"X must be a table of n rows and p columns, not of shape {X.shape}")
    if 0 in X.shape:
        raise ValueError(f"X is empty: its shape is {X.shape}")
    if y.shape != X.shape[:1]:
        raise ValueError(
            f"y must hold one value for each of the {X.shape[0]} rows of X, not have shape {y.shape}"
        )
    return X, y


def _real_sparse(X: Any) -> Any:
    X = sparse.csc_array(X)
    X = sparse.csc_array((real_array("X", X.data), X.indices, X.indptr), shape=X.shape)
    if not X.has_canonical_format:
        X = X.copy()
        X.sum_duplicates()
    return X


def _require_finite(name: str, table: Any) -> None:
    if sparse.issparse(table):
        if (bad := np.flatnonzero(~np.isfinite(table.data))).size:
            place = (
                f"row {table.indices[bad[0]]}, column {np.searchsorted(table.indptr, bad[0], 'right') - 1}"
            )
            raise ValueError(f"{name} must be finite, not {table.data[bad[0]]} at {place}")
    elif not np.isfinite(table).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        place = f"row {row}, column {column}" if name == "X" else f"row {row}"
        raise ValueError(f"{name} must be finite, not {table[row, column]} at {place}")


def _centred(name: str, table: Floats, centre: bool, scale: bool) -> tuple[Floats, Floats, Floats]:
    """`standardised` for equal weights."""
    columns = np.array(table, order="F")
    means, norms = np.empty((2, table.shape[1]))
    _standardise(columns.T, bool(centre), bool(scale), means, norms)
    if not norms.max() < _LARGEST:
        _require_finite(name, table)
        raise ValueError(f"{name} is too large: sums of squares overflow near {_LARGEST:g}; rescale it")
    if norms.min() < _SMALLEST:
        faint = norms < _SMALLEST
        peaks = np.abs(table[:, faint]).max(axis=0)
        if norms[faint].any() or np.any((peaks > 0) & (peaks < _SMALLEST)):
            raise ValueError(f"{name} is too small: sums of squares underflow near {_SMALLEST:g}; rescale it")
    return columns, means, norms


@outer_kernel
def _standardise(columns: Floats, centre: bool, scale: bool, means: Floats, norms: Floats) -> None:
    """Finish each column, a row here, while it is in the cache."""
    p, n = columns.shape
    for j in range(p):
        mean = square = 0.0
        # The second pass removes the rounding error of the first mean.
        for _ in range(2 if centre else 0):
            total = 0.0
            for i in range(n):
                total += columns[j, i]
            shift = total / n
            for i in range(n):
                columns[j, i] -= shift
            mean += shift
        for i in range(n):
            square += columns[j, i] * columns[j, i]
        norm = math.sqrt(square)
        factor = 1 / norm if scale else 1.0
        if norm <= _ROUNDING * math.sqrt(n) * abs(mean) and norm < _LARGEST:
            norm = factor = 0.0
        for i in range(n):
            columns[j, i] *= factor
        means[j], norms[j] = mean, norm
