"""The branches of a fusion path as lines over a logarithmic λ2."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from solvers.chain.tree import Branch

_VERTICES = 90
_BOLD_SHARE = 0.02


def lam2_range(fusions: Floats, size: float) -> tuple[float, float]:
    """The λ2s between which the sorted `fusions` mostly happen. `size` is that of the values."""
    times = fusions[np.searchsorted(fusions, 0, side="right") :]
    first, last = (times[times.size // 10], times[-1]) if times.size else (size / 100, size)
    return float(min(first / 2, last / 30)), float(last * 1.5)


def polylines(branches: Sequence[Branch], low: float, high: float) -> dict[str, dict[str, Floats]]:
    """The branches between λ2 = `low` and `high`, as a "fine" and a "bold" line broken by NaN.

    A straight branch is curved on a logarithmic axis, so each has vertices along the way.
    """
    knots = np.geomspace(low, high, _VERTICES)
    points = sum(branch.stop - branch.start for branch in branches if branch.birth == 0)
    pieces: dict[str, list[Floats]] = {"fine": [np.zeros((2, 0))], "bold": [np.zeros((2, 0))]}
    for branch in branches:
        begin, end = max(branch.birth, low), min(branch.death, high)
        if begin < end:
            lam2 = np.r_[begin, knots[(knots > begin) & (knots < end)], end, np.nan]
            bold = branch.stop - branch.start > max(1, _BOLD_SHARE * points)
            pieces["bold" if bold else "fine"].append(np.array([lam2, branch.mean + branch.slope * lam2]))
    return {weight: dict(zip("xy", np.hstack(parts), strict=True)) for weight, parts in pieces.items()}
