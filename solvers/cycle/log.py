"""Buffers for the events that the kernels record."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.cycle.compiling import inner
from solvers.cycle.state import KINDS, MERGED, CycleEvents


class Log(NamedTuple):
    """Preallocated arrays for the events of one kernel call."""

    rows: Ints
    values: Floats
    totals: Ints  # by kind, and then the number of rows in use
    every_move: bool


@inner
def record(
    log: Log, kind: int, node: int, other: int, size: int, other_size: int, before: float, after: float
) -> None:
    """Count an event, and list it if it changes the groups or if every move is wanted."""
    log.totals[kind] += 1
    if log.every_move or kind >= MERGED:
        k = log.totals[-1]
        log.rows[k, 0], log.rows[k, 1], log.rows[k, 2] = kind, node, other
        log.rows[k, 3], log.rows[k, 4] = size, other_size
        log.values[k, 0], log.values[k, 1] = before, after
        log.totals[-1] = k + 1


class Journal:
    """The events since the last state. Call `flush` after a kernel that may have listed some."""

    def __init__(self, room: int, every_move: bool) -> None:
        rows, values = np.empty((room, 5), np.int32), np.empty((room, 2))
        self.log = Log(rows, values, np.zeros(len(KINDS) + 1, np.int64), every_move)
        self._rows: list[Ints] = []
        self._values: list[Floats] = []

    def __bool__(self) -> bool:
        return bool(self.log.totals.any())

    def flush(self) -> None:
        if used := self.log.totals[-1]:
            self._rows.append(self.log.rows[:used].copy())
            self._values.append(self.log.values[:used].copy())
            self.log.totals[-1] = 0

    def keep(self, wanted: Callable[[Ints], np.ndarray]) -> bool:
        """List only the events that `wanted` picks by their (node, other), and tell whether there are any."""
        totals = self.log.totals[:-1].copy()
        rows, values = self.take_rows()
        kept = wanted(rows[:, 1:3])
        self.log.totals[:-1] = totals
        self._rows, self._values = [rows[kept]], [values[kept]]
        return bool(kept.any())

    def take_rows(self) -> tuple[Ints, Floats]:
        """The listed events, leaving the journal empty."""
        used = self.log.totals[-1]
        rows = np.concatenate([*self._rows, self.log.rows[:used]])
        values = np.concatenate([*self._values, self.log.values[:used]])
        self._rows, self._values = [], []
        self.log.totals[:] = 0
        return rows, values

    def take(self) -> CycleEvents:
        """All the events, leaving the journal empty."""
        totals = self.log.totals[:-1].copy()
        return CycleEvents.of(*self.take_rows(), totals)
