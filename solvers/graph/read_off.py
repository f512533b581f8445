"""Reads the fused groups off a flow, gives each its exact level, and measures the gap, all in float64.

At the optimum an edge that is not full joins equal nodes, and a group's level is (Σwy − outflow) / Σw, to
which only the full edges round it contribute. Edges are a `Layout`'s `ends`.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit import kernel

_TIE = 2.0**-48  # levels this close, on data within ±1, differ by rounding alone


def read_off(
    ends: Ints, capacity: Floats, flow: Floats, y: Floats, weights: Floats, outflow: Floats
) -> Floats:
    """The piecewise constant fit that `flow` points to. `outflow` is its net amount at each node."""
    parent, full = np.arange(y.size, dtype=np.uint32), np.empty(flow.size + 1, np.uint32)
    level = np.zeros(y.size)
    _read_off(ends, capacity, flow, y, weights, outflow, parent, full, level, np.zeros(y.size))
    return level


@kernel
def relative_gap(
    ends: Ints, capacity: Floats, flow: Floats, y: Floats, weights: Floats, outflow: Floats, beta: Floats
) -> float:
    """The gap of `solvers.graph.certificate` at λ1 = 0, over the objective. It is at most 1."""
    primal = imbalance = slack = 0.0
    for i in range(y.size):
        residual = beta[i] - y[i]
        primal += 0.5 * weights[i] * residual**2
        imbalance += 0.5 * (weights[i] * residual + outflow[i]) ** 2 / weights[i]
    for edge in range(flow.size):
        jump = beta[ends[edge, 0]] - beta[ends[edge, 1]]
        primal += capacity[edge] * abs(jump)
        slack += capacity[edge] * abs(jump) - flow[edge] * jump
    return (imbalance + slack) / primal if imbalance + slack < primal else 1.0 * (primal != 0)


@kernel(forceinline=True, _nrt=False)
def _root(parent: Ints, node: int) -> int:
    node = parent[parent[node]]  # nearly always the root, so the branch below is predictable
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel(_nrt=False)
def _read_off(
    ends: Ints,
    capacity: Floats,
    flow: Floats,
    y: Floats,
    weights: Floats,
    outflow: Floats,
    parent: Ints,
    listed: Ints,
    level: Floats,
    mass: Floats,
) -> None:
    count = 0
    for edge in range(flow.size):  # listing first spares a branch that cannot be predicted
        listed[count] = edge
        count += abs(flow[edge]) < capacity[edge]
    for k in range(count):
        a, b = _root(parent, ends[listed[k], 0]), _root(parent, ends[listed[k], 1])
        parent[max(a, b)] = min(a, b)
    for i in range(y.size):  # a parent precedes its child
        root = parent[i] = parent[parent[i]]
        level[root] += weights[i] * (y[i] - y[root]) - outflow[i]
        mass[root] += weights[i]
    for i in range(y.size):
        level[i] = y[i] + level[i] / mass[i] if parent[i] == i else 0.0
    count = 0
    for edge in range(flow.size):
        listed[count] = edge
        count += parent[ends[edge, 0]] != parent[ends[edge, 1]]
    # Pool neighbours whose order contradicts the flow between them. Later passes find few.
    for _ in range(16):
        pooled = False
        for k in range(count):
            edge = listed[k]
            a, b = _root(parent, ends[edge, 0]), _root(parent, ends[edge, 1])
            if (a != b) & (flow[edge] * (level[a] - level[b]) < _TIE * abs(flow[edge])):
                if mass[a] < mass[b]:
                    a, b = b, a
                parent[b], pooled = a, True
                mass[a] += mass[b]
                level[a] += (level[b] - level[a]) * (mass[b] / mass[a])
        if not pooled:
            break
    for i in range(y.size):
        level[i] = level[_root(parent, parent[i])]
