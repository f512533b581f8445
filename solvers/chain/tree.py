"""The fusion path as a tree, in which each group is a straight branch over λ2."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from solvers.arrays import Ints
from solvers.chain.path import FusionPath


@dataclass(frozen=True)
class Branch:
    """The observed points ``start:stop`` from λ2 = `birth` to `death`, at ``mean + slope·λ2``."""

    start: int
    stop: int
    birth: float
    death: float
    mean: float
    slope: float


def branches(path: FusionPath, shown: Ints, first: int, stop: int) -> list[Branch]:
    """The groups that the events `shown` join or make, and that reach into the points ``first:stop``.

    Where earlier fusions are left out, a branch runs back to λ2 = 0 as the mean of its members' paths.
    The same formula gives that mean, because the edges that bound the group have not fused either.
    """
    events, chain, signs = path.events, path._chain, path._signs
    births: dict[tuple[int, int], float] = {}
    deaths: dict[tuple[int, int], float] = {}
    for event, edge in zip(shown, np.searchsorted(path.observed, events.edge[shown]) + 1, strict=True):
        start, end = edge - events.left_size[event], edge + events.right_size[event]
        deaths[start, edge] = deaths[edge, end] = births[start, end] = events.lam2[event]
    deaths.update(dict.fromkeys(pairwise(chain.bounds), np.inf))

    # Sums between all the groups' ends take one pass over the data, however deeply the groups nest.
    ends = np.unique(list(deaths))
    observed = path.observed if path.observed.size < path.y.size else slice(None)
    y, weights = path.y[observed], None if path.weights is None else path.weights[observed]
    sums = np.add.reduceat(y if weights is None else y * weights, ends[:-1])
    masses = np.diff(ends) if weights is None else np.add.reduceat(weights, ends[:-1])
    found = []
    for (start, end), death in deaths.items():
        if start < stop and end > first:
            parts = slice(*np.searchsorted(ends, (start, end)))
            mass, pull = masses[parts].sum(), signs[end - 1] - (signs[start - 1] if start else 0)
            birth = births.get((start, end), 0.0)
            found.append(Branch(start, end, birth, death, sums[parts].sum() / mass, pull / mass))
    return found
