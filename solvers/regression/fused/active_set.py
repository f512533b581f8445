"""Minimise ½‖y − Σ hₖaₖ‖² + Σ costₖ·hₖ over heights h ≥ 0, where aₖ sums the columns of a signed interval.

This is non-negative least squares in the manner of Lawson and Hanson, with a linear term. The p² intervals
are never listed: one scan of the gradient finds the best newcomer.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit import kernel
from solvers.regression.fused.basis import Basis, add, back_substitute, dot, inner, orthogonalise, remove
from solvers.regression.fused.intervals import SIGN, START, STOP, best_endings

ROUNDING = 2.0**-52
_DEPENDENT = 2.0**-46  # a column this close to the span of the others, for its mass, lies in it
_NEGLIGIBLE = 2.0**-49  # an interval that adds this share of ‖y‖ to the fit is left over from a tie


class Blocks(NamedTuple):
    """The problem in which intervals start and stop only at `cuts`, with room to scan it."""

    cuts: Ints
    columns: Floats  # a row for each block between two cuts
    norms: Floats  # these two are those of `Problem`, summed over each block
    masses: Floats
    y: Floats
    lam1: float
    lam2: float
    pulls: Floats
    l1_costs: Floats
    gains: Floats
    found: Ints

    @classmethod
    def of(
        cls, cuts: Ints, columns: Floats, norms: Floats, masses: Floats, y: Floats, lam1: float, lam2: float
    ) -> "Blocks":
        pulls, l1_costs, gains = np.empty((3, masses.size))
        found = np.empty((masses.size, 3), np.int64)
        return cls(cuts, columns, norms, masses, y, lam1, lam2, pulls, l1_costs, gains, found)


@inner
def _admit(
    basis: Basis, blocks: Blocks, start: int, stop: int, sign: int, height: float, column: Floats
) -> None:
    """Make blocks `start` to `stop` an active interval, without raising the objective."""
    n, size, heights, work = column.size, basis.size[0], basis.heights, basis.work
    first, last = blocks.cuts[start], blocks.cuts[stop]
    cost = blocks.lam1 * (last - first) + blocks.lam2 * ((start > 0) + (stop < blocks.masses.size))
    norm = mass = 0.0
    for j in range(start, stop):
        norm += blocks.norms[j]
        mass += blocks.masses[j]
    basis.intervals[size, START], basis.intervals[size, STOP], basis.intervals[size, SIGN] = first, last, sign
    heights[size], basis.costs[size], basis.norms[size] = height, cost, norm
    while True:
        size = basis.size[0]
        for i in range(n):
            column[i] = 0.0
        for j in range(start, stop):
            add(blocks.columns, j, column, n, float(sign))
        rest = orthogonalise(basis.q, basis.r, size, column)
        if rest > _DEPENDENT * mass and size + 1 < heights.size:
            for i in range(n):
                basis.q[size, i] = column[i] / rest
            basis.r[size, size], basis.along[size] = rest, dot(basis.q, size, blocks.y, n)
            basis.size[0] = size + 1
            return
        # The active columns span the new one, so the fit can stay as it is. Move to the cheaper of them.
        for k in range(size):
            work[k] = basis.r[size, k]
        back_substitute(basis.r, size, work)
        work[size] = -1.0
        saving = 0.0
        for k in range(size + 1):
            saving += basis.costs[k] * work[k]
        way, step, gone = (1.0 if saving > 0 else -1.0), math.inf, size
        for k in range(size + 1):
            if way * work[k] > 0 and heights[k] < step * way * work[k]:
                step, gone = heights[k] / (way * work[k]), k
        for k in range(size + 1):
            heights[k] = max(heights[k] - step * way * work[k], 0.0)
        if gone == size:
            return
        remove(basis, gone)


@inner
def _settle(basis: Basis, y: Floats, least: float, residual: Floats) -> None:
    """Move to the best heights, dropping each interval that reaches 0 on the way, and find the residual."""
    heights, work = basis.heights, basis.work
    while True:
        size = basis.size[0]
        _forward(basis)
        for k in range(size):
            work[k] = basis.along[k] - work[k]
        back_substitute(basis.r, size, work)
        step, gone = math.inf, -1
        for k in range(size):
            if work[k] * basis.norms[k] <= least:
                reach = heights[k] / (heights[k] - work[k]) if work[k] < 0 else 1.0
                if reach < step:
                    step, gone = reach, k
        for k in range(size):
            heights[k] = work[k] if gone < 0 else max(heights[k] + step * (work[k] - heights[k]), 0.0)
        if gone < 0:
            break
        remove(basis, gone)
    # From the factors: y − Σ hₖaₖ would lose digits to the large, opposed heights of collinear columns.
    _forward(basis)
    for i in range(y.size):
        residual[i] = y[i]
    for k in range(size):
        add(basis.q, k, residual, y.size, -basis.along[k])
    for k in range(size):
        add(basis.q, k, residual, y.size, work[k] - dot(basis.q, k, residual, y.size))


@inner
def _forward(basis: Basis) -> None:
    """Put R⁻ᵀ·costs in `work`: the coordinates in q of the residual at the best heights."""
    for k in range(basis.size[0]):
        basis.work[k] = (basis.costs[k] - dot(basis.r, k, basis.work, k)) / basis.r[k, k]


@kernel(_nrt=False, no_cfunc_wrapper=True)
def improve(
    basis: Basis, blocks: Blocks, seeds: Ints, heights: Floats, y_norm: float, budget: int, residual: Floats
) -> tuple[float, float, bool]:
    """Admit the `seeds` at their `heights`, then up to `budget` newcomers.

    Returns the objective, the gain for each unit of norm that was put down to rounding, and whether no
    interval of `blocks` gains more than that.
    """
    for k in range(heights.size):
        _admit(basis, blocks, seeds[k, START], seeds[k, STOP], seeds[k, SIGN], heights[k], residual)
    lowest, doubt = math.inf, ROUNDING
    while True:
        _settle(basis, blocks.y, _NEGLIGIBLE * y_norm, residual)
        square = penalty = 0.0
        for i in range(residual.size):
            square += residual[i] * residual[i]
        for k in range(basis.size[0]):
            penalty += basis.costs[k] * basis.heights[k]
        objective = square / 2 + penalty
        # A step that achieves nothing was prompted by rounding. Asking ever more of the next ends any cycle.
        doubt = ROUNDING if objective < lowest else 4 * doubt
        lowest, noise = min(lowest, objective), doubt * math.sqrt(square)
        for j in range(blocks.masses.size):
            blocks.pulls[j] = dot(blocks.columns, j, residual, residual.size)
            blocks.l1_costs[j] = blocks.lam1 * (blocks.cuts[j + 1] - blocks.cuts[j]) + noise * blocks.norms[j]
        j = best_endings(blocks.pulls, blocks.l1_costs, blocks.lam2, blocks.gains, blocks.found)
        solved = not blocks.gains[j] > 0
        if solved or budget == 0:
            return objective, noise, solved
        budget -= 1
        _admit(basis, blocks, blocks.found[j, START], j + 1, blocks.found[j, SIGN], 0.0, residual)
