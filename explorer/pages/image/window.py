"""The part of a large image that a screen can show."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

WHOLE_SIDE = 700
"""An image no larger than this goes to the browser whole."""
_SCREEN_SIDE = 560
_MARGIN = 0.08


@dataclass(frozen=True)
class Window:
    """Every `stride`-th pixel of a rectangle.

    These are true pixels and not averages, so the browser's threshold and residual are exact on them.
    """

    top: int
    bottom: int
    left: int
    right: int
    stride: int = 1

    @classmethod
    def onto(cls, shape: tuple[int, ...], zoom: tuple[float, ...] | None) -> "Window":
        rows, columns = shape[-2:]
        if max(rows, columns) <= WHOLE_SIDE:
            return cls(0, rows, 0, columns)
        left, right, top, bottom = zoom or (0, columns, 0, rows)
        spans = (*_span(top, bottom, rows, _MARGIN), *_span(left, right, columns, _MARGIN))
        side = max(min(right, columns) - max(left, 0), min(bottom, rows) - max(top, 0))
        return cls(*spans, stride=max(math.ceil(side / _SCREEN_SIDE), 1))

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
        return planes[..., self.top : self.bottom : self.stride, self.left : self.right : self.stride]

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The smallest square with the window at its centre, as (left, right, top, bottom)."""
        half = max(self.bottom - self.top, self.right - self.left) / 2
        x, y = (self.left + self.right) / 2, (self.top + self.bottom) / 2
        return x - half, x + half, y - half, y + half

    def columns(self, **images: Any) -> dict[str, list[Any]]:
        """A data source's columns that put `images` in place. Each is a sequence of channels."""
        channels = len(first := next(iter(images.values())))
        height, width = (length * self.stride for length in first[0].shape)
        place = {"x": self.left, "y": self.top, "dw": width, "dh": height}
        return {
            **{name: list(planes) for name, planes in images.items()},
            **{k: [v] * channels for k, v in place.items()},
        }


def _span(low: float, high: float, length: int, margin: float) -> tuple[int, int]:
    slack = margin * (high - low) + 1
    start = min(max(math.floor(low - slack), 0), length - 1)
    return start, max(min(math.ceil(high + slack), length), start + 1)
