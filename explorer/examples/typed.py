"""Data that is typed in, and so travels in a link."""

import re

import numpy as np
from numpy.typing import ArrayLike

from explorer.data import Picture, Signal
from solvers.arrays import Floats


def as_text(values: ArrayLike) -> str:
    """
    >>> as_text([[1, 2.5], [3, 4]])
    '1,2.5;3,4'
    """
    return ";".join(",".join(f"{value:.10g}" for value in row) for row in np.atleast_2d(values))


def typed_signal(values: str) -> Signal:
    y = _numbers(values.replace(";", ","))
    return Signal(np.arange(1.0, y.size + 1), y)


def typed_picture(values: str) -> Picture:
    rows = [_numbers(row) for row in values.strip("; ").split(";")]
    if len({row.size for row in rows}) > 1:
        raise ValueError(f"the rows have different lengths: {', '.join(str(row.size) for row in rows)}")
    y = np.array(rows)
    if not np.isfinite(y).any():
        raise ValueError("there is no finite value")
    low, high = float(np.nanmin(y)), float(np.nanmax(y))
    return Picture(y, (low, high if high > low else low + 1))


def _numbers(text: str) -> Floats:
    numbers = []
    for word in re.findall(r"[^\s,]+", text.replace("−", "-")):
        try:
            numbers.append(float(word))
        except ValueError:
            raise ValueError(f"“{word[:20]}” is not a number; separate the values with commas") from None
    return np.array(numbers)
