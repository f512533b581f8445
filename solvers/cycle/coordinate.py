"""The exact minimiser in one coordinate, behind every descent move and every fusion."""

import math

from solvers.arrays import Floats
from solvers.cycle.compiling import entry

ROUNDING = 2.0**-50


@entry
def minimise(
    curvature: float, linear: float, kinks: Floats, strengths: Floats, count: int, current: float
) -> float:
    """The x that minimises ½·curvature·x² − linear·x + Σ strengths[k]·|x − kinks[k]| over k < count.

    `curvature` is above 0. If `current` or a kink is optimal but for rounding, exactly that number is
    returned: neighbours then compare equal, and rounding cannot keep a sweep going. The search narrows
    around one kink at a time, as quickselect does, in time linear in `count`. It overwrites both arrays.

    >>> import numpy as np
    >>> minimise(1.0, 5.0, np.array([0.0, 9.0]), np.array([2.0, 1.0]), 2, 0.0)
    4.0
    >>> minimise(1.0, 5.0, np.array([4.5]), np.array([1.0]), 1, 0.0)
    4.5
    """
    scale = abs(linear)
    for k in range(count):
        scale += strengths[k]
    low, high, pivot = -math.inf, math.inf, current
    seed = 1
    while True:
        below = level = above = 0.0
        for k in range(count):
            below += strengths[k] if kinks[k] < pivot else 0.0
            level += strengths[k] if kinks[k] == pivot else 0.0
            above += strengths[k] if kinks[k] > pivot else 0.0
        slope = curvature * pivot - linear + (below - above)
        if abs(slope) <= level + ROUNDING * scale:
            return pivot
        if slope > 0:
            high = pivot
            linear += level + above
        else:
            low = pivot
            linear -= level + below
        left = 0
        for k in range(count):
            kink = kinks[k]
            kinks[left], strengths[left] = kink, strengths[k]
            left += (low < kink) & (kink < high)
        count = left
        if count == 0:
            return min(max(linear / curvature, low), high)
        seed = seed * 48271 & 0x7FFFFFFF
        pivot = kinks[seed * count >> 31]
