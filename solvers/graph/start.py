"""Turns an earlier fit into the start of a solve at another λ2."""

import math

import numpy as np

from solvers.graph.certificate import GraphCertificate
from solvers.graph.data import NodeData
from solvers.graph.iteration import FIRST_TAU, Problem
from solvers.graph.rounds import Point

_FARTHEST = math.log(4)
# The first τ for each unit that log λ2 has moved, and its least value. Both were tuned on meshes.
_TAU_PER_MOVE, _LEAST_TAU = 3.0, 0.3


def warm_point(problem: Problem, data: NodeData, earlier: GraphCertificate) -> Point | None:
    """The start that `earlier`, a fit on the same edges, gives; None if its data or λ2 is too different."""
    layout = problem.layout
    if not (np.array_equal(data.y, earlier.y) and np.array_equal(data.weights, earlier.weights)):
        return None
    before, now = float(earlier.capacity.sum()), float(problem.capacity.sum())
    if before == 0 or now == 0 or (moved := abs(math.log(now) - math.log(before))) > _FARTHEST:
        return None
    # Full edges stay full, and the others keep their share of the capacity.
    flow = earlier.flow.take(layout.source) * layout.sign * (now / before)
    level = np.ldexp(np.nan_to_num(earlier.base), earlier.shift).take(layout.order)
    return Point(
        level, flow, min(FIRST_TAU, max(_LEAST_TAU, _TAU_PER_MOVE * moved)) if moved > 1e-9 else earlier.tau
    )
