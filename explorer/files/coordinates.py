"""From a signal's positions to intervals of bases, for the genome formats that are written."""

import numpy as np

from explorer.data import Signal
from solvers.arrays import Floats, Ints


def intervals(signal: Signal, starts: Floats, ends: Floats, unit: float) -> tuple[Ints, Ints]:
    """Stretches of `signal`, whose positions are `unit` bases, as counted from 0 without the end."""
    points = signal.ends is None
    origin = int(points) if signal.origin is None else signal.origin
    # A point at 0, as at the tip of a chromosome on a map in kb, is put on the first base.
    before = np.maximum(_bases(starts, unit) - origin, 0)
    return before, np.maximum(_bases(ends, unit) + (points and origin == 0), before + 1)


def without_overlap(starts: Ints, ends: Ints, chains: Ints) -> tuple[Ints, Ints]:
    """Sorted intervals, with shared bases given to the later one. Each keeps at least one base.

    >>> np.column_stack(without_overlap(np.array([0, 9, 9]), np.array([10, 10, 20]), np.zeros(3))).tolist()
    [[0, 9], [9, 10], [10, 20]]
    """
    starts, ends = starts.copy(), ends.copy()
    breaks = np.flatnonzero(np.diff(chains)) + 1
    for start, end in zip(np.split(starts, breaks), np.split(ends, breaks), strict=True):
        rank = np.arange(start.size)
        start[:] = np.maximum.accumulate(start - rank) + rank
        end[:] = np.maximum(end, start + 1)
        end[:-1] = np.minimum(end[:-1], start[1:])
    return starts, ends


def _bases(positions: Floats, unit: float) -> Ints:
    if not 0 < unit < np.inf:
        raise ValueError(f"unit must be a positive number of bases, not {unit!r}")
    scaled = positions * unit
    bases = np.rint(scaled)
    wrong = (bases < 0) | (bases > 2**53) | (np.abs(scaled - bases) > 1e-3)
    if wrong.any():
        raise ValueError(
            f"SEG and BED count whole bases from 0, and position {positions[wrong][0]:.15g} is not one "
            f"if the unit is {unit:.15g}"
        )
    return bases.astype(np.int64)
