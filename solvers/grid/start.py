"""Where the iteration starts."""

import math

import numpy as np

from solvers.grid.evidence import GridEvidence
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, aligned_zeros

_COLD_TAU = 1.0


def cold_start(problem: Problem) -> Point:
    """The data itself, and no flow."""
    level = aligned_zeros(problem.y.shape, np.float32)
    np.subtract(problem.y, problem.centre, out=level, casting="same_kind")
    return Point(level, problem.zero_flow(np.float32), _COLD_TAU)


def distance(problem: Problem, earlier: GridEvidence) -> float:
    """How far λ2 has moved since `earlier`, as a log ratio; infinite if anything else has changed."""
    old = earlier.problem
    same = (
        (old.shape, old.unit, old.weight_unit) == (problem.shape, problem.unit, problem.weight_unit)
        and np.array_equal(old.links, problem.links)
        and np.array_equal(old.y, problem.y)
        and all(
            a is b if a is None or b is None else np.array_equal(a, b)
            for a, b in ((old.weights, problem.weights), (old.missing, problem.missing))
        )
    )
    if not same:
        return math.inf
    return max((abs(math.log(problem.lam[a]) - math.log(old.lam[a])) for a in problem.axes), default=0.0)


def resume(problem: Problem, point: Point, moved: float) -> Point:
    """A copy of `point`, with τ raised to damp the disturbance of a λ2 that has `moved`.

    Flows are fractions of λ2, so saturated edges stay saturated.
    """
    dtype = point.flow.dtype if moved == 0 else np.float32
    level, flow = aligned_zeros(problem.y.shape, dtype), problem.zero_flow(dtype)
    level[:], flow[:] = point.level, point.flow
    return Point(level, flow, min(_COLD_TAU, point.tau * (1 + 100 * moved)))
