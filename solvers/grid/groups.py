"""Read the fused groups off a flow, and give each its exact level.

At the optimum an edge that is not saturated joins equal pixels, and a group's level is
(Σwy + inflow) / Σw, to which only the saturated edges round it contribute. So a flow that has merely
found the right edges to saturate gives the exact solution.
"""

from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.grid.problem import Links, Problem, Reals, Strides, inflow
from solvers.jit import kernel

_BATCH = 2048  # edges gathered without branching before they are joined
_TIE = 2.0**-48  # levels this close, relative to the data's spread, differ by rounding alone


def read_off(problem: Problem, flow: Reals) -> Floats:
    """The piecewise constant fit that `flow` points to: flat, in the caller's units."""
    size, strides = problem.y.size, problem.strides
    joined = np.empty(size, np.uint8)
    _mark_unsaturated(problem.links, strides, flow, joined)
    labels, count = components(joined, strides)

    total, mass = np.zeros(count), np.zeros(count)
    _add_up(problem.y, problem.weights, problem.centre, strides, problem.lam, flow, labels, total, mass)
    joined ^= problem.links
    borders = np.empty(int(np.bitwise_count(joined).sum(dtype=np.int64)) + 1, _index_type(4 * size))
    parent = np.arange(count, dtype=labels.dtype)
    _merge_inversions(joined, strides, flow, labels, borders, parent, total, mass, _TIE * problem.spread)
    del borders, parent, joined, mass
    total += problem.centre
    total /= problem.unit
    beta = np.empty(size)
    _spread_out(total, labels, beta)
    return beta


def components(joined: Links, strides: Strides) -> tuple[Ints, int]:
    """Label the components of the `joined` edges in order of first appearance, and count them."""
    labels = np.empty(joined.size, _index_type(joined.size))
    return labels, _label(joined, strides, labels, np.empty_like(labels))


def _index_type(limit: int) -> Any:
    return np.uint32 if limit < 2**32 else np.int64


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
        for start in range(0, size - np.int64(stride), _BATCH):
            found, implied = np.uint64(0), 0
            for i in range(np.uint64(start), np.uint64(min(start + _BATCH, size - np.int64(stride)))):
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


@kernel
def _merge_inversions(
    saturated: Links,
    strides: Strides,
    flow: Reals,
    labels: Ints,
    borders: Ints,
    parent: Ints,
    level: Floats,
    mass: Floats,
    tie: float,
) -> None:
    """Pool neighbouring groups whose levels contradict the flow between them, until none do.

    `level` holds each group's total on entry and its level on return.
    """
    for group in range(level.size):
        level[group] /= mass[group]
    count = np.uint64(0)
    for axis in range(len(strides)):
        for i in range(np.uint64(labels.size) - strides[axis]):
            borders[count] = 4 * np.int64(i) + axis
            count += np.uint64(saturated[i] >> axis & (labels[i] != labels[i + strides[axis]]))

    merged = True
    while merged:
        merged = False
        for k in range(count):
            i, axis = np.uint64(borders[k] >> 2), borders[k] & 3
            a, b = _root(parent, labels[i]), _root(parent, labels[i + strides[axis]])
            if flow[axis, i + strides[0]] * (level[b] - level[a]) <= tie and a != b:
                if mass[a] < mass[b]:
                    a, b = b, a
                parent[b] = a
                mass[a] += mass[b]
                level[a] += (level[b] - level[a]) * (mass[b] / mass[a])
                merged = True
    for group in range(level.size):
        level[group] = level[_root(parent, parent[group])]


@kernel
def _spread_out(level: Floats, labels: Ints, beta: Floats) -> None:
    for i in range(labels.size):
        beta[i] = level[labels[i]]
