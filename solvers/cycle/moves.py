"""The descent and fusion cycles at one λ2.

A block's best value changes only when a neighbour reaches, leaves or passes it, so a sweep visits just the
blocks to which that has happened. Once descent stalls, the objective is locally separable in any two
neighbours that differ, so only equal ones can gain by fusing.
"""

from solvers.arrays import Floats, Ints
from solvers.cycle.blocks import (
    CHANGES,
    FRONT,
    PAIR,
    PAIRS,
    PATIENCE,
    SWEEP,
    TIED,
    WAITING,
    Blocks,
    join,
    wake,
)
from solvers.cycle.compiling import entry, inlined, inner
from solvers.cycle.coordinate import minimise
from solvers.cycle.level import Level
from solvers.cycle.log import Log, record
from solvers.cycle.state import ACCEPTED, MOVED, TRIED

STALLED, DESCENT, FUSION = range(3)  # where `relax` stopped
ALONE, IN_PAIRS, HELD = range(3)  # how blocks may move: HELD keeps each pair together afterwards
AFTER_MOVE, AFTER_SWEEP, AFTER_STALL = range(3)
# A region that absorbs thousands of neighbours is moved once for them all, not once for each.
_MOST_ARCS_TO_JUDGE = 32


@entry
def relax(
    level: Level,
    blocks: Blocks,
    log: Log,
    capacity: Floats,
    lam1: float,
    freedom: int,
    pause: int,
    watch: Ints,
) -> int:
    """Carry on with the two cycles until the next `pause`, and return the one that paused, or STALLED.

    If there are nodes to `watch`, a move that cannot be seen at them is only counted.
    """
    cursor = blocks.cursor
    while True:
        listed = log.totals[-1]
        if cursor[SWEEP]:
            b = blocks.queue[cursor[FRONT]]
            cursor[FRONT] = cursor[FRONT] + 1 if cursor[FRONT] + 1 < blocks.queue.size else 0
            cursor[WAITING] -= 1
            cursor[SWEEP] -= 1
            blocks.queued[b] = False
            moved = blocks.of[b] == b and _descend(level, blocks, log, capacity, lam1, b)
            if moved and not _holds_any(blocks, b, watch):
                moved, log.totals[-1] = False, listed
            if (moved and pause == AFTER_MOVE) or (pause == AFTER_SWEEP and not cursor[SWEEP]):
                return DESCENT
        elif cursor[PAIR] < cursor[PAIRS]:
            a, b = blocks.of[blocks.pairs[cursor[PAIR], 0]], blocks.of[blocks.pairs[cursor[PAIR], 1]]
            cursor[PAIR] += 1
            tied = a != b and blocks.value[a] == blocks.value[b]
            if tied:
                sees_a, sees_b = _holds_any(blocks, a, watch), _holds_any(blocks, b, watch)
                before = blocks.value[a]
                _fuse(level, blocks, log, capacity, lam1, a, b, freedom == HELD)
                moved = blocks.value[blocks.of[a]] != before
                if not ((sees_a or sees_b) if moved else (sees_a and sees_b)):
                    tied, log.totals[-1] = False, listed
            if (tied and pause == AFTER_MOVE) or (pause == AFTER_SWEEP and cursor[PAIR] == cursor[PAIRS]):
                return FUSION
        elif cursor[WAITING] and cursor[PATIENCE]:
            cursor[SWEEP] = cursor[WAITING]
            cursor[PATIENCE] -= 1
        elif cursor[TIED] and freedom != ALONE:
            _list_pairs(level, blocks)
        else:
            return STALLED


@inlined
def _holds_any(blocks: Blocks, b: int, watch: Ints) -> bool:
    """Whether block b has one of the nodes `watch`. None stands for all."""
    found = watch.size == 0
    for node in watch:
        found |= blocks.of[node] == b
    return found


@inlined
def _descend(level: Level, blocks: Blocks, log: Log, capacity: Floats, lam1: float, b: int) -> bool:
    """Move one block to its best value, and tell whether that is a new one."""
    blocks.untested[b] = True
    before = blocks.value[b]
    count = _add_kinks(level, blocks, capacity, b, b, _kink_at_zero(blocks, lam1 * blocks.mass[b]))
    after = minimise(blocks.mass[b], blocks.total[b], blocks.kinks, blocks.strengths, count, before)
    _shift(level, blocks, b, after)
    if after != before:
        record(log, MOVED, level.point[b], -1, blocks.size[b], 0, before, after)
    return after != before


@inner
def _fuse(
    level: Level, blocks: Blocks, log: Log, capacity: Floats, lam1: float, a: int, b: int, hold: bool
) -> None:
    """Try two equal neighbours as one coordinate."""
    before = after = blocks.value[a]
    kind = ACCEPTED
    if not hold or blocks.degree[a] + blocks.degree[b] <= _MOST_ARCS_TO_JUDGE:
        mass, total = blocks.mass[a] + blocks.mass[b], blocks.total[a] + blocks.total[b]
        count = _add_kinks(level, blocks, capacity, a, b, _kink_at_zero(blocks, lam1 * mass))
        count = _add_kinks(level, blocks, capacity, b, a, count)
        after = minimise(mass, total, blocks.kinks, blocks.strengths, count, before)
        kind = TRIED if after == before else ACCEPTED
    record(log, kind, level.point[a], level.point[b], blocks.size[a], blocks.size[b], before, after)
    if hold:
        a = join(blocks, a, b)
        wake(blocks, a)
    if after != before:
        _shift(level, blocks, a, after)
        if not hold:
            _shift(level, blocks, b, after)


@inlined
def _kink_at_zero(blocks: Blocks, strength: float) -> int:
    blocks.kinks[0], blocks.strengths[0] = 0.0, strength
    return 1 if strength > 0 else 0


@inlined
def _add_kinks(level: Level, blocks: Blocks, capacity: Floats, b: int, partner: int, count: int) -> int:
    """Append the values of b's neighbours, other than `partner`, to the first `count` kinks."""
    arc, previous = blocks.first_arc[b], -1
    while arc >= 0:
        other, following = blocks.of[level.head[arc]], blocks.next_arc[arc]
        if other == b:
            blocks.degree[b] -= 1
            if previous < 0:
                blocks.first_arc[b] = following
            else:
                blocks.next_arc[previous] = following
        else:
            previous = arc
            blocks.kinks[count], blocks.strengths[count] = blocks.value[other], capacity[arc]
            count += other != partner
        arc = following
    blocks.last_arc[b] = previous
    return count


@inlined
def _shift(level: Level, blocks: Blocks, b: int, after: float) -> None:
    """Set a block's value, queue the neighbours whose values it passed, and note if it now equals one."""
    before, blocks.value[b] = blocks.value[b], after
    low, high = min(before, after), max(before, after)
    blocks.cursor[CHANGES] += low < high
    tied = False
    arc = blocks.first_arc[b]
    while arc >= 0:
        other = blocks.of[level.head[arc]]
        if low <= blocks.value[other] <= high and other != b:
            tied |= blocks.value[other] == after
            if low < high:
                wake(blocks, other)
        arc = blocks.next_arc[arc]
    if tied and not blocks.listed[b]:
        blocks.listed[b] = True
        blocks.tied[blocks.cursor[TIED]] = b
        blocks.cursor[TIED] += 1


@inner
def _list_pairs(level: Level, blocks: Blocks) -> None:
    """List the pairs for a fusion sweep, each edge once, from the blocks that now equal a neighbour."""
    pairs = 0
    for k in range(blocks.cursor[TIED]):
        b = blocks.tied[k]
        arc = blocks.first_arc[b] if blocks.of[b] == b else -1
        while arc >= 0:
            other = blocks.of[level.head[arc]]
            if blocks.value[other] == blocks.value[b] and (other > b or not blocks.listed[other]):
                blocks.pairs[pairs, 0], blocks.pairs[pairs, 1] = b, other
                pairs += 1
            arc = blocks.next_arc[arc]
    for k in range(blocks.cursor[TIED]):
        blocks.listed[blocks.tied[k]] = False
    blocks.cursor[TIED], blocks.cursor[PAIR], blocks.cursor[PAIRS] = 0, 0, pairs
