"""A regression's data, checked and standardised, and the way back to the units of X."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
    zeros is constant.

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

    @classmethod
    def of(cls, X: ArrayLike, y: ArrayLike, *, standardize: bool = True, intercept: bool = True) -> "Design":
        """Check and copy the data. `standardize` scales each column to unit L2 norm."""
        X, y = _shaped(X, y)
        columns, x_means, norms = _centred("X", X, intercept, standardize)
        response, y_mean, _ = _centred("y", y[:, None], intercept, False)
        constant = norms == 0
        scales = np.where(constant, 1.0, norms) if standardize else np.ones(len(norms))
        return cls(
            columns, response[:, 0], x_means, float(y_mean[0]), scales, constant, standardize, intercept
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


def checked_data(X: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """X as (n, p) and y as (n,), finite float64. They may share the caller's memory."""
    X, y = _shaped(X, y)
    _require_finite("X", X)
    _require_finite("y", y[:, None])
    return X, y


def _shaped(X: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    by_column = type(X) is np.ndarray and X.flags.f_contiguous
    X = real_array("X", np.transpose(X)).T if by_column else real_array("X", X)
    y = real_array("y", y)
    if X.ndim != 2:
        raise ValueError(f"X must be a table of n rows and p columns, not of shape {X.shape}")
    if X.size == 0:
        raise ValueError(f"X is empty: its shape is {X.shape}")
    if y.shape != X.shape[:1]:
        raise ValueError(
            f"y must hold one value for each of the {len(X)} rows of X, not have shape {y.shape}"
        )
    return X, y


def _require_finite(name: str, table: Floats) -> None:
    if not np.isfinite(table).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        place = f"row {row}, column {column}" if name == "X" else f"row {row}"
        raise ValueError(f"{name} must be finite, not {table[row, column]} at {place}")


def _centred(name: str, table: Floats, centre: bool, scale: bool) -> tuple[Floats, Floats, Floats]:
    """A standardised copy in Fortran order with constant columns zeroed, the means, and the norms."""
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
