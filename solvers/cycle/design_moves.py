"""The sweeps of the cycle with a design matrix: the paper's (34) for one group, and (35) for a pair."""

from solvers.arrays import Floats, Ints
from solvers.cycle.compiling import entry
from solvers.cycle.coordinate import minimise
from solvers.cycle.state import ACCEPTED, MOVED, TRIED


@entry
def sweep(
    columns: Floats,
    bounds: Ints,
    values: Floats,
    residual: Floats,
    lam1: float,
    lam2: float,
    width: int,
    least: float,
    kinks: Floats,
    strengths: Floats,
    rows: Ints,
    before_after: Floats,
) -> int:
    """Move each run of `width` (1 or 2) equal groups to its best value. Returns the number of events.

    Group k has the coefficients from ``bounds[k]`` to ``bounds[k + 1]``, and the sum of their columns in
    ``columns[k]``. A move that changes the fit by no more than `least` is made only if it ends on a kink.
    """
    count = 0
    for k in range(values.size - width + 1):
        last, current = k + width - 1, values[k]
        if values[last] != current:
            continue
        curvature = pull = 0.0
        for i in range(residual.size):
            z = columns[k, i] + (width - 1) * columns[last, i]
            curvature += z * z
            pull += z * residual[i]
        left, right = values[max(k - 1, 0)], values[min(last + 1, values.size - 1)]
        kinks[0], strengths[0] = 0.0, lam1 * (bounds[last + 1] - bounds[k])
        kinks[1], strengths[1] = left, lam2 * (k > 0)
        kinks[2], strengths[2] = right, lam2 * (last + 1 < values.size)
        # With no curvature there is no pull either, and the search ends at a kink before it would divide.
        best = minimise(curvature, pull + curvature * current, kinks, strengths, 3, current)
        if (
            curvature * (best - current) ** 2 <= least * least
            and best != 0
            and best != left
            and best != right
        ):
            best = current
        if best != current:
            for i in range(residual.size):
                residual[i] -= (best - current) * (columns[k, i] + (width - 1) * columns[last, i])
            values[k] = values[last] = best
        elif width == 1:
            continue
        rows[count, 0] = MOVED if width == 1 else (TRIED if best == current else ACCEPTED)
        rows[count, 1], rows[count, 3] = bounds[k], bounds[k + 1] - bounds[k]
        rows[count, 2] = -1 if width == 1 else bounds[last]
        rows[count, 4] = bounds[last + 1] - bounds[k + 1]
        before_after[count, 0], before_after[count, 1] = current, best
        count += 1
    return count
