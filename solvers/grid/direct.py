"""Problems that need no iteration: a negligible λ2, total fusion, and grids that are only chains."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.chain import Chain, solve_chain
from solvers.grid.certificate import GridCertificate
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, Reals, aligned_zeros, ends
from solvers.grid.start import inherited_levelling
from solvers.grid.total_fusion import component_means, least_flow, levelling_flow, may_be_level

_SCATTERED = 0.002  # the share of overloaded edges that steps can relieve locally


def solve_directly(
    problem: Problem, y: Floats, tol: float, earlier: GridCertificate | None
) -> GridCertificate | Point | None:
    """The solution, if `problem` is one of these, or a start if it narrowly misses total fusion.

    `y` is the caller's data.
    """
    lightest = 1.0 if problem.weights is None else float(problem.weights.min())
    if all(problem.lam[axis] <= 2.0**-56 * problem.spread * lightest for axis in problem.axes):
        return _unmoved(problem, y)
    if problem.is_divided and is_flat(problem):
        return _unmoved(problem, y)
    if len(problem.axes) == 1:
        return _chains(problem)
    flow = inherited_levelling(problem, earlier)
    if flow is not None and (certificate := _at_mean(problem, flow, tol)):
        return certificate
    if not may_be_level(problem):
        return None
    flow = _least_flow_if_promising(problem)
    if flow is not None and (certificate := _at_mean(problem, flow, tol)):
        return certificate
    if certificate := _level(problem):
        return certificate
    return None if flow is None else _start_at_mean(problem, flow)


def is_flat(problem: Problem) -> bool:
    """Whether every edge joins equal data. The objective is then 0, and any rounding a gap of 1."""
    for axis in problem.axes:
        stride = int(problem.strides[axis])
        if np.any((problem.y[stride:] != problem.y[:-stride]) & (problem.links[:-stride] >> axis & 1)):
            return False
    return True


def _unmoved(problem: Problem, y: Floats) -> GridCertificate:
    flow = problem.zero_flow(np.float32)
    _saturate_jumps(problem, problem.y, flow)
    return _certificate(problem, flow, y.flatten())


def _least_flow_if_promising(problem: Problem) -> Reals | None:
    """The least flow, clipped, unless it exceeds the capacity of more than a few edges."""
    # Past this strength noise does not defeat the cumulative sums, and anything else is too wide for float32.
    if problem.is_divided or problem.strength > 3 * math.sqrt(max(problem.shape)):
        return None
    flow = least_flow(problem)
    if max(flow.max(), -flow.min()) <= 1:
        return flow
    if np.count_nonzero(np.abs(flow) > 1) > _SCATTERED * flow.size:
        return None
    return np.clip(flow, -1, 1, out=flow)


def _start_at_mean(problem: Problem, flow: Reals) -> Point:
    return Point(aligned_zeros(problem.y.shape, np.float32), flow, 0.5)


def _at_mean(problem: Problem, flow: Reals, tol: float) -> GridCertificate | None:
    mean = np.full(problem.y.size, problem.centre / problem.unit)
    certificate = GridCertificate.of(problem, _start_at_mean(problem, flow), mean)
    return certificate if certificate.meets(tol) else None


def _level(problem: Problem) -> GridCertificate | None:
    if problem.weights is None and not problem.is_divided:
        lines = problem.y.reshape(-1, problem.shape[-1])[::16] - problem.centre
        carried = np.cumsum(lines - lines.mean(axis=1, keepdims=True), axis=1)[:, :-1]
        if np.abs(carried).max(initial=0) > problem.lam[-1] * (1 + 1e-9):
            return None  # a sample of the flow below is too large already
    level = component_means(problem)
    flow = levelling_flow(problem, level)
    for axis in problem.axes:
        if max(flow[axis].max(), -flow[axis].min()) > problem.lam[axis] * (1 + 1e-12):
            return None
    return _certificate(problem, _normalised(problem, flow), (level + problem.centre) / problem.unit)


def _chains(problem: Problem) -> GridCertificate:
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
    return _certificate(problem, flow, (level + problem.centre) / problem.unit)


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


def _certificate(problem: Problem, flow: Reals, beta: Floats) -> GridCertificate:
    level = np.subtract(
        beta * problem.unit, problem.centre, out=np.empty(beta.size, np.float32), casting="same_kind"
    )
    return GridCertificate.of(problem, Point(np.nan_to_num(level, copy=False), flow, 1.0), beta)
