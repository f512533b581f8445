"""Solves a large graph: steps and read-offs in turn, and minimum cuts if those are too slow."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.graph.divide import solve_by_cuts
from solvers.graph.iteration import FIRST_TAU, Iteration, Problem
from solvers.graph.problem import Graph
from solvers.graph.read_off import read_off, relative_gap

Monitor = Callable[[float], bool]

_ROUND = 24  # steps between calls of the monitor; a read-off costs about as much
_DECAY = 6  # on meshes the gap of a read-off falls as about this power of the number of steps
_MOST_STEPS = 1500  # which cost about as much as the cuts on a mesh
_IDLE = 0.25  # if no edge carries this share of its capacity, one quick maximum flow proves total fusion
_MARGIN = 0.99  # of `tol`, since the certificate sums in another order


@dataclass(frozen=True, eq=False)
class Point:
    """A level for each node, a flow for each edge, and the step size with which to go on from them."""

    level: Floats
    flow: Floats
    tau: float = FIRST_TAU


def solve_in_rounds(problem: Problem, start: Point | None, tol: float, monitor: Monitor | None) -> Point:
    """A point whose gap is at most `tol`, or the best so far if `monitor` stops the solve."""
    start = start or Point(problem.y, np.zeros(problem.capacity.size))
    with ThreadPoolExecutor(1, "pathwise-graph") as pool:
        iteration = Iteration(problem, start.level, start.flow, start.tau, pool)
        gap, steps, due, stopped = 1.0, 0, _ROUND, False
        while True:
            while steps < due and not (stopped := monitor is not None and monitor(gap)):
                steps += iteration.advance(min(_ROUND, due - steps))
            flow, outflow = iteration.flows()
            state = problem.layout.ends, problem.capacity, flow, problem.y, problem.weights, outflow
            level = read_off(*state)
            gap = relative_gap(*state, level)
            if stopped and relative_gap(*state, iteration.level) < gap:
                level = iteration.level
            if stopped or gap <= _MARGIN * tol:
                return Point(level, flow, iteration.tau)
            needed = steps * (gap / tol) ** (1 / _DECAY)
            due = math.ceil(min(4 * steps, max(needed, 1.15 * steps, steps + _ROUND / 2)))
            idle = steps > _ROUND and bool((np.abs(flow) <= _IDLE * problem.capacity).all())
            if idle or due > _MOST_STEPS:
                graph = Graph.checked(level.size, problem.layout.ends)
                return Point(*solve_by_cuts(graph, problem.y, problem.weights, problem.capacity, flow))
