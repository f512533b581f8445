"""The coefficient path as lines that merge: a tree over λ2."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from explorer.pages.signal.prepared import PreparedSignal
from explorer.plots.trace import visible
from solvers.arrays import Floats, Ints

MOST_FUSIONS = 200
_VERTICES = 90
_BOLD_SHARE = 0.02


@dataclass(frozen=True)
class Branch:
    """The observed points ``start:stop`` from λ2 = `birth` to `death`, at ``mean + slope·λ2``."""

    start: int
    stop: int
    birth: float
    death: float
    mean: float
    slope: float


@dataclass(frozen=True)
class Tree:
    """`shown` holds indices into the path's events, of the `in_region` that touch the visible points."""

    branches: list[Branch]
    shown: Ints
    in_region: int
    zoomed: bool

    @property
    def caption(self) -> str:
        where = " in the zoomed region" if self.zoomed else ""
        if self.shown.size < self.in_region:
            return f"the {self.shown.size} coarsest of {self.in_region:,} fusions{where}"
        return f"all {self.in_region:,} fusion{'s' * (self.in_region != 1)}{where}"


def grow(prepared: PreparedSignal, window: tuple[float, float] | None) -> Tree:
    """The last fusions among the groups that reach into `window`.

    Where earlier fusions are left out, a branch runs back to λ2 = 0 as the mean of its members' paths.
    The same formula gives that mean, because the edges that bound the group have not fused either.
    """
    path, events = prepared.path, prepared.path.events
    first, stop = visible(prepared.x, window)
    zoomed = stop - first < prepared.x.size
    if zoomed:
        low, high = path.observed[[first, stop - 1]]
        touching = np.flatnonzero((events.start <= high) & (events.stop > low))
        count, shown = touching.size, touching[-MOST_FUSIONS:]
    else:
        count, shown = len(events), np.arange(max(len(events) - MOST_FUSIONS, 0), len(events))

    births: dict[tuple[int, int], float] = {}
    deaths: dict[tuple[int, int], float] = {}
    for event, edge in zip(shown, np.searchsorted(path.observed, events.edge[shown]) + 1, strict=True):
        start, end = edge - events.left_size[event], edge + events.right_size[event]
        deaths[start, edge] = deaths[edge, end] = births[start, end] = events.lam2[event]
    bounds = np.r_[0, prepared.breaks, prepared.x.size]
    deaths.update(dict.fromkeys(pairwise(bounds), np.inf))

    # Sums between all the groups' ends take one pass over the data, however deeply the groups nest.
    ends = np.unique(list(deaths))
    weights = None if path.weights is None else prepared.observed_part(path.weights)
    sums = np.add.reduceat(prepared.y if weights is None else prepared.y * weights, ends[:-1])
    masses = np.diff(ends) if weights is None else np.add.reduceat(weights, ends[:-1])
    branches = []
    for (start, end), death in deaths.items():
        if start < stop and end > first:
            parts = slice(*np.searchsorted(ends, (start, end)))
            mass = masses[parts].sum()
            pull = (path.signs[end - 1] if end < prepared.x.size else 0) - (
                path.signs[start - 1] if start else 0
            )
            birth = births.get((start, end), 0.0)
            branches.append(Branch(start, end, birth, death, sums[parts].sum() / mass, pull / mass))
    return Tree(branches, shown, count, zoomed)


def polylines(tree: Tree, low: float, high: float) -> dict[str, dict[str, Floats]]:
    """The branches between λ2 = `low` and `high`, as a "fine" and a "bold" line broken by NaN.

    A straight branch is curved on a logarithmic axis, so each has vertices along the way.
    """
    knots = np.geomspace(low, high, _VERTICES)
    points = sum(branch.stop - branch.start for branch in tree.branches if branch.birth == 0)
    pieces: dict[str, list[Floats]] = {"fine": [np.zeros((2, 0))], "bold": [np.zeros((2, 0))]}
    for branch in tree.branches:
        begin, end = max(branch.birth, low), min(branch.death, high)
        if begin < end:
            lam2 = np.r_[begin, knots[(knots > begin) & (knots < end)], end, np.nan]
            bold = branch.stop - branch.start > max(1, _BOLD_SHARE * points)
            pieces["bold" if bold else "fine"].append(np.array([lam2, branch.mean + branch.slope * lam2]))
    return {weight: dict(zip("xy", np.hstack(parts), strict=True)) for weight, parts in pieces.items()}
