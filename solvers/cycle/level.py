"""The collapsed problem: weighted nodes on a graph, which shrinks as groups merge."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.cycle.compiling import entry, inlined
from solvers.cycle.log import Log, record
from solvers.cycle.state import MERGED


class Level(NamedTuple):
    """Minimise Σ (½·mass·β² − total·β + λ1·mass·|β|) + λ2·Σ strength·|βᵢ − βⱼ|, on arcs as in `Graph`."""

    first: Ints
    head: Ints
    reverse: Ints
    strength: Floats
    mass: Floats  # Σ w
    total: Floats  # Σ w·y
    size: Ints  # how many points of y the node stands for
    point: Ints  # the flat index of one of them


@inlined
def _root(group: Ints, i: int) -> int:
    while group[i] != i:
        group[i] = group[group[i]]
        i = group[i]
    return i


@entry
def merge(level: Level, group: Ints, key: Floats, value: Floats, sizes: Ints, log: Log) -> int:
    """Join the groups of neighbours with equal `key`, and return how many merges that took.

    `group` names each node's group by one of its members, before and after. `sizes` is scratch space.
    """
    n = level.mass.size
    for i in range(n):
        sizes[i] = 0
    for i in range(n):
        sizes[group[i]] += level.size[i]
    merges = 0
    for i in range(n):
        for arc in range(level.first[i], level.first[i + 1]):
            j = level.head[arc]
            if j > i and key[i] == key[j] and group[i] != group[j]:
                a, b = _root(group, i), _root(group, j)
                if a != b:
                    record(
                        log, MERGED, level.point[a], level.point[b], sizes[a], sizes[b], value[i], value[i]
                    )
                    a, b = min(a, b), max(a, b)
                    group[b] = a
                    sizes[a] += sizes[b]
                    merges += 1
    for i in range(n):
        group[i] = _root(group, i)
    return merges


def contract(level: Level, group: Ints) -> tuple[Level, Ints, Ints]:
    """The level with a node for each group; the old node that names each; and each old node's new one."""
    roots = np.flatnonzero(group == np.arange(group.size))
    n, arcs = roots.size, level.head.size
    smaller = Level(
        np.zeros(n + 1, np.int64),
        np.empty(arcs, np.int64),
        np.empty(arcs, np.int64),
        np.empty(arcs),
        np.zeros(n),
        np.zeros(n),
        np.zeros(n, np.int64),
        level.point[roots],
    )
    new = np.empty(group.size, np.int32)
    new[roots] = np.arange(n)
    scratch = np.empty((3, group.size), np.int32), np.empty((arcs // 2, 2), np.int32), np.empty(arcs // 2)
    arcs = _contract(level, group, smaller, new, *scratch)
    head, reverse, strength = smaller.head[:arcs], smaller.reverse[:arcs], smaller.strength[:arcs]
    return smaller._replace(head=head, reverse=reverse, strength=strength), roots, new


@entry
def _contract(
    level: Level, group: Ints, out: Level, new: Ints, work: Ints, edges: Ints, strengths: Floats
) -> int:
    """Fill `out`, adding up the edges between each pair of groups, and return its number of arcs."""
    n = out.mass.size
    leader, follower, slot = work[0], work[1], work[2]
    for a in range(n):
        leader[a] = slot[a] = -1
    for i in range(group.size):
        a = new[i] = new[group[i]]
        follower[i], leader[a] = leader[a], i
        out.mass[a] += level.mass[i]
        out.total[a] += level.total[i]
        out.size[a] += level.size[i]
    m = 0
    for a in range(n):
        i, start = leader[a], m
        while i >= 0:
            for arc in range(level.first[i], level.first[i + 1]):
                b = new[level.head[arc]]
                if b > a:
                    if slot[b] < start:
                        slot[b], edges[m, 0], edges[m, 1], strengths[m] = m, a, b, 0.0
                        out.first[a + 1] += 1
                        out.first[b + 1] += 1
                        m += 1
                    strengths[slot[b]] += level.strength[arc]
            i = follower[i]
    for a in range(n):
        slot[a] = out.first[a]
        out.first[a + 1] += out.first[a]
    for edge in range(m):
        a, b = edges[edge, 0], edges[edge, 1]
        there, back = slot[a], slot[b]
        slot[a], slot[b] = there + 1, back + 1
        out.head[there], out.head[back] = b, a
        out.reverse[there], out.reverse[back] = back, there
        out.strength[there] = out.strength[back] = strengths[edge]
    return 2 * m
