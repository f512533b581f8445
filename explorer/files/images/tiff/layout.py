"""Maps the axes of one image in a TIFF to (slices, rows, columns, channels), and back."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import tifffile

_ROLES = {"Y": 1, "X": 2, "C": 3, "S": 3}
_PLACES = "RMP"  # tifffile's letters for tiles, mosaics and stage positions, which are separate images
_NAMES = {"Z": "Z", "T": "time", "I": "plane", "Q": "plane", "P": "position"}


@dataclass(frozen=True)
class Layout:
    """An array's `axes`, in tifffile's letters, and its `shape`. A page has `samples` values a pixel."""

    axes: str
    shape: tuple[int, ...]
    samples: int = 1
    planar: bool = False

    @classmethod
    def of(cls, series: Any) -> "Layout":
        """Axes that name no Y and X, such as "DHW", are named again after the pages that store them."""
        page, axes, shape = series.keyframe, series.axes, tuple(series.shape)
        if not axes.count("Y") == axes.count("X") == 1:
            pages = math.prod(shape) // page.size
            leading = shape[: -page.ndim] if shape[-page.ndim :] == page.shape else (pages,) * (pages > 1)
            axes, shape = "Q" * len(leading) + page.axes, leading + page.shape
        return cls(axes, shape, page.samplesperpixel, page.planarconfig == 2)

    @classmethod
    def plain(cls, slices: int, rows: int, columns: int, channels: int) -> "Layout":
        """The layout of ``Picture.y``, for a picture that came from no TIFF."""
        shape = (slices,) * (slices > 1) + (rows, columns) + (channels,) * (channels > 1)
        return cls("Z" * (slices > 1) + "YX" + "S" * (channels > 1), shape, channels)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers of slices, rows, columns and channels."""
        return tuple(math.prod(self.shape[axis] for axis in axes) for axes in self._places())

    @property
    def leading(self) -> tuple[tuple[str, int], ...]:
        """The letter and length of each axis that is flattened into the slices, the fastest last."""
        return tuple(
            (self.axes[axis], self.shape[axis]) for axis in self._places()[0] if self.shape[axis] > 1
        )

    @property
    def volume_axis(self) -> str | None:
        """The axis along which slices may fuse. Of several unnamed ones, any may be channels."""
        letters = [letter for letter, _ in self.leading if letter not in _PLACES]
        return letters[-1] if letters and (len(letters) == 1 or letters[-1] in "ZT") else None

    def depth(self, images: int) -> int | None:
        """``Picture.depth`` for so many `images` of this layout."""
        run = self.leading[-1][1] if self.volume_axis else 1
        return None if run == images * self.sizes[0] else run

    def slice_axes(self, images: int) -> tuple[tuple[str, int], ...]:
        """``Picture.axes`` for so many `images` of this layout."""
        if images == 1 and len(self.leading) == 1 and self.volume_axis in ("Z", "I", "Q"):
            return ()
        names = {**tifffile.TIFF.AXES_NAMES, **_NAMES}
        named = tuple((names.get(letter, letter), length) for letter, length in self.leading)
        return (("image", images),) * (images > 1) + named

    def length(self, letter: str) -> int:
        return math.prod(size for name, size in zip(self.axes, self.shape, strict=True) if name == letter)

    def flatten(self, array: np.ndarray) -> np.ndarray:
        return array.reshape(self.shape).transpose(self._order()).reshape(self.sizes)

    def restore(self, samples: np.ndarray) -> np.ndarray:
        """The inverse of `flatten`."""
        order = self._order()
        return samples.reshape([self.shape[axis] for axis in order]).transpose(np.argsort(order))

    def resized(self, rows: int, columns: int, channels: int) -> "Layout":
        """This layout for a picture that was turned, or whose palette, CMYK or alpha changed its channels."""
        _, (down,), (across,), colours = self._places()
        shape = list(self.shape)
        shape[down], shape[across] = rows, columns
        if channels == self.sizes[3]:
            return replace(self, shape=tuple(shape))
        kept = [axis for axis in range(len(shape)) if axis not in colours]
        axes = "".join(self._letters()[axis] for axis in kept) + "S" * (channels > 1)
        return Layout(axes, tuple(shape[axis] for axis in kept) + (channels,) * (channels > 1), channels)

    def _letters(self) -> str:
        if self.axes.endswith("QYX") and self.shape[-1] <= 4 < self.shape[-3]:
            return self.axes[:-3] + "YXS"  # an array saved with its channels last and its axes unnamed
        return self.axes

    def _places(self) -> list[list[int]]:
        """Which axes are slices, rows, columns and channels. Among the slices, Z is fastest, then time."""
        letters = self._letters()
        places = [[axis for axis, name in enumerate(letters) if _ROLES.get(name, 0) == k] for k in range(4)]
        places[0].sort(key=lambda axis: (letters[axis] not in _PLACES, "TZ".find(letters[axis])))
        return places

    def _order(self) -> list[int]:
        return [axis for axes in self._places() for axis in axes]
