"""The value of one fused segment, which every chain kernel needs.

A segment is summarised by its *anchor* (its first y), its *excess* Σ w(y − anchor) and its *mass* Σ w.
Sums taken from the anchor lose nothing to an offset, and are exactly 0 on constant data. If the fit jumps
into the segment with sign `entry` and out of it with sign `leave` (0 at an end of the chain), its value is

    anchor + (excess + λ2·(leave − entry)) / mass.
"""

import numpy as np

from solvers.arrays import Floats
from solvers.jit import kernel

# No jump larger than this times λ2 is taken for rounding error.
ROUNDING = 1e-12


@kernel
def weight(weights: Floats | None, i: int | np.uintp) -> float:
    """The weight of point `i`. Unit weights compile to a constant."""
    if weights is None:
        return 1.0
    return weights[np.uintp(i)]


@kernel
def total_mass(weights: Floats | None, start: int, stop: int) -> float:
    """The total weight of the points from `start` to `stop`."""
    if weights is None:
        return float(stop - start)
    mass = 0.0
    for i in range(start, stop):
        mass += weights[np.uintp(i)]
    return mass


@kernel
def totals(values: Floats, weights: Floats | None, start: int, stop: int) -> tuple[float, float]:
    """Σw(y − its first value) and Σw of ``values[start:stop]``: its "excess" and its "mass"."""
    anchor, excess, mass = values[np.uintp(start)], 0.0, weight(weights, start)
    for i in range(start + 1, stop):
        excess += weight(weights, i) * (values[np.uintp(i)] - anchor)
        mass += weight(weights, i)
    return excess, mass


@kernel
def settle(anchor: float, shift: float, previous: float, entry: float, lam2: float) -> float:
    """``anchor + shift``, or `previous` if the jump from there is rounding error or has the wrong sign.

    Two segments that have just met then get one value. What counts as rounding error shrinks with λ2, so
    data that differ in their last digit stay apart when λ2 is too small to join them.
    """
    level = anchor + shift
    jump = entry * (level - previous)
    if jump > ROUNDING * lam2 or entry == 0 or jump > 1e-15 * (abs(level) + abs(shift)):
        return level
    return previous


@kernel
def fill(levels: Floats, start: int, stop: int, level: float) -> None:
    """Set ``levels[start:stop]``, without the cost of making a slice."""
    for i in range(start, stop):
        levels[np.uintp(i)] = level
