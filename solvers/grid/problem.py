"""An image or volume as the kernels see it: flat, rescaled, with one bit for each edge.

Pixel i is linked to pixel i + strides[a] when bit a of links[i] is set. Borders, missing pixels and
unpenalised axes only clear bits, so no kernel treats them apart.

The edge carries lam[a]·flow[a, pad + i] into pixel i, with flow in [−1, 1] and 0 where there is no link.
The pad = strides[0] leading zeros let every pixel read the edges behind it.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from solvers.arrays import Bools, Floats
from solvers.jit import kernel

Reals = NDArray[np.floating]
Links = NDArray[np.uint8]
# Unsigned, like the kernels' indices: numba's test for a negative index would stop loops vectorising.
Strides = tuple[Any, ...]

_SAMPLE = 2**12
_PAGE = 4096
_STAGGER = itertools.cycle(range(0, 5 * 832, 832))


@dataclass(frozen=True, eq=False)
class Problem:
    """The caller's problem with y·unit for y and w·weight_unit for w. Powers of two keep that exact."""

    shape: tuple[int, ...]
    strides: Strides
    y: Floats  # `centre` where missing
    weights: Floats | None
    missing: Bools | None
    links: Links
    lam: tuple[float, ...]
    unit: float
    weight_unit: float
    centre: float  # the weighted mean
    spread: float  # the largest distance of a value from `centre`
    capped: bool  # a penalty was lowered, so the objective holds only for a fit that is flat along its axis

    @property
    def pad(self) -> int:
        return int(self.strides[0])

    @property
    def axes(self) -> list[int]:
        """The axes whose edges are penalised."""
        return [axis for axis, length in enumerate(self.shape) if length > 1 and self.lam[axis] > 0]

    @property
    def is_divided(self) -> bool:
        """Whether the grid may fall into unlinked pieces."""
        return self.missing is not None or len(self.axes) < sum(length > 1 for length in self.shape)

    @cached_property
    def strength(self) -> float:
        """λ2 over a typical step in the data, on the axis where that is least. Groups widen with it."""
        skip, least = self.y.size // _SAMPLE | 1, math.inf
        for axis in self.axes:
            stride = int(self.strides[axis])
            step = float(np.abs(self.y[stride::skip] - self.y[:-stride:skip]).mean())
            least = min(least, self.lam[axis] / step if step else math.inf)
        return least

    @property
    def nbytes(self) -> int:
        return sum(a.nbytes for a in (self.y, self.weights, self.missing, self.links) if a is not None)

    def zero_flow(self, dtype: DTypeLike) -> Reals:
        return aligned_zeros((len(self.shape), self.pad + self.y.size), dtype)


def pose(y: Floats, lam2: tuple[float, ...], weights: Floats | None) -> Problem:
    """Copy and rescale the data, so that no square overflows and the caller may reuse its arrays."""
    shape, values = y.shape, y.ravel()
    low, high = float(values.min()), float(values.max())
    missing = None
    if math.isnan(low):
        missing = np.isnan(values)
        low, high = (0.0, 0.0) if missing.all() else (float(np.nanmin(values)), float(np.nanmax(values)))
    unit = _unit(max(-low, high))
    values = values * unit

    weight_unit = 1.0
    if weights is not None:
        weights = weights.ravel() if missing is None else np.where(missing, np.nan, weights.ravel())
        weight_unit = _unit(float(np.fmax.reduce(weights, initial=0.0)))
        weights = np.nan_to_num(weights * weight_unit, copy=False, nan=1.0)
        np.maximum(weights, np.finfo(float).tiny, out=weights)

    present = slice(None) if missing is None else ~missing
    centre = low * unit
    if high > low:
        centre = float(np.average(values[present], weights=None if weights is None else weights[present]))
    if missing is not None:
        values[missing] = centre
    spread = max(high * unit - centre, centre - low * unit)
    lam, capped = _penalties(lam2, unit, weight_unit, values.size, spread)
    strides = tuple(np.uint64(math.prod(shape[axis + 1 :])) for axis in range(len(shape)))
    links = link(shape, missing, [penalty > 0 for penalty in lam])
    return Problem(
        shape, strides, values, weights, missing, links, lam, unit, weight_unit, centre, spread, capped
    )


def repose(old: Problem, y: Floats, lam2: tuple[float, ...], weights: Floats | None) -> Problem:
    """The same as `pose`, but sharing the arrays of `old` if only the size of λ2 has changed."""
    if weights is None and old.weights is None and old.missing is None and y.shape == old.shape:
        lam, capped = _penalties(lam2, old.unit, old.weight_unit, y.size, old.spread)
        values = y.ravel()
        values.flags.writeable = False  # numba would compile each kind separately
        if [p > 0 for p in lam] == [p > 0 for p in old.lam] and not _count_changes(values, old.unit, old.y):
            return replace(old, lam=lam, capped=capped)
    return pose(y, lam2, weights)


def _penalties(
    lam2: tuple[float, ...], unit: float, weight_unit: float, size: int, spread: float
) -> tuple[tuple[float, ...], bool]:
    """λ2 in the problem's units, and whether it was capped."""
    # No edge needs to carry more than all the data, so a larger penalty has the same solution.
    ceiling = 4 * size * spread
    lam = tuple(min(penalty * unit * weight_unit, ceiling) for penalty in lam2)
    return lam, ceiling in lam


@kernel
def _count_changes(y: Floats, unit: float, scaled: Floats) -> int:
    changes = 0
    for i in range(np.uint64(y.size)):
        changes += y[i] * unit != scaled[i]
    return changes


def link(shape: tuple[int, ...], missing: Bools | None, linked_axes: list[bool]) -> Links:
    """The edge bits of a grid whose `missing` pixels have no edges."""
    links = np.zeros(shape, np.uint8)
    for axis in np.flatnonzero(linked_axes).tolist():
        tail, head = ends(axis)
        bit = np.uint8(1 << axis)
        if missing is None:
            links[tail] |= bit
        else:
            holes = missing.reshape(shape)
            links[tail] |= bit * ~(holes[tail] | holes[head])
    return links.ravel()


def ends(axis: int) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """Indices of the first and of the second pixel of every edge along `axis`."""
    before = (slice(None),) * axis
    return (*before, slice(None, -1)), (*before, slice(1, None))


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> Reals:
    """An array that starts on a cache line, so that a vector load does not straddle two.

    Successive arrays start at different places in a page, or their pixels would compete for a cache set.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.empty(size + _PAGE, np.uint8)
    start = (next(_STAGGER) - memory.ctypes.data) % _PAGE
    return memory[start : start + size].view(dtype).reshape(shape)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Reals:
    array = aligned_empty(shape, dtype)
    array.view(np.uint8).fill(0)
    return array


@kernel(inline="always")
def inflow(flow: Reals, lam: tuple[Any, ...], strides: Strides, i: Any) -> Any:
    """What the edges carry into pixel i, in the precision of `lam`."""
    edge = i + strides[0]
    total = lam[0] * flow[0, edge] - lam[0] * flow[0, i]
    for axis in range(1, len(strides)):
        total += lam[axis] * flow[axis, edge] - lam[axis] * flow[axis, edge - strides[axis]]
    return total


@kernel(inline="always")
def across(links: Links, strides: Strides, i: Any, way: int) -> int:
    """The pixel linked to i along axis way // 2, forwards if `way` is even; or −1."""
    axis = way >> 1
    j = i - np.int64(strides[axis]) if way & 1 else i + np.int64(strides[axis])
    return j if j >= 0 and links[np.uint64(min(i, j))] >> axis & 1 else -1


def _unit(magnitude: float) -> float:
    """The power of two that brings `magnitude` near 1."""
    return math.ldexp(1.0, -max(-1000, min(1000, math.frexp(magnitude)[1])))
