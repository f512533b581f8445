"""Filling the missing values of a dense or sparse X with column means."""

from typing import Any

import numpy as np
from scipy import sparse

from solvers.arrays import Floats


def column_means(X: Any, weights: Floats) -> Floats:
    """The weighted mean of each column without its NaNs, or 0 if it has nothing else.

    >>> column_means(np.array([[1, np.nan], [np.nan, np.nan], [4, np.nan]]), np.array([2.0, 1, 1])).tolist()
    [2.0, 0.0]
    """
    if sparse.issparse(X):
        missing = sparse.csc_array(X, copy=True)
        missing.data = np.isnan(missing.data).astype(float)
        totals = weights.sum() - missing.T @ weights
    else:
        totals = weights @ ~np.isnan(X)
    sums = filled(X, np.zeros(X.shape[1])).T @ weights
    return np.divide(sums, totals, out=np.zeros(X.shape[1]), where=totals > 0)


def filled(X: Any, values: Floats) -> Any:
    """A copy of X with each NaN replaced by its column's entry in `values`."""
    if not sparse.issparse(X):
        return np.where(np.isnan(X), values, X)
    X = sparse.csc_array(X, copy=True)
    X.data = np.where(np.isnan(X.data), np.repeat(values, np.diff(X.indptr)), X.data)
    return X
