"""The state of the primal-dual iteration on a graph, and its step sizes."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.graph.layout import Layout
from solvers.graph.sweep import sweep
from solvers.grid.bands import Bands
from solvers.grid.problem import Reals, aligned_zeros
from solvers.jit import kernel

_DEPTH = 6  # steps in one pass; even, so that the leads end in the row where they began
_LIGHTEST = 1e-12  # keeps a step within float32; the gap and the read-off use the true weights

_BAND_SLOTS = 2**17  # a smaller band is done before a thread has woken

# The steps are those of `solvers.grid.iteration`. At each, 1/τ grows by a tenth, but by no more than `_GAIN`,
# which took the fewest steps on meshes of 20,000 and 200,000 nodes.
FIRST_TAU = 1.0
_GROWTH = 0.1
_GAIN = 0.15
_THETA = 0.05
_STEP_PRODUCT = 3.55
# A node gains inertia once its Σc/w is this many times the average. Graphs with uneven weights took fewer
# steps at 10, and those with hubs at 4.
_HUB = 6.0


@dataclass(frozen=True, eq=False)
class Problem:
    """A problem at λ1 = 0, in the order of its `layout`. `y` and `weights` are within ±1."""

    layout: Layout
    y: Floats
    weights: Floats
    capacity: Floats


class Iteration:
    """Accelerated primal-dual steps, from a `level` for each node and a `flow` for each edge."""

    def __init__(self, problem: Problem, level: Floats, flow: Floats, tau: float, pool: Executor) -> None:
        self.problem, self.tau, layout = problem, tau, problem.layout
        n, size = level.size, layout.padded_size
        y, weights, inertia, self._level = (aligned_zeros((size,), np.float32) for _ in range(4))
        self._nodes = y, weights, inertia, self._level
        weights[:n], weights[n:] = np.maximum(problem.weights, _LIGHTEST), 1
        # Centring keeps an offset from using up the digits, and a median is not drawn to an outlier.
        self._centre = float(np.median(problem.y[:: 1 + n // 1000]))
        y[:n], self._level[:n] = problem.y - self._centre, level - self._centre
        self._leads = np.stack([self._level, self._level])
        conductance, arc_capacity, self._flow = (
            aligned_zeros(layout.neighbour.shape, np.float32) for _ in range(3)
        )
        _fill_arcs(
            layout.ends, layout.slots, problem.capacity, flow, weights[:n], np.zeros(n), inertia,
            conductance, arc_capacity, self._flow,
        )  # fmt: skip
        self._arcs = layout.first, layout.neighbour, conductance, arc_capacity, self._flow
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        two = cores > 1 and layout.neighbour.size >= 2 * _BAND_SLOTS and layout.reach.size >= 32
        self._bands = Bands(layout.reach.size, 1 + two, pool)
        # At each step two bands draw back from their cut by one more ring of neighbours, and so are
        # independent. The seam that they leave is done afterwards.
        self._seam = np.full((2, _DEPTH), self._bands.ranges[0][1])
        for t in range(1, _DEPTH):
            low, high = self._seam[:, t - 1]
            self._seam[:, t] = np.searchsorted(layout.reach, low, "right"), layout.reach[high - 1]

    @property
    def level(self) -> Floats:
        return self._level[: self.problem.y.size].astype(np.float64) + self._centre

    def flows(self) -> tuple[Floats, Floats]:
        """The flow on each edge, exactly within its capacity, and the net outflow of each node."""
        p = self.problem
        flow, outflow = np.empty(p.capacity.size), np.zeros(p.y.size)
        _collect(p.layout.ends, p.layout.slots, p.capacity, self._flow, flow, outflow)
        return flow, outflow

    def advance(self, count: int) -> int:
        """Take `count` steps, rounded up to whole passes, and return how many that was."""
        inverse, passes = 1 / self.tau, -(-count // _DEPTH)
        for _ in range(passes):
            steps = np.empty((_DEPTH, 3), np.float32)
            for t in range(_DEPTH):
                later = inverse + min(_GROWTH * inverse, _GAIN)
                steps[t] = inverse, 1 + _THETA * inverse / later, _STEP_PRODUCT * (inverse + 0.5)
                inverse = later
            self._bands.map(partial(self._sweep_band, steps))
            self._sweep(steps, *self._seam)
        self.tau = 1 / inverse
        return passes * _DEPTH

    def _sweep_band(self, steps: Reals, start: int, stop: int) -> None:
        if start == 0:
            self._sweep(steps, np.zeros(_DEPTH, np.int64), self._seam[0])
        else:
            self._sweep(steps, self._seam[1], np.full(_DEPTH, stop))

    def _sweep(self, steps: Reals, start: Ints, stop: Ints) -> None:
        sweep(self._arcs, self._nodes, self._leads, self.problem.layout.reach, steps, start.copy(), stop)


@kernel
def _fill_arcs(
    ends: Ints,
    slots: Ints,
    capacity: Floats,
    flow: Floats,
    weights: Reals,
    load: Floats,
    inertia: Reals,
    arc_conductance: Reals,
    arc_capacity: Reals,
    arc_flow: Reals,
) -> None:
    """Set each node's inertia m, and the arcs.

    An edge's conductance is c / (Σc/m at one end + Σc/m at the other), which keeps the steps stable. With
    m = w, a hub or a light node would slow down all of its edges, so it gets the inertia to match its Σc.
    """
    for edge in range(len(ends)):
        load[ends[edge, 0]] += capacity[edge]
        load[ends[edge, 1]] += capacity[edge]
    total = mass = 0.0
    for i in range(load.size):
        total += load[i]
        mass += weights[i] * (load[i] > 0)
    for i in range(load.size):
        inertia[i] = max(weights[i], load[i] / total * mass / _HUB)
        load[i] = load[i] / inertia[i] + 1e-300
    for edge in range(len(ends)):
        out, back = slots[edge, 0], slots[edge, 1]
        arc_conductance[out] = arc_conductance[back] = capacity[edge] / (
            load[ends[edge, 0]] + load[ends[edge, 1]]
        )
        arc_capacity[out] = arc_capacity[back] = capacity[edge]
        arc_flow[out], arc_flow[back] = flow[edge], -flow[edge]


@kernel
def _collect(
    ends: Ints, slots: Ints, capacity: Floats, arc_flow: Reals, flow: Floats, outflow: Floats
) -> None:
    for edge in range(len(ends)):
        moved, most = arc_flow[slots[edge, 0]], capacity[edge]
        # An edge that is full in float32 is full in float64.
        flow[edge] = np.copysign(most if abs(moved) >= np.float32(most) else abs(moved), moved)
        outflow[ends[edge, 0]] += flow[edge]
        outflow[ends[edge, 1]] -= flow[edge]
