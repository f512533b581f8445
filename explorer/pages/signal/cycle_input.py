"""A signal as the subject of the smoothing cycle."""

import numpy as np

from explorer.pages.cycle.frames import MOST_FOLLOWED, CycleInput
from explorer.pages.signal.prepared import PreparedSignal
from explorer.plots.group_plot import Groups
from solvers.arrays import Ints

CLOSE_POINTS = 12


def signal_cycle_input(prepared: PreparedSignal, zoom: tuple[float, float] | None) -> CycleInput:
    signal, observed = prepared.signal, prepared.path.observed
    return CycleInput(
        signal.y,
        {"weights": signal.weights, "breaks": signal.breaks},
        prepared.path.at,
        prepared.variation,
        signal.place,
        lambda state, focus, _: Groups(state.beta, state.groups, focus),
        lambda: np.delete(np.column_stack([observed[:-1], observed[1:]]), prepared.breaks - 1, axis=0),
        lambda at: observed[_close_up(prepared, zoom, at)],
    )


def _close_up(prepared: PreparedSignal, zoom: tuple[float, float] | None, at: int | None) -> Ints:
    """The observed points around `at`; or all in a small `zoom`; or else those across its largest jump."""
    size, half = prepared.y.size, CLOSE_POINTS // 2
    bounds = np.r_[0, prepared.breaks, size]
    if at is None:
        first, stop = np.searchsorted(prepared.x, zoom) if zoom else (0, size)
        if 2 <= stop - first <= MOST_FOLLOWED:
            return np.arange(first, stop)
        middles = np.arange(first + half, stop - half + 1)
        chains = np.searchsorted(bounds, [middles - half, middles + half - 1], side="right")
        middles = middles[chains[0] == chains[1]]
        sums = np.r_[0, np.cumsum(prepared.y.clip(*prepared.y_range))]
        jumps = np.abs(sums[middles + half] - 2 * sums[middles] + sums[middles - half])
        middle = middles[jumps.argmax()] if middles.size else (first + stop) // 2
    else:
        middle = np.searchsorted(prepared.path.observed, at)
    chain = np.searchsorted(bounds, min(middle, size - 1), side="right")
    start = max(min(middle - half, bounds[chain] - CLOSE_POINTS), bounds[chain - 1])
    return np.arange(start, min(start + CLOSE_POINTS, bounds[chain]))
