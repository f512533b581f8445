"""The checked problem: one point for each distinct position, less each chain's line, scaled to about 1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints

# Differences below this share of the data's size are rounding error.
ROUNDING = 8 * float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Problem:
    """What the kernels solve (`x`, `y`, `w`, `starts`), and the way back to the caller's rows and units."""

    x: Floats  # strictly rising within a chain
    y: Floats
    w: Floats
    starts: Ints  # each chain's first point, then the number of points
    size: int  # of the caller's y
    rows: Ints  # the observed rows
    row_starts: Ints  # each point's first entry in `rows`, then their number
    line: Floats  # what was taken from y at each point, in the caller's units
    line_slope: Floats  # for each chain, in the caller's units of y for one of `x`
    direction: Floats  # for each chain: −1 if the caller's positions fall, else 1
    scatter: float  # ½Σw(y − mean)² among rows that share a position, which no fit can lower
    resolution: float  # the rounding error of `y`
    x_unit: float
    y_unit: float
    w_unit: float

    def scaled_lam(self, lam: float) -> float:
        return lam / self.y_unit / self.x_unit / self.w_unit

    def caller_lam(self, lam: float) -> float:
        return lam * self.y_unit * self.x_unit * self.w_unit


def posed(y: ArrayLike, x: ArrayLike | None, weights: ArrayLike | None, breaks: ArrayLike | None) -> Problem:
    """Check the arguments of `trend_filter`, and bring them to the kernels' form."""
    data = checks.real_array("y", y)
    if data.ndim != 1:
        raise ValueError(f"y must have one axis, not {data.ndim}")
    peak, _ = checks.data_peak(data)
    given = checks.observation_weights(weights, data)
    rows = np.flatnonzero(~np.isnan(data))
    opens = np.zeros(rows.size + 1, np.bool_)
    opens[np.searchsorted(rows, checks.break_indices(breaks, data.size))] = True
    opens[[0, -1]] = True
    at, direction = _rising_positions(x, data.size, rows, np.flatnonzero(opens))

    w = np.ones(rows.size) if given is None else given[rows]
    w_unit, peak_unit = _unit(w.max()), _unit(peak)
    w /= w_unit
    values, scatter = data[rows] / peak_unit, 0.0
    row_starts = np.flatnonzero(opens | np.r_[True, at[1:] != at[:-1], True])
    starts = np.flatnonzero(opens[row_starts])
    if row_starts.size <= rows.size:
        at = at[row_starts[:-1]]
        values, w, scatter = _pooled(values, w, row_starts)
    x_unit = _unit((at[starts[1:] - 1] - at[starts[:-1]]).max())
    at /= x_unit

    rest, slope = _less_lines(at, values, w, starts)
    rest_unit = _unit(np.abs(rest).max())
    return Problem(
        x=at,
        y=rest / rest_unit,
        w=w,
        starts=starts,
        size=data.size,
        rows=rows,
        row_starts=row_starts,
        line=(values - rest) * peak_unit,
        line_slope=slope * peak_unit,
        direction=direction,
        scatter=scatter / rest_unit / rest_unit,
        resolution=ROUNDING / rest_unit,
        x_unit=x_unit,
        y_unit=peak_unit * rest_unit,
        w_unit=w_unit,
    )


def _unit(size: float) -> float:
    """A power of two near `size`, so that dividing by it is exact."""
    return math.ldexp(0.5, math.frexp(size)[1])


def _rising_positions(x: ArrayLike | None, size: int, rows: Ints, starts: Ints) -> tuple[Floats, Floats]:
    """The positions of `rows`, negated in chains where they fall, and each chain's sign."""
    if x is None:
        return rows.astype(np.float64), np.ones(starts.size - 1)
    array = checks.real_array("x", x)
    if array.shape != (size,):
        raise ValueError(f"x must have the shape of y, {(size,)}, not {array.shape}")
    at = array[rows]
    if (bad := rows[~(np.abs(at) < 1e300)]).size:
        raise ValueError(f"x must be finite where y is observed, not {array[bad[0]]} at index {bad[0]}")
    direction = np.where(at[starts[1:] - 1] < at[starts[:-1]], -1.0, 1.0)
    at *= np.repeat(direction, np.diff(starts))
    turns = at[1:] < at[:-1]
    turns[starts[1:-1] - 1] = False
    if turns.any():
        row = rows[turns.argmax() + 1]
        raise ValueError(
            f"x must be in order between breaks, but {array[row]:.15g} at index {row} is out of order; "
            "sort the rows by x, or add a break there"
        )
    return at, direction


def _pooled(y: Floats, w: Floats, starts: Ints) -> tuple[Floats, Floats, float]:
    """The mean and weight of each run of rows, and half the weighted squares about those means."""
    first, counts = starts[:-1], np.diff(starts)
    offset = y - np.repeat(y[first], counts)
    total = np.add.reduceat(w, first)
    shift = np.add.reduceat(w * offset, first) / total
    return y[first] + shift, total, 0.5 * float(np.sum(w * (offset - np.repeat(shift, counts)) ** 2))


def _less_lines(x: Floats, y: Floats, w: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """`y` less each chain's least-squares line, which the penalty does not see, and the lines' slopes."""
    first, counts = starts[:-1], np.diff(starts)
    total = np.add.reduceat(w, first)

    def centred(values: Floats) -> Floats:
        return values - np.repeat(np.add.reduceat(w * values, first) / total, counts)

    t = centred(x - np.repeat(x[first], counts))
    spread = np.add.reduceat(w * t * t, first)
    spread[spread == 0] = np.inf
    rest, slope = y, np.zeros(first.size)
    for _ in range(2):  # the second pass removes the rounding error of the first
        rest = centred(rest)
        step = np.add.reduceat(w * t * rest, first) / spread
        rest -= np.repeat(step, counts) * t
        slope += step
    straight = np.maximum.reduceat(np.abs(rest), first) <= ROUNDING * np.maximum.reduceat(np.abs(y), first)
    rest[np.repeat(straight, counts)] = 0
    return rest, slope
