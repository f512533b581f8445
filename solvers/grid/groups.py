"""Read the fused groups off a flow, and give each its exact level.

At the optimum an edge that is not saturated joins equal pixels, and a group's level is
(Σwy + inflow) / Σw, to which only the saturated edges round it contribute. So a flow that has merely
found the right edges to saturate gives the exact solution.
"""

from typing import Any

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.grid.problem import Links, Problem, Reals, Strides, inflow
from solvers.jit import kernel

_BATCH = 2048  # edges gathered without branching before they are joined
_TIE = 2.0**-48  # levels this close, relative to the data's spread, differ by rounding alone


def read_off(problem: Problem, flow: Reals) -> Floats:
    """The piecewise constant fit that `flow` points to: flat, in the caller's units."""
    size, strides = problem.y.size, problem.strides
    marks = np.empty(size, np.bool_)
    _mark_unsaturated(problem.links, strides, flow, marks.view(np.uint8))
    labels, count = components(marks.view(np.uint8), strides)

    level, mass = np.zeros(count), np.zeros(count)
    _add_up(problem.y, problem.weights, problem.centre, strides, problem.lam, flow, labels, level, mass)
    level /= mass
    beta = _spread_out(level, labels, np.empty(size))

    # Pooling moves a level by about as much as the inversion it cures, so wider jumps are safe.
    tie = _TIE * problem.spread
    worst = _mark_narrow(strides, flow, labels, beta, tie, marks)
    if marks.any():
        _mark_narrow(strides, flow, labels, beta, 2 * (tie - worst), marks)
        parent = np.arange(count, dtype=labels.dtype)
        _pool_inversions(np.flatnonzero(marks), strides, flow, labels, parent, level, mass, tie)
    level += problem.centre
    level /= problem.unit
    return _spread_out(level, labels, beta)


def components(joined: Links, strides: Strides) -> tuple[Ints, int]:
    """Label the components of the `joined` edges in order of first appearance, and count them."""
    labels: Ints = (
        np.empty(joined.size, np.uint32) if joined.size < 2**32 else np.empty(joined.size, np.int64)
    )
    return labels, _label(joined, strides, labels, np.empty_like(labels))


@kernel
def _mark_unsaturated(links: Links, strides: Strides, flow: Reals, joined: Links) -> None:
    for i in range(np.uint64(links.size)):
        bits = 0
        for axis in range(len(strides)):
            bits |= (abs(flow[axis, i + strides[0]]) < 1) << axis
        joined[i] = bits & links[i]


@kernel
def _root(parent: Ints, node: Any) -> Any:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _label(joined: Links, strides: Strides, labels: Ints, parent: Ints) -> int:
    """Union-find over runs along the last axis. A parent always precedes its child."""
    size, inner = joined.size, len(strides) - 1
    runs = 0
    for i in range(size):
        labels[i] = runs
        parent[runs] = runs
        runs += 1 - (joined[i] >> inner & 1)

    batch = np.empty(_BATCH, np.uint64)
    for axis in range(inner):
        stride = strides[axis]
        tails: Any = size - np.int64(stride)
        for start in range(0, tails, _BATCH):
            found, implied = np.uint64(0), np.int64(0)
            for i in range(np.uint64(start), np.uint64(min(start + _BATCH, tails))):
                edge = np.int64(joined[i] >> axis & 1)
                batch[found] = i
                found += np.uint64(edge & ~implied)
                # While both runs go on, later edges between them add nothing.
                implied = (edge | implied) & np.int64((joined[i] & joined[i + stride]) >> inner)
            for k in range(found):
                a, b = _root(parent, labels[batch[k]]), _root(parent, labels[batch[k] + stride])
                parent[max(a, b)] = min(a, b)

    count = 0
    for run in range(runs):
        is_root = parent[run] == run
        inherited = parent[parent[run]]
        parent[run] = count if is_root else inherited
        count += is_root
    for i in range(size):
        labels[i] = parent[labels[i]]
    return count


@kernel
def _add_up(
    y: Floats,
    weights: Floats | None,
    centre: float,
    strides: Strides,
    lam: tuple[float, ...],
    flow: Reals,
    labels: Ints,
    total: Floats,
    mass: Floats,
) -> None:
    for i in range(np.uint64(y.size)):
        w = 1.0 if weights is None else weights[i]
        total[labels[i]] += w * (y[i] - centre) + inflow(flow, lam, strides, i)
        mass[labels[i]] += w


@kernel(fastmath={"nnan", "nsz"})
def _mark_narrow(
    strides: Strides, flow: Reals, labels: Ints, beta: Floats, margin: float, marks: Bools
) -> float:
    """Mark the tails of saturated edges whose jump, in the direction of the flow, is at most `margin`.

    Return the most negative such jump, or 0.
    """
    marks[:] = False
    worst = 0.0
    for axis in range(len(strides)):
        stride = strides[axis]
        for i in range(np.uint64(labels.size) - stride):
            sign = flow[axis, i + strides[0]]
            jump = np.trunc(sign) * (beta[i + stride] - beta[i])
            marks[i] |= (jump <= margin) & (abs(sign) >= 1) & (labels[i] != labels[i + stride])
            worst = min(worst, jump)
    return worst


@kernel
def _pool_inversions(
    tails: Ints,
    strides: Strides,
    flow: Reals,
    labels: Ints,
    parent: Ints,
    level: Floats,
    mass: Floats,
    tie: float,
) -> None:
    """Pool groups whose levels contradict the flow on an edge from one of `tails`, until none do."""
    merged = True
    while merged:
        merged = False
        for tail in tails:
            i = np.uint64(tail)
            for axis in range(len(strides)):
                sign = flow[axis, i + strides[0]]
                if abs(sign) < 1:
                    continue
                a, b = _root(parent, labels[i]), _root(parent, labels[i + strides[axis]])
                if a != b and sign * (level[b] - level[a]) <= tie:
                    if mass[a] < mass[b]:
                        a, b = b, a
                    parent[b] = a
                    mass[a] += mass[b]
                    level[a] += (level[b] - level[a]) * (mass[b] / mass[a])
                    merged = True
    for group in range(level.size):
        level[group] = level[_root(parent, parent[group])]


@kernel
def _spread_out(level: Floats, labels: Ints, beta: Floats) -> Floats:
    for i in range(labels.size):
        beta[i] = level[labels[i]]
    return beta
