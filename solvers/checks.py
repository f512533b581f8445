"""Argument checks shared by the public functions. Each raises a `ValueError` naming argument and cause."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats


def real_array(name: str, values: ArrayLike) -> Floats:
    """`values` as C-ordered float64, with masked entries as NaN. It may share the caller's memory."""
    try:
        array = np.asanyarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from None
    if array.dtype.kind not in "biufO":
        raise ValueError(f"{name} must hold real numbers, not {array.dtype.name}")
    try:
        return np.asarray(np.ma.filled(array.astype(np.float64, copy=False), np.nan), order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def nonnegative(name: str, value: Any) -> float:
    """`value` as a finite float that is at least 0."""
    array = real_array(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}")
    if not (math.isfinite(array) and array >= 0):
        raise ValueError(f"{name} must be a finite number of at least 0, not {value}")
    return float(array)


def positive(name: str, value: Any) -> float:
    """`value` as a finite float above 0."""
    number = nonnegative(name, value)
    if number == 0:
        raise ValueError(f"{name} must be above 0")
    return number
