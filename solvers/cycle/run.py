"""One run of the cycles: the working state, and the order in which the kernels are called."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.cycle import moves
from solvers.cycle.blocks import CHANGES, Blocks, assemble, wake_all
from solvers.cycle.cuts import Network, cut_blocks, load
from solvers.cycle.level import contract, merge
from solvers.cycle.log import Journal
from solvers.cycle.problem import Problem
from solvers.cycle.schedule import collisions, next_lam2
from solvers.cycle.snapshot import read_labels, read_values, with_merge
from solvers.cycle.state import CycleEvents, CycleState, Phase

PAUSES = {"move": moves.AFTER_MOVE, "sweep": moves.AFTER_SWEEP, "step": moves.AFTER_STALL}
_MOST_CUT_ROUNDS = 1000  # a step takes a handful; this only guards against a cycle of rounding errors
_LARGEST_PENALTY = 1e295


class Run:
    """The points of y belong to the nodes of `level`, nodes to groups, and groups to blocks.

    Without splitting, each collapse contracts the level, so its nodes are the groups. With splitting, the
    level stays whole, so that a cut can pass anywhere. `watch` indexes the observed points, and is empty to
    watch them all.
    """

    def __init__(
        self, problem: Problem, lam1: float, start: Floats, grain: str, freedom: int, split: bool, watch: Ints
    ) -> None:
        self.problem, self.lam1, self.grain, self.freedom = problem, lam1, grain, freedom
        self.contracts = problem.never_splits or not split
        self.lam2, self.watch = 0.0, watch
        self.level = level = problem.level
        self.node: Ints = np.arange(start.size, dtype=np.int32)
        self.group = self.node.copy()
        self.blocks, self.network = Blocks.room_for(level), Network.room_for(level)
        self.journal = Journal(start.size, grain == "move")
        self.blocks.of[:], self.blocks.value[:] = self.node, start
        assemble(level, self.blocks, np.arange(start.size))

        # No edge of the solution carries more than `most`, so a λ2 above `ceiling` only costs precision.
        peak = float(max(np.abs(problem.y).max(), np.abs(start).max()))
        self.shrink = min(lam1, _LARGEST_PENALTY)
        self.most = 4 * float(level.mass.sum()) * peak
        force = self.most + 4 * float(level.mass.sum()) * self.shrink
        self.ceiling = min(force / float(level.strength.min(initial=1.0)), _LARGEST_PENALTY)

    def at_fixed_lam2(self, lam2: float) -> Iterator[CycleState]:
        """Descent, with or without pair fusion, until it stalls."""
        self._set_lam2(lam2)
        yield self._state("start")
        yield from self._relax()
        yield self._state("done")

    def smoothing(self, target: float, delta: float | None) -> Iterator[CycleState]:
        """All three cycles, from λ2 = 0 to `target`."""
        yield self._state("start")
        yield from self._collapse(self.problem.y)  # ties in the data
        if not self.contracts:
            self.blocks.of[:] = self.group
            assemble(self.level, self.blocks, np.arange(self.group.size))
        if self._has_news:
            yield self._state("smoothing")
        for step in count():
            if self.lam2 >= target:
                break
            if delta is None:
                self._set_lam2(self._paced(target, step))
            else:
                self._set_lam2(rung if (rung := (step + 1) * delta) < target * (1 - 1e-12) else target)
            if self.grain != "step":
                yield self._state("smoothing")
            yield from self._settle()
            values = self._values()
            key = self.blocks.of[: values.size].astype(float) if self.freedom == moves.HELD else values
            if self.lam1 > 0:
                key[values == 0] = np.nan  # zeros may yet leave one by one
            yield from self._collapse(key)
            if self._has_news or self.grain == "step":
                yield self._state("smoothing")
        self.contracts = False  # there is no next step to prepare
        yield from self._collapse(self._values())
        yield self._state("done")

    @property
    def _has_news(self) -> bool:
        """Whether a collapse calls for a state. While points are watched it has yielded its own."""
        return bool(self.journal) and not self.watch.size

    def _paced(self, target: float, step: int) -> float:
        n, waits = self.group.size, self.blocks.kinks
        waits = waits[: collisions(self.level, self.blocks, self.shrink, self.network.excess, waits)]
        with np.errstate(over="ignore"):
            waits = waits * self.problem.weight_unit / self.problem.edge_unit
        n_blocks = int(np.count_nonzero(self.blocks.of[:n] == np.arange(n)))
        return next_lam2(self.lam2, target, waits, n_blocks, step)

    def _set_lam2(self, lam2: float) -> None:
        self.lam2 = lam2
        scaled = min(lam2 / self.problem.weight_unit * self.problem.edge_unit, self.ceiling)
        load(self.level, self.blocks, self.network, scaled, self.most)
        wake_all(self.blocks, self.group.size)

    def _relax(self) -> Iterator[CycleState]:
        """The descent and fusion cycles, until neither changes anything."""
        arguments = self.level, self.blocks, self.journal.log, self.network.capacity, self.shrink
        while cycle := moves.relax(*arguments, self.freedom, PAUSES[self.grain], self.node[self.watch]):
            if self.journal:
                yield self._state("descent" if cycle == moves.DESCENT else "fusion")

    def _settle(self) -> Iterator[CycleState]:
        """Run both cycles; then split any blocks that fail the max-flow test, and run them again."""
        yield from self._relax()
        for _ in range(_MOST_CUT_ROUNDS if self.freedom == moves.HELD else 0):
            self.blocks.cursor[CHANGES] = 0
            watched = self._watched_groups()
            while cut_blocks(
                self.level, self.blocks, self.network, self.group, self.journal.log, self.shrink
            ):
                if not self.watch.size or self._keep_splits(watched):
                    watched = self._watched_groups()
                    yield self._state("split")
            self.journal.flush()
            if self.journal and self.grain == "sweep":
                yield self._state("split")
            yield from self._relax()
            if not self.blocks.cursor[CHANGES]:
                break

    def _collapse(self, key: Floats) -> Iterator[CycleState]:
        """Merge the neighbours with equal `key`. At coarse grains the events stay in the journal."""
        state = self._state("smoothing") if self.grain == "move" and not self.watch.size else None
        values, watched = self._values(), self._watched_groups()
        if not merge(self.level, self.group, key, values, self.network.sizes, self.journal.log):
            return
        self.journal.flush()
        if self.watch.size and self._keep_merges(watched):
            merged = self._state("smoothing")
            yield replace(merged, blocks=merged.groups)  # The blocks are rebuilt only below.
        if state is not None:
            rows, before_after = self.journal.take_rows()
            for k, (_, node, other, _, _) in enumerate(rows):
                state = replace(
                    state,
                    groups=with_merge(state.groups, node, other),
                    blocks=with_merge(state.blocks, node, other),
                    n_groups=state.n_groups - 1,
                    events=CycleEvents.of(rows[k : k + 1].copy(), before_after[k : k + 1].copy()),
                )
                yield state
        if self.contracts:
            self.level, roots, new = contract(self.level, self.group)
            self.node = new[self.node]
            self.group = np.arange(roots.size, dtype=np.int32)
            self.blocks.of[: roots.size] = new[self.blocks.of[roots]]
            self.blocks.value[: roots.size] = values[roots]
            self.network.flow[: self.level.head.size] = 0.0
            assemble(self.level, self.blocks, np.arange(roots.size))

    def _groups_at(self, flat: Ints) -> Ints:
        return self.group[self.node[np.searchsorted(self.problem.level.point, flat)]]

    def _watched_groups(self) -> Ints:
        return np.unique(self.group[self.node[self.watch]])

    def _keep_splits(self, before: Ints) -> bool:
        """List only the splits that part the watched groups of `before`, and tell whether there are any."""
        now = self._watched_groups()
        return self.journal.keep(
            lambda pairs: np.isin(self._groups_at(pairs[:, 0]), now) & (now.size > before.size)
        )

    def _keep_merges(self, before: Ints) -> bool:
        """List only the merges that join the watched groups of `before`, and tell whether there are any."""
        seen = set(self.level.point[before].tolist())

        def wanted(pairs: Ints) -> np.ndarray:
            kept = np.zeros(len(pairs), bool)
            for k in np.flatnonzero(np.isin(self._groups_at(pairs[:, 0]), self._watched_groups())):
                sides = set(pairs[k].tolist())
                kept[k] = sides <= seen
                if sides & seen:
                    seen.update(sides)
            return kept

        return self.journal.keep(wanted)

    def _values(self) -> Floats:
        """The value of each node."""
        return self.blocks.value[self.blocks.of[: self.group.size]]

    def _state(self, phase: Phase) -> CycleState:
        problem, points = self.problem, self.problem.level
        beta = np.full(problem.shape, math.nan)
        loss, norm, variation = read_values(
            points, problem.y, self.node, self.level, self.blocks, beta.reshape(-1)
        )
        objective = problem.weight_unit * (loss + self.lam1 * norm)
        if self.lam2 > 0:
            objective += self.lam2 * (problem.edge_unit * variation)
        groups, n_groups = read_labels(problem.shape, points.point, self.node, self.group)
        blocks, owner = groups, self.blocks.of[: self.group.size]
        if phase != "done" and not np.array_equal(owner, self.group):
            blocks, n_blocks = read_labels(problem.shape, points.point, self.node, owner)
            blocks = groups if n_blocks == n_groups else blocks
        return CycleState(self.lam2, phase, beta, groups, n_groups, objective, self.journal.take(), blocks)
