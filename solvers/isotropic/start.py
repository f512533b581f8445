"""Warm starting points for the iteration."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.grid import coarse
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, Reals
from solvers.isotropic.direct import directions
from solvers.isotropic.iteration import padded

# The first τ after a small move of λ, and after any other change. Tuned on photographs at 0.8σ and 4σ.
_NEAR_TAU = 0.12
_FAR_TAU = 0.4


@dataclass(frozen=True, eq=False)
class Dual:
    """What a fit keeps for a warm start, besides β. Only speed depends on it."""

    flow: Reals
    tau: float
    lam: tuple[float, ...]
    data: tuple[float, ...]  # the `summary` of the problem


def summary(problem: Problem) -> tuple[float, ...]:
    """A few numbers that nearly always change with the data."""
    return problem.unit, problem.centre, problem.spread


def warm_point(problem: Problem, beta: Floats, dual: Dual | None) -> Point | None:
    """A start at `beta`, in the caller's units, and at a copy of its flow; None if a fresh one is better."""
    moved = math.inf if dual is None else _distance(problem, dual)
    if dual is not None and moved > math.log(1.3 if coarse.is_worthwhile(problem) else 2):
        return None
    with np.errstate(over="ignore"):
        values = beta.ravel() * problem.unit - problem.centre
    np.nan_to_num(values, copy=False).clip(-problem.spread, problem.spread, out=values)
    if problem.missing is not None:
        values[problem.missing] = 0
    level = padded(problem, values, np.float32)
    del values
    if dual is None:
        return Point(level, directions(problem, level, np.float32), _FAR_TAU)
    flow, pad = problem.zero_flow(np.float32), problem.pad
    for axis in problem.axes:
        np.multiply(dual.flow[axis, pad:], problem.links >> axis & 1, out=flow[axis, pad:])
    return Point(level, flow, max(dual.tau, 0.005) if moved == 0 else _NEAR_TAU if moved < 0.15 else _FAR_TAU)


def _distance(problem: Problem, dual: Dual) -> float:
    """How far λ has moved, as a log ratio; infinite if anything else has changed."""
    if dual.data != summary(problem) or any(
        (a > 0) != (b > 0) for a, b in zip(dual.lam, problem.lam, strict=True)
    ):
        return math.inf
    return max(abs(math.log(problem.lam[a]) - math.log(dual.lam[a])) for a in problem.axes)
