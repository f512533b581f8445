"""Problems that need no iteration: a negligible λ2, total fusion, and grids that are only chains."""

import numpy as np

from solvers.arrays import Floats
from solvers.chain import Chain, solve_chain
from solvers.grid.evidence import GridEvidence
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, Reals, ends
from solvers.grid.total_fusion import component_means, levelling_flow, may_be_level


def solve_directly(problem: Problem, y: Floats) -> GridEvidence | None:
    """The solution, if `problem` is one of these. `y` is the caller's data."""
    lightest = 1.0 if problem.weights is None else float(problem.weights.min())
    if all(problem.lam[axis] <= 2.0**-56 * problem.spread * lightest for axis in problem.axes):
        return _unmoved(problem, y)
    if problem.is_divided and _is_flat(problem):
        return _unmoved(problem, y)
    if len(problem.axes) == 1:
        return _chains(problem)
    return _level(problem) if may_be_level(problem) else None


def _is_flat(problem: Problem) -> bool:
    """Whether every edge joins equal data. The objective is then 0, and any rounding a gap of 1."""
    for axis in problem.axes:
        stride = int(problem.strides[axis])
        if np.any((problem.y[stride:] != problem.y[:-stride]) & (problem.links[:-stride] >> axis & 1)):
            return False
    return True


def _unmoved(problem: Problem, y: Floats) -> GridEvidence:
    flow = problem.zero_flow(np.float32)
    _saturate_jumps(problem, problem.y, flow)
    return _evidence(problem, flow, y.flatten())


def _level(problem: Problem) -> GridEvidence | None:
    level = component_means(problem)
    flow = levelling_flow(problem, level)
    for axis in problem.axes:
        if max(flow[axis].max(), -flow[axis].min()) > problem.lam[axis] * (1 + 1e-12):
            return None
    return _evidence(problem, _normalised(problem, flow), (level + problem.centre) / problem.unit)


def _chains(problem: Problem) -> GridEvidence:
    (axis,) = problem.axes
    # Lay the lines end to end; a new chain starts after each pixel that has no edge forward.
    order = np.moveaxis(np.arange(problem.y.size).reshape(problem.shape), axis, -1).ravel()
    breaks = np.flatnonzero(problem.links[order[:-1]] == 0) + 1
    weights = None if problem.weights is None else problem.weights[order]
    chain = Chain.checked(problem.y[order] - problem.centre, weights, breaks)
    level = np.empty(order.size)
    level[order] = solve_chain(chain, 0.0, problem.lam[axis], 1.0).beta
    flow = _normalised(problem, levelling_flow(problem, level))
    _saturate_jumps(problem, level, flow)
    return _evidence(problem, flow, (level + problem.centre) / problem.unit)


def _normalised(problem: Problem, flow: Reals) -> Reals:
    for axis in problem.axes:
        np.clip(flow[axis], -problem.lam[axis], problem.lam[axis], out=flow[axis])
        flow[axis] /= problem.lam[axis]
    return flow


def _saturate_jumps(problem: Problem, level: Floats, flow: Reals) -> None:
    level = level.reshape(problem.shape)
    for axis in problem.axes:
        tail, head = ends(axis)
        sign = np.sign(level[head] - level[tail]) * (problem.links.reshape(problem.shape)[tail] >> axis & 1)
        np.copyto(flow[axis, problem.pad :].reshape(problem.shape)[tail], sign, where=sign != 0)


def _evidence(problem: Problem, flow: Reals, beta: Floats) -> GridEvidence:
    level = np.nan_to_num(beta * problem.unit - problem.centre).astype(np.float32)
    return GridEvidence.of(problem, Point(level, flow, 1.0), beta)
