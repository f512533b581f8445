"""Blocks: connected sets of a level's nodes that move as one coordinate.

A block is named by one of its nodes. Its members form a ring and its outward arcs a list, so that joining
two blocks takes time in the smaller one only. Arcs that a join made internal are dropped when next met.
"""

from typing import NamedTuple, Self

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.cycle.compiling import entry, inlined, inner
from solvers.cycle.level import Level

# The entries of `Blocks.cursor`, which let a kernel stop after any move and carry on later.
FRONT, WAITING, SWEEP, TIED, PAIRS, PAIR, CHANGES, PATIENCE, TESTED = range(9)


class Blocks(NamedTuple):
    """Working arrays, made for the first level and reused by the smaller ones."""

    of: Ints  # by node: its block
    ring: Ints  # by node: the next member
    next_arc: Ints  # by arc
    value: Floats  # this and the following: by block
    mass: Floats
    total: Floats
    size: Ints
    first_arc: Ints  # −1 if there is none
    last_arc: Ints
    degree: Ints  # the length of the list of arcs
    queued: Bools  # waits in `queue` for a descent move
    listed: Bools  # waits in `tied` for the fusion cycle
    untested: Bools  # visited since its last max-flow test
    queue: Ints
    tied: Ints
    pairs: Ints
    kinks: Floats
    strengths: Floats
    cursor: Ints

    @classmethod
    def room_for(cls, level: Level) -> Self:
        n, arcs = level.mass.size, level.head.size
        of, ring, size, first_arc, last_arc, degree, queue, tied = (np.empty(n, np.int32) for _ in range(8))
        value, mass, total = (np.empty(n) for _ in range(3))
        queued, listed, untested = (np.zeros(n, bool) for _ in range(3))
        return cls(
            *(of, ring, np.empty(arcs, np.int32), value, mass, total, size, first_arc, last_arc, degree),
            *(queued, listed, untested, queue, tied, np.empty((arcs // 2, 2), np.int32)),
            *(np.empty(arcs + 2), np.empty(arcs + 2), np.zeros(9, np.int64)),
        )


@entry
def assemble(level: Level, blocks: Blocks, nodes: Ints) -> None:
    """Build the blocks of `nodes` from `blocks.of`."""
    for i in nodes:
        blocks.ring[i], blocks.first_arc[i], blocks.degree[i], blocks.size[i] = i, -1, 0, 0
        blocks.mass[i] = blocks.total[i] = 0.0
    for i in nodes:
        b = blocks.of[i]
        if i != b:
            blocks.ring[i], blocks.ring[b] = blocks.ring[b], i
        blocks.mass[b] += level.mass[i]
        blocks.total[b] += level.total[i]
        blocks.size[b] += level.size[i]
        for arc in range(level.first[i], level.first[i + 1]):
            if blocks.of[level.head[arc]] != b:
                if blocks.first_arc[b] < 0:
                    blocks.last_arc[b] = arc
                blocks.next_arc[arc], blocks.first_arc[b] = blocks.first_arc[b], arc
                blocks.degree[b] += 1


@inner
def join(blocks: Blocks, a: int, b: int) -> int:
    """Hold two blocks of equal value together, and return the name of the result."""
    if blocks.size[a] < blocks.size[b]:
        a, b = b, a
    i = b
    while blocks.of[i] == b:
        blocks.of[i] = a
        i = blocks.ring[i]
    blocks.ring[a], blocks.ring[b] = blocks.ring[b], blocks.ring[a]
    blocks.mass[a] += blocks.mass[b]
    blocks.total[a] += blocks.total[b]
    blocks.size[a] += blocks.size[b]
    blocks.degree[a] += blocks.degree[b]
    # Neither list is empty: each has an arc to the other block.
    blocks.next_arc[blocks.last_arc[a]] = blocks.first_arc[b]
    blocks.last_arc[a] = blocks.last_arc[b]
    return a


@inlined
def wake(blocks: Blocks, b: int) -> None:
    """Queue a block for the descent cycle."""
    if not blocks.queued[b]:
        slot = blocks.cursor[FRONT] + blocks.cursor[WAITING]
        blocks.queue[slot if slot < blocks.queue.size else slot - blocks.queue.size] = b
        blocks.queued[b] = True
        blocks.cursor[WAITING] += 1


@entry
def wake_all(blocks: Blocks, n: int) -> None:
    """Start the cycles afresh on a level of `n` nodes."""
    for k in range(blocks.cursor.size):
        blocks.cursor[k] = 0
    # Every move lowers the objective, so the sweeps end. This bound holds even if rounding misleads them.
    blocks.cursor[PATIENCE] = 20 * n + 10_000
    for i in range(n):
        blocks.queued[i] = blocks.listed[i] = False
        if blocks.of[i] == i:
            wake(blocks, i)
