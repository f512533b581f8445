"""Problems that need no iteration: a negligible λ, data that is flat already, and total fusion."""

import numpy as np
from numpy.typing import DTypeLike

from solvers.grid.direct import is_flat
from solvers.grid.problem import Problem, Reals
from solvers.grid.total_fusion import component_means, levelling_flow, may_be_level
from solvers.isotropic.gap import Solution
from solvers.isotropic.iteration import padded

_NEGLIGIBLE = 2.0**-30  # λ over the spread of the data


def solve_directly(problem: Problem, tol: float) -> Solution | None:
    """The solution, if `problem` is one of these."""
    if max(problem.lam) <= _NEGLIGIBLE * problem.spread or (problem.is_divided and is_flat(problem)):
        beta = padded(problem, problem.y, np.float64)
        solution = Solution.of(problem, beta, directions(problem, beta, np.float64))
        if solution.terms.gap <= tol:
            return solution
        del beta, solution
    return _level(problem, tol) if problem.strength > 1 and may_be_level(problem) else None


def directions(problem: Problem, level: Reals, dtype: DTypeLike) -> Reals:
    """The flow of length 1 along the gradient of the padded `level`, and 0 where that is flat."""
    flow, size = problem.zero_flow(dtype), problem.y.size
    edges, length = flow[:, problem.pad :], np.zeros(size, dtype)
    for axis in problem.axes:
        np.subtract(level[int(problem.strides[axis]) :][:size], level[:size], out=edges[axis])
        edges[axis] *= problem.links >> axis & 1
        edges[axis] *= problem.lam[axis] / max(problem.lam)
        np.hypot(length, edges[axis], out=length)
    np.divide(edges, length, out=edges, where=length > 0)
    return flow


def _level(problem: Problem, tol: float) -> Solution | None:
    """Each connected piece at its mean, if cumulative sums give a flow that is short enough."""
    level = component_means(problem)
    flow = levelling_flow(problem, level)
    for axis in problem.axes:
        flow[axis] /= problem.lam[axis]
    if max(flow.max(), -flow.min()) > 1 + tol:
        return None
    beta = padded(problem, level, np.float64)
    beta += problem.centre
    solution = Solution.of(problem, beta, flow)
    return solution if solution.terms.gap <= tol else None
