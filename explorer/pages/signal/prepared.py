"""A signal together with everything about it that does not depend on the sliders."""

from dataclasses import dataclass

import numpy as np

import solvers
from explorer.analysis import segment
from explorer.data import Signal
from explorer.plots.theme import padded
from explorer.widgets.scale import Scale
from solvers.arrays import Floats, Ints

MOST_POINTS_IN_BROWSER = 100_000
_EMPTY_BIN = -10.0
"""A bin without reads has a log₂ ratio far below this, and is left off the axis."""


@dataclass(frozen=True, eq=False)
class PreparedSignal:
    """`x`, `y` and `breaks` leave out the missing points, as the path's own arrays do."""

    signal: Signal
    path: solvers.FusionPath
    x: Floats
    y: Floats
    breaks: Ints
    lam1_scale: Scale
    lam2_scale: Scale
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    off_centre: bool

    @classmethod
    def of(cls, signal: Signal) -> "PreparedSignal":
        path = segment.fusion_path(signal)
        x, y = (a[path.observed] if signal.n_missing else a for a in (signal.x, signal.y))
        low, high = float(y.min()), float(y.max())
        if signal.ends is not None and np.median(y) > _EMPTY_BIN / 2:
            low = float(y[y > _EMPTY_BIN].min())
        size = max(-low, high) or 1.0
        times = path.events.lam2[np.searchsorted(path.events.lam2, 0, side="right") :]
        first, last = (times[times.size // 10], times[-1]) if times.size else (size / 100, size)
        zero_in_reach = size <= 4 * (high - low)
        return cls(
            signal,
            path,
            x,
            y,
            breaks=np.flatnonzero(np.isinf(path.fusion_times)) + 1,
            lam1_scale=Scale(0, size),
            lam2_scale=Scale(float(min(first / 2, last / 30)), float(last * 1.5)),
            x_range=(signal.chain_spans[0][0], signal.chain_spans[-1][1]),
            y_range=padded(min(low, 0), max(high, 0)) if zero_in_reach else padded(low, high),
            off_centre=segment.off_centre(signal),
        )

    @property
    def in_browser(self) -> bool:
        """Whether the path is small enough to send whole."""
        return self.signal.y.size <= MOST_POINTS_IN_BROWSER

    def observed_part(self, values: Floats) -> Floats:
        return values[self.path.observed] if self.signal.n_missing else values

    def variation(self, beta: Floats) -> float:
        """The sum of the jumps of `beta` within chains."""
        return float(np.abs(np.delete(np.diff(self.observed_part(beta)), self.breaks - 1)).sum())

    def browser_path(self) -> dict[str, np.ndarray]:
        """The columns that ``chainFit`` in plots/formulas.js reads, and `x`."""
        path = self.path
        columns = {
            "x": self.x,
            "y": self.y,
            "time": np.append(path.fusion_times, np.inf),
            "sign": np.append(path.signs, 0).astype(np.int8),
        }
        if path.weights is not None:
            columns["weight"] = self.observed_part(path.weights)
        return columns
