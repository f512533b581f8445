"""Predictions for new rows, shared by the fits and the path."""

from typing import Any

from scipy import sparse
from scipy.special import expit

from solvers.arrays import Floats
from solvers.checks import real_array


def predictions(X: Any, beta: Floats, intercept: float | Floats, logistic: bool) -> Floats:
    """intercept + X·beta for `beta` of shape (p,) or (p, k), as probabilities if `logistic`."""
    rows = X if sparse.issparse(X) else real_array("X", X)
    if rows.ndim not in (1, 2) or rows.shape[-1] != len(beta):
        raise ValueError(f"X must have {len(beta)} columns, not shape {rows.shape}")
    linear = intercept + rows @ beta
    return expit(linear) if logistic else linear
