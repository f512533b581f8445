"""Where the iteration starts."""

import math

import numpy as np

from solvers.grid import coarse
from solvers.grid.evidence import GridEvidence
from solvers.grid.iteration import Point, centred
from solvers.grid.problem import Problem, aligned_zeros

_COLD_TAU = 1.0
_LEAST_TAU = 1e-3  # a long chain of warm starts must not run out of damping


def cold_start(problem: Problem) -> Point:
    """The data itself, and no flow."""
    return Point(centred(problem), problem.zero_flow(np.float32), _COLD_TAU)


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


def helps(problem: Problem, earlier: GridEvidence, moved: float) -> bool:
    """Whether `earlier` is a better start than a fresh one."""
    if moved == 0:
        return True
    if moved > math.log(1.5 if coarse.is_worthwhile(problem) else 4):
        return False
    # The flow of a level fit owes nothing to λ2, and would be wrong to scale with it.
    return bool(np.fmin.reduce(earlier.base) < np.fmax.reduce(earlier.base))


def resume(problem: Problem, point: Point, moved: float) -> Point:
    """A copy of `point`, with τ raised to damp the disturbance of a λ2 that has `moved`.

    Flows are fractions of λ2, so saturated edges stay saturated.
    """
    level, flow = aligned_zeros(problem.y.shape, np.float32), problem.zero_flow(np.float32)
    level[:], flow[:] = point.level, point.flow
    return Point(level, flow, min(_COLD_TAU, max(point.tau, _LEAST_TAU) * (1 + 100 * moved)))
