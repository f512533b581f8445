"""The max-flow test: a block stays fused if a flow on its inner edges balances its members' gradients."""

from typing import NamedTuple, Self

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.cycle.blocks import TESTED, Blocks, assemble, wake
from solvers.cycle.compiling import entry, inner
from solvers.cycle.coordinate import ROUNDING
from solvers.cycle.level import Level
from solvers.cycle.log import Log, record
from solvers.cycle.state import SPLIT
from solvers.graph.flow import min_cut, workspace


class Network(NamedTuple):
    """The arrays of `min_cut`, and scratch space. The flow of one test is the start of the next."""

    capacity: Floats
    flow: Floats
    excess: Floats
    upper: Bools
    work: Ints
    members: Ints
    frontier: Ints
    piece: Ints
    sizes: Ints

    @classmethod
    def room_for(cls, level: Level) -> Self:
        n, arcs = level.mass.size, level.head.size
        members, frontier, piece = np.empty(n, np.int64), np.empty(n, np.int32), np.full(n, -1, np.int32)
        flows = np.zeros(arcs), np.zeros(arcs), np.empty(n), np.empty(n, bool), workspace(n)
        return cls(*flows, members, frontier, piece, np.empty(n, np.int64))


@entry
def load(level: Level, blocks: Blocks, network: Network, lam2: float, most: float) -> None:
    """Set the capacities for `lam2`. Arcs between blocks run full, up to the `most` that any need carry."""
    for i in range(level.mass.size):
        b = blocks.of[i]
        for arc in range(level.first[i], level.first[i + 1]):
            capacity = network.capacity[arc] = lam2 * level.strength[arc]
            other = blocks.of[level.head[arc]]
            if other != b:
                network.flow[arc] = min(capacity, most) * np.sign(blocks.value[b] - blocks.value[other])


@entry
def cut_blocks(level: Level, blocks: Blocks, network: Network, group: Ints, log: Log, lam1: float) -> bool:
    """Test the blocks that changed, and cut those that fail. True if it paused to show a group's split."""
    for b in range(blocks.cursor[TESTED], level.mass.size):
        if not blocks.untested[b] or blocks.of[b] != b or blocks.ring[b] == b:
            continue
        blocks.untested[b] = False
        count, i = 0, b
        while count == 0 or i != b:
            network.members[count], i = i, blocks.ring[i]
            count += 1
        members = network.members[:count]
        value = blocks.value[b]
        # At zero the lasso term resists both ways, so rising and sinking are separate questions.
        sides = 2 if value == 0 and lam1 > 0 else 1
        for side in range(sides):
            direction = np.sign(value) if sides == 1 else 1.0 - 2.0 * side
            if _fails(level, blocks, network, members, lam1 * direction):
                _divide(level, blocks, network, members, value)
                if _split_groups(level, blocks, network, members, group, log) and log.every_move:
                    blocks.cursor[TESTED] = b + 1
                    return True
                break
    blocks.cursor[TESTED] = 0
    return False


@inner
def _fails(level: Level, blocks: Blocks, network: Network, members: Ints, shrink: float) -> bool:
    """Whether the members marked in `network.upper` would gain by rising above the rest."""
    b = blocks.of[members[0]]
    value, flow, excess = blocks.value[b], network.flow, network.excess
    scale = 0.0
    for i in members:
        force = level.total[i] - level.mass[i] * (value + shrink)
        scale += abs(level.total[i]) + level.mass[i] * abs(value + shrink)
        for arc in range(level.first[i], level.first[i + 1]):
            other = blocks.of[level.head[arc]]
            if other != b:
                flow[arc] = network.capacity[arc] * np.sign(value - blocks.value[other])
                flow[level.reverse[arc]] = -flow[arc]
            force -= flow[arc]
            scale += abs(flow[arc])
        excess[i] = force
    stranded = min_cut(
        members,
        level.first,
        level.head,
        level.reverse,
        network.capacity,
        flow,
        excess,
        network.upper,
        network.work,
    )
    unmet = 0.0
    for i in members:
        unmet -= min(excess[i], 0.0)
    return min(stranded, unmet) > 4 * ROUNDING * scale


@inner
def _flood(level: Level, network: Network, seed: int, within: Ints, side: Bools) -> int:
    """Set `network.piece` to `seed` on its component of its side of the cut, and count the points."""
    network.piece[seed], network.frontier[0] = seed, seed
    waiting, size = 1, 0
    while waiting:
        waiting -= 1
        i = network.frontier[waiting]
        size += level.size[i]
        for arc in range(level.first[i], level.first[i + 1]):
            j = level.head[arc]
            if network.piece[j] < 0 and within[j] == within[seed] and side[j] == side[seed]:
                network.piece[j], network.frontier[waiting] = seed, j
                waiting += 1
    return size


@inner
def _divide(level: Level, blocks: Blocks, network: Network, members: Ints, value: float) -> None:
    """Make a block of every connected piece on either side of the cut."""
    for i in members:
        if network.piece[i] < 0:
            _flood(level, network, i, blocks.of, network.upper)
            blocks.value[i], blocks.untested[i] = value, False
            wake(blocks, i)
    for i in members:
        blocks.of[i], network.piece[i] = network.piece[i], -1
    assemble(level, blocks, members)


@inner
def _split_groups(
    level: Level, blocks: Blocks, network: Network, members: Ints, group: Ints, log: Log
) -> bool:
    """Divide the groups that the cut went through, and tell whether there were any."""
    for i in members:
        if group[i] == i:
            network.sizes[i] = _flood(level, network, i, group, network.upper)
    split = False
    for i in members:
        if network.piece[i] < 0:
            size, rest = _flood(level, network, i, group, network.upper), group[i]
            value = blocks.value[blocks.of[i]]
            record(log, SPLIT, level.point[i], level.point[rest], size, network.sizes[rest], value, value)
            split = True
    for i in members:
        group[i], network.piece[i] = network.piece[i], -1
    return split
