"""The outer loop: solve exactly on a few cuts, then scan all the columns for cuts that are missing."""

import math
from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats
from solvers.regression.fused.active_set import Blocks, improve
from solvers.regression.fused.basis import Basis
from solvers.regression.fused.intervals import SIGN, add_up, collapse, level_sets, promising_cuts
from solvers.regression.fused.problem import Problem

_FEW_COLUMNS = 500  # up to here every cut is offered at once
_STRETCHES = 100
_MOST_UNBOOSTED = 200  # up to this many columns, a cold start goes straight to the penalties asked for
_BOOST_STEP, _HIGHEST_BOOST = 2.0, 2.0**40
_STEPS_PER_ROUND = 500
_IDLE_ROUNDS = 3  # rounds in which the objective does not fall, before rounding is blamed


def rounds(problem: Problem, lam1: float, lam2: float, start: Floats) -> Iterator[tuple[Floats, bool]]:
    """The coefficients after each round from `start`, and whether that round is the last."""
    columns, y, norms = problem.columns, problem.y, problem.norms
    p, n = columns.shape
    if lam1 == 0 and (lam2 == 0 or p == 1):
        yield problem.least_squares[0], True
        return
    if n > 4 * p:  # the triangular factor of [X y] poses the same problem in p + 1 rows
        factor = np.transpose(np.linalg.qr(np.vstack((columns, y)).T, mode="r"))
        columns, y, n = factor[:p].copy(), factor[p].copy(), p + 1

    basis, residual, y_norm = Basis.empty(n, p), np.empty(n), float(np.linalg.norm(y))
    seeds, heights = level_sets(start)
    if heights.size > 2 * min(n, p):  # no solution of this problem, and slower to undo than to ignore
        seeds, heights = seeds[:0], heights[:0]
    cuts = np.arange(p + 1) if p <= _FEW_COLUMNS else np.union1d([0, p], seeds[:, :SIGN])
    seeds[:, :SIGN] = np.searchsorted(cuts, seeds[:, :SIGN])
    lowest, idle = math.inf, 0
    boost = 1.0 if heights.size or p <= _MOST_UNBOOSTED else _first_boost(columns @ y, lam1, lam2)
    while True:
        sizes = np.add.reduceat(norms, cuts[:-1]), np.add.reduceat(problem.masses, cuts[:-1])
        blocks = Blocks.of(cuts, collapse(columns, cuts), *sizes, y, boost * lam1, boost * lam2)
        objective, noise, solved = improve(basis, blocks, seeds, heights, y_norm, _STEPS_PER_ROUND, residual)
        seeds, heights = seeds[:0], heights[:0]
        active = basis.intervals[: basis.size[0]]
        may_descend = solved
        if p > _FEW_COLUMNS:
            wanted = promising_cuts(columns @ residual, blocks.lam1 + noise * norms, blocks.lam2, _STRETCHES)
            solved = solved and bool(np.isin(wanted, cuts).all())
            cuts = np.unique(np.concatenate(([0, p], wanted, active[:, :SIGN].ravel())))
        lowest, idle = (objective, 0) if objective < lowest else (lowest, idle + 1)
        last = boost == 1 and (solved or idle >= _IDLE_ROUNDS)
        yield add_up(active, basis.heights[: len(active)], p), last
        if last:
            return
        if boost > 1 and (may_descend or idle):
            boost, lowest, idle = boost / _BOOST_STEP, math.inf, 0
            basis.costs[:] /= _BOOST_STEP


def _first_boost(pulls: Floats, lam1: float, lam2: float) -> float:
    """The power of `_BOOST_STEP` by which a cold start multiplies both λs, so that few intervals enter.

    At tiny penalties the first intervals to fit the data are the wrong ones, and exchanging them is slow.
    """
    excess = float(np.abs(pulls).max()) / (lam1 + lam2)
    return _BOOST_STEP ** int(math.log(min(max(excess / _BOOST_STEP, 1.0), _HIGHEST_BOOST), _BOOST_STEP))
