"""The part of a large image that a screen can show."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

WHOLE_SIDE = 700
"""An image no larger than this goes to the browser whole."""
_FINEST = 1.25  # pixels sent for each of the screen's
_MARGIN = 0.08

Extent = tuple[float, ...]
"""(left, right, top, bottom)"""


def widened(extent: Extent, aspect: float = 1.0) -> Extent:
    """The smallest region around `extent` that is `aspect` times as wide as it is high.

    >>> widened((0, 4, 0, 2)), widened((0, 4, 0, 2), 3)
    ((0.0, 4.0, -1.0, 3.0), (-1.0, 5.0, 0.0, 2.0))
    """
    left, right, top, bottom = extent
    half, x, y = max((right - left) / aspect, bottom - top) / 2, (left + right) / 2, (top + bottom) / 2
    return x - half * aspect, x + half * aspect, y - half, y + half


@dataclass(frozen=True)
class Window:
    """A rectangle, averaged over blocks of `stride` pixels a side."""

    top: int
    bottom: int
    left: int
    right: int
    stride: int = 1

    @classmethod
    def onto(cls, shape: tuple[int, ...], visible: Extent, screen: int) -> "Window":
        """What it takes to show the region `visible` at a width of `screen` pixels."""
        rows, columns = shape[-2:]
        if max(rows, columns) <= WHOLE_SIDE:
            return cls(0, rows, 0, columns)
        left, right, top, bottom = visible
        stride = min(max(math.ceil((right - left) / screen / _FINEST), 1), max(rows, columns))
        return cls(*_span(top, bottom, rows, stride), *_span(left, right, columns, stride), stride)

    @classmethod
    def central(cls, shape: tuple[int, ...], zoom: tuple[float, ...] | None, side: int) -> "Window":
        """At most `side` adjacent pixels each way, from the middle of the zoom."""
        rows, columns = shape[-2:]
        left, right, top, bottom = zoom or (0, columns, 0, rows)

        def around(middle: float, length: int) -> tuple[int, int]:
            start = max(min(round(middle - side / 2), length - side), 0)
            return start, min(start + side, length)

        return cls(*around((top + bottom) / 2, rows), *around((left + right) / 2, columns))

    def cut(self, planes: np.ndarray) -> np.ndarray:
        """A block's mean leaves out its missing pixels."""
        part = planes[..., self.top : self.bottom, self.left : self.right]
        if self.stride == 1:
            return part
        sums = _block_sums(part, self.stride)
        if np.isnan(sums).any():
            with np.errstate(invalid="ignore"):
                return _block_sums(np.nan_to_num(part), self.stride) / _block_sums(
                    ~np.isnan(part), self.stride
                )
        sides = (np.minimum(np.arange(length, 0, -self.stride), self.stride) for length in part.shape[-2:])
        return sums / np.outer(*sides)

    @property
    def extent(self) -> Extent:
        return self.left, self.right, self.top, self.bottom

    def columns(self, **images: Any) -> dict[str, list[Any]]:
        """A data source's columns that put `images` in place. Each is a sequence of channels."""
        channels = len(first := next(iter(images.values())))
        height, width = (length * self.stride for length in first[0].shape)
        place = {"x": self.left, "y": self.top, "dw": width, "dh": height}
        return {
            **{name: list(planes) for name, planes in images.items()},
            **{k: [v] * channels for k, v in place.items()},
        }


def _span(low: float, high: float, length: int, stride: int) -> tuple[int, int]:
    """It starts and ends at whole blocks, so that the blocks stay in place while the visitor pans."""
    slack = _MARGIN * (high - low) + 1
    start = min(max(math.floor(low - slack), 0), length - 1) // stride * stride
    return start, min(max(math.ceil((high + slack) / stride) * stride, start + stride), length)


def _block_sums(values: np.ndarray, stride: int) -> np.ndarray:
    for _ in range(2):
        sums = values[..., ::stride, :].astype(float)
        for offset in range(1, min(stride, values.shape[-2])):
            rows = values[..., offset::stride, :]
            sums[..., : rows.shape[-2], :] += rows
        values = sums.swapaxes(-1, -2)
    return values
