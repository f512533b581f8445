"""Cold and warm starting points for the iteration."""

import numpy as np

from solvers.arrays import Floats
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, Reals
from solvers.isotropic.direct import directions
from solvers.isotropic.iteration import padded


def warm_point(problem: Problem, beta: Floats, flow: Reals | None, tau: float) -> Point:
    """A start at `beta`, in the caller's units, and at a copy of `flow` if that is known."""
    with np.errstate(over="ignore"):
        values = beta.ravel() * problem.unit - problem.centre
    np.nan_to_num(values, copy=False).clip(-problem.spread, problem.spread, out=values)
    if problem.missing is not None:
        values[problem.missing] = 0
    level = padded(problem, values, np.float32)
    del values
    if flow is None:
        return Point(level, directions(problem, level, np.float32), tau)
    kept = problem.zero_flow(np.float32)
    for axis in problem.axes:
        np.multiply(flow[axis, problem.pad :], problem.links >> axis & 1, out=kept[axis, problem.pad :])
    return Point(level, kept, tau)
