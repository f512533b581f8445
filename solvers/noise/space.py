"""The space in which a picture is fitted, and the way back from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats
from solvers.noise.curves import Anscombe, Table
from solvers.noise.hot import replace_hot_pixels

# Brightness, red against blue, and green against both. The rows are orthonormal.
OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
_CHUNK = 1 << 16  # pixels, so that temporary arrays stay in cache


@dataclass(frozen=True, eq=False)
class Space:
    """Each channel goes through its root, if any, and loses its hot pixels. Then `basis` mixes them."""

    roots: tuple[Anscombe | None, ...] = field(repr=False)
    sigmas: tuple[float, ...] = field(repr=False)  # each channel's noise or texture; 0 keeps hot pixels
    basis: Floats | None = field(repr=False)
    tables: tuple[Table, ...] | None = field(repr=False)

    @property
    def opponent(self) -> bool:
        """Whether the fitted channels are brightness and two colour differences."""
        return self.basis is not None

    @property
    def stabilised(self) -> bool:
        """Whether a square root evens out the noise of any channel."""
        return any(root is not None for root in self.roots)

    @property
    def mixing(self) -> Floats | None:
        """The matrix M of the first step back: channel i is Σⱼ M[i, j]·fitted[j]. `tables` are the second."""
        return None if self.basis is None else self.basis.T

    def forward(self, planes: NDArray[Any], channel: int) -> Floats:
        """One fitted channel of (channels, slices, rows, columns), as a new array."""
        if self.basis is None:
            return self._evened(planes, channel)
        total = np.zeros(planes.shape[1:])
        for source, weight in enumerate(self.basis[channel]):
            # A weight of 0 still counts, so that a pixel missing in one colour is missing in all.
            part = self._evened(planes, source)
            part *= weight
            total += part
        return total

    def inverse(self, fitted: Sequence[Floats] | Floats, out: Floats | None = None) -> Floats:
        """The picture, as (channels, ...), from its fitted channels. `out` may be `fitted` itself."""
        if out is None:
            out = np.empty((len(fitted), *np.shape(fitted[0])))
        if out is not fitted:
            for channel, values in enumerate(fitted):
                out[channel] = values
        if self.basis is not None or self.tables is not None:
            self._restore(out)
        return out

    def _restore(self, part: Floats) -> None:
        if part[0].size > _CHUNK:
            step = max(1, _CHUNK * part.shape[1] // part[0].size)
            for start in range(0, part.shape[1], step):
                self._restore(part[:, start] if step == 1 else part[:, start : start + step])
            return
        if self.basis is not None:
            part[...] = np.einsum("ji,j...->i...", self.basis, part)
        for channel, table in enumerate(self.tables or ()):
            part[channel] = table.at(part[channel])

    def _evened(self, planes: NDArray[Any], channel: int) -> Floats:
        values = np.array(planes[channel], np.float64, order="C")
        if (root := self.roots[channel]) is not None:
            flat = values.reshape(-1)
            for start in range(0, flat.size, _CHUNK):
                flat[start : start + _CHUNK] = root(flat[start : start + _CHUNK])
        replace_hot_pixels(values, self.sigmas[channel])
        return values
