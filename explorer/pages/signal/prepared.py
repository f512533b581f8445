"""A signal together with everything about it that does not depend on the sliders."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import solvers
from explorer.analysis import segment
from explorer.data import Signal
from explorer.plots.branches import lam2_range
from explorer.plots.theme import padded
from explorer.plots.value_range import value_range
from explorer.widgets.scale import Scale
from solvers.arrays import Floats, Ints
from solvers.trend import lam_max

MOST_POINTS_IN_BROWSER = 100_000
_LEGEND_SHARE = 0.1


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
        low, high = value_range(signal, y)
        size = max(-low, high) or 1.0
        bottom, top = padded(min(low, 0), max(high, 0)) if size <= 1.5 * (high - low) else padded(low, high)
        return cls(
            signal,
            path,
            x,
            y,
            breaks=np.flatnonzero(np.isinf(path.fusion_times)) + 1,
            lam1_scale=Scale(0, size),
            lam2_scale=Scale(*lam2_range(path.events.lam2, size)),
            x_range=(signal.chain_spans[0][0], signal.chain_spans[-1][1]),
            y_range=(bottom, top + _LEGEND_SHARE * (top - bottom)),
            off_centre=segment.off_centre(signal),
        )

    @property
    def in_browser(self) -> bool:
        """Whether the path is small enough to send whole."""
        return self.signal.y.size <= MOST_POINTS_IN_BROWSER

    @cached_property
    def changes(self) -> solvers.Changes:
        """The changes at the default settings. The first call takes time."""
        return segment.find_changes(self.signal)

    @cached_property
    def trend_scale(self) -> Scale:
        """The λ2 of straight pieces, which has units of its own. The first call takes time."""
        signal = self.signal
        most = float(lam_max(signal.y, signal.slope_axis, signal.weights, signal.breaks)) or 1.0
        return Scale(most * max(0.1 / self.y.size**2, 1e-12), most * 1.5)

    def opening_lam2(self) -> float:
        """BIC's choice, unless that would flatten the clearest change."""
        chosen = segment.choose(self.signal, segment.SIGNAL_MODELS["fused"], "bic").lam2
        return min(float(chosen), segment.lam2_that_keeps(self.signal, self.changes))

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
