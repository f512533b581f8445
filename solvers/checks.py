"""Argument checks shared by the public functions. Each raises a `ValueError` naming argument and cause."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Bools, Floats, Ints

_LARGEST_DATUM = 1e280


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
    except (TypeError, ValueError, OverflowError) as error:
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


def count(name: str, value: Any) -> int:
    """`value` as a whole number of at least 1."""
    number = real_array(name, value)
    if isinstance(value, bool) or number.ndim or not (number >= 1 and float(number).is_integer()):
        raise ValueError(f"{name} must be a whole number of at least 1, not {value}")
    return int(number)


def per_axis(name: str, value: Any, ndim: int) -> tuple[float, ...]:
    """One finite, non-negative float for each of `ndim` axes, from that many or from one for all."""
    array = real_array(name, value)
    if array.shape not in ((), (ndim,)):
        raise ValueError(f"{name} must be one number or one per axis ({ndim}), not of shape {array.shape}")
    return tuple(nonnegative(name, number) for number in np.broadcast_to(array, ndim))


def data_peak(y: Floats) -> tuple[float, bool]:
    """The largest |y| and whether any of y is missing, having checked that y can be fitted."""
    if y.size == 0:
        raise ValueError(f"y is empty: its shape is {y.shape}")
    high = y.max()
    missing = math.isnan(high)
    if missing:
        high = np.fmax.reduce(y, axis=None)
    peak = float(max(high, -np.fmin.reduce(y, axis=None)))
    if math.isnan(peak):
        raise ValueError("y has no observed value: it is all NaN")
    if math.isinf(peak):
        raise ValueError(f"y is infinite at index {_first(np.isinf(y))}; use NaN for a missing value")
    if peak > _LARGEST_DATUM:
        raise ValueError(f"y reaches {peak:.3g}, and sums overflow above {_LARGEST_DATUM:g}; rescale it")
    return peak, missing


def observation_weights(weights: ArrayLike | None, y: Floats) -> Floats | None:
    """`weights` in y's shape, finite and positive. Those of missing points are ignored and become 1."""
    if weights is None:
        return None
    array = real_array("weights", weights)
    if array.shape != y.shape:
        raise ValueError(f"weights must have the shape of y, {y.shape}, not {array.shape}")
    array = np.where(np.isnan(y), 1.0, array)
    if not (array.min() > 0 and array.max() < math.inf):
        index = _first(~(np.isfinite(array) & (array > 0)))
        raise ValueError(
            f"weights must be finite and above 0 where y is observed, not {array[index]} at index {index}; "
            "to leave a point out, put NaN in y"
        )
    return array


def break_indices(breaks: ArrayLike | None, length: int) -> Ints:
    """`breaks` as indices into a signal of `length` points, in the order given."""
    if breaks is None:
        return np.empty(0, np.intp)
    array = real_array("breaks", breaks)
    if array.ndim > 1:
        raise ValueError(f"breaks must be a list of indices, not an array of shape {array.shape}")
    if np.asarray(breaks).dtype == bool:
        raise ValueError("breaks must be indices, not booleans; np.flatnonzero converts a mask")
    array = array.ravel()
    if (fractional := array[array != np.floor(array)]).size:
        raise ValueError(f"breaks must be whole numbers, not {fractional[0]}")
    if (outside := array[(array < 0) | (array >= length)]).size:
        raise ValueError(f"breaks must be indices of y, from 0 to {length - 1}, not {outside[0]:.0f}")
    return array.astype(np.intp)


def _first(mask: Bools) -> int | tuple[int, ...]:
    index = tuple(int(i) for i in np.unravel_index(mask.argmax(), mask.shape))
    return index[0] if mask.ndim == 1 else index
