"""Computes each region's fitted value, and labels the fused groups."""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.graph.edge_list import EdgeList
from solvers.graph.problem import Graph
from solvers.jit import kernel

_ROUNDING = 2.0**-49


def region_values(graph: Graph, y: Floats, weights: Floats, flow: Floats, region: Ints) -> Floats:
    """For each node, its region's (Σwy − outflow) / Σw.

    Rounding can cut a group along arcs that are only just full, as ties in the data often make them.
    Neighbouring regions whose values differ by no more than the rounding of their sums get one value.
    """
    n = graph.n_nodes
    values = np.empty(n)
    _fill_values(graph.first, graph.head, y, weights, flow, region, np.arange(n), np.zeros((5, n)), values)
    return values


def label_groups(graph: EdgeList, beta: Floats) -> Ints:
    """`Fit.groups`. An edge of weight 0 joins nothing."""
    joined = (beta[graph.edges[:, 0]] == beta[graph.edges[:, 1]]) & (graph.edge_weights > 0)
    parent = np.arange(graph.n_nodes)
    _join(graph.edges, joined, parent)
    present = ~np.isnan(beta)
    rank = np.cumsum((parent == np.arange(graph.n_nodes)) & present) - 1
    return np.where(present, rank[parent], -1)


@kernel
def _root(parent: Ints, i: int) -> int:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


@kernel
def _join(edges: Ints, joined: Bools, parent: Ints) -> None:
    """Point every node at the first node of its component."""
    for edge in range(len(edges)):
        if joined[edge]:
            a, b = _root(parent, edges[edge, 0]), _root(parent, edges[edge, 1])
            parent[max(a, b)] = min(a, b)
    for i in range(parent.size):
        parent[i] = parent[parent[i]]


@kernel
def _fill_values(
    first: Ints,
    head: Ints,
    y: Floats,
    weights: Floats,
    flow: Floats,
    region: Ints,
    parent: Ints,
    sums: Floats,
    values: Floats,
) -> None:
    # A region's value is anchor + pull / mass, and `size` bounds the terms that `pull` was summed from.
    anchor, pull, mass, size, heaviest = sums[0], sums[1], sums[2], sums[3], sums[4]
    for i in range(y.size):
        r = region[i]
        if weights[i] > heaviest[r]:
            anchor[r], heaviest[r] = y[i], weights[i]
        for arc in range(first[i], first[i + 1]):
            if region[head[arc]] != r:
                pull[r] -= flow[arc]
                size[r] += abs(flow[arc])
    for i in range(y.size):  # after the flows, which often cancel exactly
        r = region[i]
        term = weights[i] * (y[i] - anchor[r])
        pull[r] += term
        size[r] += abs(term)
        mass[r] += weights[i]
    for i in range(y.size):
        for arc in range(first[i], first[i + 1]):
            if flow[arc] <= 0 or region[i] == region[head[arc]]:
                continue
            a, b = _root(parent, region[i]), _root(parent, region[head[arc]])
            drop = (anchor[a] - anchor[b]) + (pull[a] / mass[a] - pull[b] / mass[b])
            if a != b and drop <= _ROUNDING * (size[a] + size[b]) / (mass[a] + mass[b]):
                if mass[a] < mass[b]:
                    a, b = b, a
                parent[b] = a
                pull[a] += pull[b] + mass[b] * (anchor[b] - anchor[a])
                mass[a] += mass[b]
                size[a] += size[b]
    for i in range(y.size):
        r = _root(parent, region[i])
        values[i] = anchor[r] + pull[r] / mass[r]
