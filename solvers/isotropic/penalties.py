"""Extreme penalties: those too large to compute with, and those that differ widely between axes."""

from dataclasses import replace

import numpy as np

from solvers.arrays import Floats
from solvers.grid.problem import Problem, pose

_UNEVEN = 30


def posed(y: Floats, lam: tuple[float, ...]) -> Problem:
    """The grid's problem, with a higher ceiling on λ: no finite one makes the fit flat along one axis."""
    problem = pose(y, lam, None)
    return replace(problem, lam=tuple(min(value * problem.unit, _ceiling(problem)) for value in lam))


def capped_axes(problem: Problem) -> int:
    """A bit for each axis whose λ was lowered. Objective and gap hold for a fit that is flat along them."""
    return sum(1 << axis for axis in problem.axes if problem.lam[axis] == _ceiling(problem))


def is_uneven(problem: Problem) -> bool:
    """Whether one λ is far above both another and a typical step in the data."""
    lam = [problem.lam[axis] for axis in problem.axes]
    return max(lam) > _UNEVEN * min(lam) / min(1.0, max(problem.strength, 1e-300))


def step_scales(problem: Problem) -> Floats:
    """For each axis, the λ that sets its dual step. One for all is cheapest, but slows the weaker axes."""
    lam = np.array(problem.lam)
    if not is_uneven(problem):
        return np.full(lam.size, lam.max())
    # The floor keeps the squares of the steps within float32.
    return np.where(lam > 0, np.maximum(lam, 1e-6 * min(problem.spread, lam.max())), lam.max())


def _ceiling(problem: Problem) -> float:
    """No edge carries more than all the data, so the flow along such an axis is next to 0."""
    return 2.0**16 * problem.y.size * problem.spread
