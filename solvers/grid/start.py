"""Cold and warm starting points for the iteration."""

import math

import numpy as np

from solvers.grid import coarse
from solvers.grid.certificate import GridCertificate
from solvers.grid.iteration import Point, centred
from solvers.grid.problem import Problem, Reals, aligned_empty

_LEAST_TAU = 1e-3  # a long chain of warm starts must not run out of damping
_FAR_REACHING = 0.12  # a move of λ2, in typical steps of the data


def cold_start(problem: Problem) -> Point:
    """The data itself, and no flow."""
    return Point(centred(problem), problem.zero_flow(np.float32), _cold_tau(problem))


def _cold_tau(problem: Problem) -> float:
    """The best first τ falls as groups widen."""
    if problem.weights is not None:
        return 1.0
    return 0.5 / math.sqrt(min(max(problem.strength, 0.12), 1.5))


def distance(problem: Problem, earlier: GridCertificate) -> float:
    """How far λ2 has moved since `earlier`, as a log ratio; infinite if anything else has changed."""
    old = earlier.problem
    same = (old.shape, old.unit, old.weight_unit) == (
        problem.shape,
        problem.unit,
        problem.weight_unit,
    ) and all(
        a is b or (a is not None and b is not None and np.array_equal(a, b))
        for a, b in (
            (old.links, problem.links),
            (old.y, problem.y),
            (old.weights, problem.weights),
            (old.missing, problem.missing),
        )
    )
    if not same:
        return math.inf
    return max((abs(math.log(problem.lam[a]) - math.log(old.lam[a])) for a in problem.axes), default=0.0)


def helps(problem: Problem, earlier: GridCertificate, moved: float) -> bool:
    """Whether `earlier` is a better start than a fresh one."""
    if moved == 0:
        return True
    if moved > math.log(1.3 if coarse.is_worthwhile(problem) else 4):
        return False
    # The flow of a level fit owes nothing to λ2, and would be wrong to scale with it.
    return not _is_level(earlier)


def needs_redirecting(problem: Problem, earlier: GridCertificate, moved: float) -> bool:
    """Whether groups are so wide that a warm start should take its change in flow from a coarse grid."""
    return moved > 0 and moved * problem.strength >= _FAR_REACHING and earlier.point.coarse is None


def inherited_levelling(problem: Problem, earlier: GridCertificate | None) -> Reals | None:
    """If `earlier` is constant and λ2 has not fallen, its flow as a fraction of the new λ2."""
    if earlier is None or problem.is_divided or not _is_level(earlier):
        return None
    old = earlier.problem
    if math.isinf(distance(problem, earlier)) or any(problem.lam[a] < old.lam[a] for a in problem.axes):
        return None
    shares = [was / now if now else 0.0 for was, now in zip(old.lam, problem.lam, strict=True)]
    return earlier.point.flow * np.array(shares, earlier.point.flow.dtype)[:, None]


def _is_level(certificate: GridCertificate) -> bool:
    """Whether the fit has one value throughout. A sample usually shows that it has not."""
    base = certificate.base
    return not any(np.fmin.reduce(part) < np.fmax.reduce(part) for part in (base[::1021], base))


def resume(problem: Problem, point: Point, moved: float) -> Point:
    """A copy of `point`, with τ raised to damp the disturbance of a λ2 that has `moved`.

    Flows are fractions of λ2, so saturated edges stay saturated.
    """
    level, flow = aligned_empty(point.level.shape, np.float32), aligned_empty(point.flow.shape, np.float32)
    level[:], flow[:] = point.level, point.flow
    tau = max(point.tau, _LEAST_TAU) * (1 + 1000 * moved)
    return Point(level, flow, min(_cold_tau(problem), tau))
