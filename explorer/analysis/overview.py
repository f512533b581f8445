"""The levels of several series on one axis, as a grid for a heat map."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from explorer.data import Signal
from solvers.arrays import Floats

COLUMNS = 900


@dataclass(frozen=True, eq=False)
class Overview:
    """`levels` has a row for each of `names`, over the x of `axis`, and is NaN beyond a series."""

    names: tuple[str, ...]
    levels: Floats
    axis: Signal


def overview(fits: Mapping[str, tuple[Signal, Floats]]) -> Overview:
    """A cell with several levels shows the one farthest from its series' median, so that no event is lost."""
    reach: dict[str, tuple[float, float]] = {}
    chains = {name: list(_chains(*fit)) for name, fit in fits.items()}
    for chain, places, _ in (each for parts in chains.values() for each in parts):
        low, high = reach.get(chain, (np.inf, -np.inf))
        reach[chain] = min(low, places[0]), max(high, places[-1])
    ends = np.array(list(reach.values()))
    lengths = np.diff(ends).ravel()
    gap = lengths.sum() / 200 or 1.0
    offsets = ends[0, 0] + np.r_[0, np.cumsum(lengths[:-1] + gap)] - ends[:, 0]
    x, first = (ends + offsets[:, None]).ravel(), next(iter(fits.values()))[0]
    scale, shifts = (COLUMNS - 1) / (x[-1] - x[0] or 1.0), dict(zip(reach, offsets - x[0], strict=True))

    levels = np.full((len(fits), COLUMNS), np.nan)
    for row, parts in zip(levels, chains.values(), strict=True):
        usual = np.median(np.concatenate([beta for _, _, beta in parts]))
        for chain, places, beta in parts:
            cells = np.rint((places + shifts[chain]) * scale).astype(int)
            covered = np.arange(cells[0], cells[-1] + 1)
            row[covered] = beta[np.searchsorted((cells[1:] + cells[:-1]) / 2, covered)]
            order = np.lexsort((-np.abs(beta - usual), cells))
            filled, extremes = np.unique(cells[order], return_index=True)
            row[filled] = beta[order[extremes]]
    names = tuple(reach) if first.chain_names else ()
    axis = replace(
        first,
        x=x,
        y=np.zeros(x.size),
        positions=ends.ravel(),
        breaks=np.arange(2, x.size, 2),
        chain_names=names,
    )
    return Overview(tuple(fits), levels, axis)


def _chains(signal: Signal, beta: Floats) -> Iterator[tuple[str, Floats, Floats]]:
    """The name, positions and levels of each chain's observed points."""
    positions = signal.x if signal.positions is None else signal.positions
    parts = np.split(np.arange(beta.size), signal.breaks)
    for name, points in zip(signal.chain_names or [""], parts, strict=True):
        if (seen := points[~np.isnan(beta[points])]).size:
            yield name, positions[seen], beta[seen]
