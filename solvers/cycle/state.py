"""What the cycle yields: immutable states, and the events that led to each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self, overload

import numpy as np

from solvers.arrays import Floats, Ints

Phase = Literal["start", "descent", "fusion", "smoothing", "split", "done"]
KINDS = ("moved", "tried", "accepted", "merged", "split")
MOVED, TRIED, ACCEPTED, MERGED, SPLIT = range(len(KINDS))


class CycleEvent(NamedTuple):
    """One thing that happened to the `size` points around `node`, and the `other_size` around `other`.

    - "moved": a descent move from `before` to `after`. `other` is −1 and `other_size` is 0.
    - "tried": a fusion that was judged and rejected, since the pair cannot improve by moving together.
    - "accepted": a fusion of two equal neighbours, which moved together from `before` to `after`. A pair
      with very many neighbours is accepted where it stands, and the next descent sweep moves it.
    - "merged": two groups of equal value were collapsed into one.
    - "split": the piece around `node` left its group, of which the piece around `other` remains.

    `node` and `other` are flat indices into y.
    """

    kind: str
    node: int
    other: int
    size: int
    other_size: int
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class CycleEvents:
    """A sequence of `CycleEvent`, stored as read-only columns. `kind` holds indices into `KINDS`.

    At grain "move" every event is listed. At coarser grains only merges and splits are, and `counts` tells
    how many there were of each kind.
    """

    kind: Ints
    node: Ints
    other: Ints
    size: Ints
    other_size: Ints
    before: Floats
    after: Floats
    totals: tuple[int, ...]  # in the order of KINDS

    @classmethod
    def of(cls, rows: Ints, values: Floats, totals: Ints | None = None) -> Self:
        """Take over (k, 5) `rows` and (k, 2) `values`. `totals` defaults to a count of the rows."""
        rows.flags.writeable = values.flags.writeable = False
        if totals is None:
            totals = np.bincount(rows[:, 0], minlength=len(KINDS))
        kind, node, other, size, other_size = rows.T
        return cls(kind, node, other, size, other_size, values[:, 0], values[:, 1], tuple(totals.tolist()))

    @property
    def counts(self) -> Mapping[str, int]:
        """A new dict with the number of events of every kind, listed or not."""
        return dict(zip(KINDS, self.totals, strict=True))

    @property
    def nbytes(self) -> int:
        return 5 * self.kind.nbytes + 2 * self.before.nbytes

    def __len__(self) -> int:
        return self.kind.size

    @overload
    def __getitem__(self, index: int) -> CycleEvent: ...
    @overload
    def __getitem__(self, index: slice) -> list[CycleEvent]: ...
    def __getitem__(self, index: int | slice) -> CycleEvent | list[CycleEvent]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        columns = (self.node, self.other, self.size, self.other_size, self.before, self.after)
        return CycleEvent(KINDS[self.kind[index]], *(column[index].item() for column in columns))

    def __iter__(self) -> Iterator[CycleEvent]:
        return (self[k] for k in range(len(self)))

    def __repr__(self) -> str:
        return f"CycleEvents({', '.join(f'{kind}={n}' for kind, n in self.counts.items() if n)})"


@dataclass(frozen=True, eq=False)
class CycleState:
    """The cycle at one moment. Its arrays have y's shape, are read-only, and never change.

    `groups` numbers the collapsed groups from 0 in order of first appearance, with −1 where y is missing.
    `blocks` numbers in the same way the sets that move as one: groups, or several of them held together
    until the step ends. `objective` is at this state's `lam2`, and `events` happened since the last state.
    """

    lam2: float
    phase: Phase
    beta: Floats
    groups: Ints
    n_groups: int
    objective: float
    events: CycleEvents
    blocks: Ints

    def __post_init__(self) -> None:
        for array in (self.beta, self.groups, self.blocks):
            array.flags.writeable = False

    @property
    def nbytes(self) -> int:
        labels = self.groups.nbytes * (1 if self.blocks is self.groups else 2)
        return self.beta.nbytes + labels + self.events.nbytes
