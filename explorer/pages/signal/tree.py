"""The coefficient path as lines that merge: a tree over λ2."""

from dataclasses import dataclass

import numpy as np

from explorer.pages.signal.prepared import PreparedSignal
from explorer.plots.trace import visible
from solvers.arrays import Ints
from solvers.chain.tree import Branch, branches

MOST_FUSIONS = 200


@dataclass(frozen=True)
class Tree:
    """`shown` holds indices into the path's events, of the `in_region` that touch the visible points.

    `touching` holds them all, or is None if all the data is visible.
    """

    branches: list[Branch]
    shown: Ints
    in_region: int
    touching: Ints | None

    @property
    def caption(self) -> str:
        where = "" if self.touching is None else " in the zoomed region"
        if self.shown.size < self.in_region:
            return f"the {self.shown.size} coarsest of {self.in_region:,} fusions{where}"
        return f"all {self.in_region:,} fusion{'s' * (self.in_region != 1)}{where}"


def grow(prepared: PreparedSignal, window: tuple[float, float] | None) -> Tree:
    """The last fusions among the groups that reach into `window`."""
    path, events = prepared.path, prepared.path.events
    first, stop = visible(prepared.x, window)
    touching = None
    if stop - first < prepared.x.size:
        low, high = path.observed[[first, stop - 1]]
        touching = np.flatnonzero((events.start <= high) & (events.stop > low))
        count, shown = touching.size, touching[-MOST_FUSIONS:]
    else:
        count, shown = len(events), np.arange(max(len(events) - MOST_FUSIONS, 0), len(events))
    return Tree(branches(path, shown, first, stop), shown, count, touching)
