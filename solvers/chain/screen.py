"""Edges that are certainly fused, found from a few neighbours each. On noisy data they are most edges.

Say the fit jumps up after point i, so the flow there is λ2, and take the means of y over the last 1, 2, …,
`REACH` points. If the fit never falls among those points, βᵢ is at least the highest mean. If it does, the
flow has climbed 2·λ2 since, so βᵢ exceeds the lowest mean by 2·λ2 / `REACH`. The points on the right bound
βᵢ₊₁ from above in the same way, and there is no such jump unless the bounds leave room for it. A jump down is
the mirror image.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit import kernel

REACH = 8
_BLOCK = 256

# Where under this share of a block is marked, as on a random walk, screening costs more than it saves.
# Only one block in `_SAMPLING` is then screened.
_WORTHWHILE = 0.7
_SAMPLING = 16


@kernel
def screen(values: Floats, lam2: float, start: int, first: int, stop: int, fused: Ints) -> int:
    """Mark a block of edges of the unit-weight chain ``values[start:stop]``, from point `first` on.

    ``fused[i - start]`` stands for the edge after point i. Returns the point at which to screen again.
    """
    first, climb = max(first, start + REACH - 1), 2 * lam2 / REACH
    count = 0
    for k in range(min(_BLOCK, stop - REACH - first)):
        i = first + k
        anchor = values[np.uintp(i)]
        left = left_low = left_high = 0.0
        right = right_low = right_high = values[np.uintp(i + 1)] - anchor
        for j in range(1, REACH):
            left += values[np.uintp(i - j)] - anchor
            right += values[np.uintp(i + 1 + j)] - anchor
            left_mean, right_mean = left * (1 / (j + 1)), right * (1 / (j + 1))
            left_low, left_high = min(left_low, left_mean), max(left_high, left_mean)
            right_low, right_high = min(right_low, right_mean), max(right_high, right_mean)
        no_rise = min(left_high, left_low + climb) >= max(right_low, right_high - climb)
        no_fall = max(left_low, left_high - climb) <= min(right_high, right_low + climb)
        fused[np.uintp(i - start)] = no_rise & no_fall
        count += no_rise & no_fall
    return first + _BLOCK * (1 if count >= _WORTHWHILE * _BLOCK else _SAMPLING)
