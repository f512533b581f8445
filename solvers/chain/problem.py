"""A signal in the form that the kernels take."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers import checks
from solvers.arrays import Floats, Ints

_WIDEST_WEIGHT_RATIO = 1e100


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """`array`, made read-only."""
    array.flags.writeable = False
    return array


def binary_unit(size: float) -> float:
    """A power of two near `size`: dividing by it rounds nothing."""
    return math.ldexp(1.0, max(math.frexp(size)[1] - 1, -1000))


@dataclass(frozen=True, eq=False)
class Chain:
    """A private, read-only copy of a signal, with its missing points taken out.

    `values` and `weights` hold the observed points, and each ``values[bounds[c]:bounds[c + 1]]`` is linked.
    The weights are the caller's divided by `weight_unit`, so that their products stay in range.
    """

    y: Floats
    values: Floats
    weights: Floats | None
    weight_unit: float
    bounds: Ints
    peak: float

    @classmethod
    def checked(cls, y: Floats, weights: ArrayLike | None, breaks: ArrayLike | None) -> Self:
        """The chain of a one-axis `y` and the caller's unchecked `weights` and `breaks`."""
        y = frozen(y.copy())
        peak, missing = checks.data_peak(y)
        weights = checks.observation_weights(weights, y)
        starts = checks.break_indices(breaks, y.size)
        values, unit = y, 1.0
        if missing:
            holes = np.isnan(y)
            values = frozen(y[~holes])
            weights = None if weights is None else weights[~holes]
            starts = starts - np.searchsorted(np.flatnonzero(holes), starts)
        if weights is not None:
            heaviest = float(weights.max())
            if heaviest / _WIDEST_WEIGHT_RATIO > weights.min():
                raise ValueError(
                    f"weights must lie within a factor of {_WIDEST_WEIGHT_RATIO:g} of each other; "
                    "to leave a point out, put NaN in y"
                )
            unit = binary_unit(heaviest)
            weights = frozen(weights / unit)
        return cls(y, values, weights, unit, frozen(np.union1d(starts, [0, values.size])), peak)

    @cached_property
    def observed(self) -> Ints:
        """The index in y of each of `values`."""
        return frozen(np.flatnonzero(~np.isnan(self.y)))

    def kernel_lam2(self, lam2: float) -> float:
        """`lam2` in the units of `weights`, capped at a finite value by which every chain has fused."""
        return min(lam2 / self.weight_unit, 4.0 * self.peak * self.values.size)

    def spread(self, compact: NDArray[Any], fill: float) -> NDArray[Any]:
        """An entry for each point of y, from one for each observed point."""
        if self.values is self.y:
            return compact
        full = np.full(self.y.size, fill, compact.dtype)
        full[self.observed] = compact
        return full

    def gather(self, full: Floats) -> Floats:
        """The entries of the observed points, read-only."""
        return frozen(full.view() if self.values is self.y else full[self.observed])

    def jumps(self, compact: Floats) -> Floats:
        """Each observed point's successor minus itself, and 0 across a break."""
        jumps = np.diff(compact)
        jumps[self.bounds[1:-1] - 1] = 0.0
        return jumps
