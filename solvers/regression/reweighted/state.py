"""The data and the iterate of the reweighted path."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints


class Groups(NamedTuple):
    """Group g is the columns `starts[g]:starts[g + 1]`, whose largest singular value is `norms[g]`.

    The loss is ½‖y − columnsᵀβ‖² + `floor`, and a gap is relative to the objective or to `safeguard`.
    """

    columns: Floats
    y: Floats
    starts: Ints
    weights: Floats
    norms: Floats
    cap: float
    floor: float
    safeguard: float


class Point(NamedTuple):
    """θ and the levels. Only the first `length[0]` groups of `work`, the `listed` ones, can be non-zero.

    For those, `pulls` is Xᵀθ and `sizes` is its norm in each group. `excess` is θ − (y − Xβ).
    `lams` holds the last two λs that were solved, and `older_theta` and `older_levels` belong to the first.
    """

    theta: Floats
    excess: Floats
    residual: Floats
    older_theta: Floats
    levels: Floats
    sizes: Floats
    older_levels: Floats
    pulls: Floats
    beta: Floats
    work: Ints
    length: Ints
    listed: Bools
    lams: Floats

    @classmethod
    def at(cls, groups: Groups, beta: Floats, residual: Floats, lam: float) -> "Point":
        """The point for `beta`, which is the solution at `lam`."""
        sizes = np.sqrt(np.add.reduceat(beta * beta, groups.starts[:-1]))
        levels = np.minimum(sizes / groups.weights, groups.cap)
        listed = levels > 0
        by_row, by_group = np.tile(residual, (4, 1)), np.tile(levels, (3, 1))
        work, count = np.argsort(~listed, kind="stable"), np.array([listed.sum()], np.intp)
        by_column = np.zeros((2, len(beta)))
        return cls._make((*by_row, *by_group, *by_column, work, count, listed, np.full(2, lam)))
