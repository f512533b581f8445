"""Which λ2 to try. Here λ2 is in units of the noise level, so that the search is the same at any scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from solvers.arrays import Floats
from solvers.cancel import Cancelled
from solvers.tuning.fits import ChainFits
from solvers.tuning.groups import Groups

_LOWEST = 2.0**-7  # a smaller λ2 moves nothing by more than a few hundredths of σ
_FLANK = 8  # the curve reaches at least this factor either side of the choice
_MOST_POINTS = 195
_SAME = 1e-10  # scores this close, in units of σ² or of their own size, differ by rounding


class Fits(Protocol):
    def at(self, lam2: float, rough: bool = False) -> Groups:
        """The groups at `lam2`. `rough` allows a loose solve."""


@dataclass
class Progress:
    """Reports to the caller's monitor, and raises `Cancelled` if that returns True."""

    monitor: Callable[[float], bool] | None
    fraction: float = 0.0

    def poll(self) -> bool:
        if self.monitor is not None and self.monitor(self.fraction):
            raise Cancelled
        return False

    def advance(self, share: float) -> None:
        """Report `share` of the remaining work as done, since a search does not know its length."""
        self.fraction += (1 - self.fraction) * share
        self.poll()


@dataclass
class Search:
    """The λ2 tried so far. ``judge(groups)`` has a row of scores over λ1, then perhaps a row of errors."""

    fits: Fits
    judge: Callable[[Groups], Floats]
    margin: float
    progress: Progress
    tried: dict[float, Floats] = field(default_factory=dict)

    def run(self, noise_free: bool, start: float) -> float:
        """Search, and return the λ2 chosen. `start` is a guess at that of a grid."""
        if noise_free:  # there is nothing to remove, so the rest of the curve is only for show
            self._visit([2.0**k for k in range(8)], 0.2, rough=True)
            return 1.0
        if isinstance(self.fits, ChainFits):
            self._sweep(self.fits)
        else:
            self._walk(start)
        best, lam2s = self.best, sorted(self.tried)
        # Thin the curve where it is densest.
        gap = math.log(lam2s[-1] / lam2s[0]) / _MOST_POINTS
        cells = {int(math.log(lam2 / lam2s[0]) / gap): lam2 for lam2 in lam2s}
        if len(lam2s) > _MOST_POINTS:
            self.tried = {lam2: self.tried[lam2] for lam2 in (lam2s[0], best, *cells.values())}
        return best

    @property
    def best(self) -> float:
        """The λ2 of the lowest score, or of the flattest fit if that is within `margin` of it.

        Of equals it is the smallest, which shrinks least.
        """
        lam2s = sorted(self.tried)
        scores = np.array([self.tried[lam2][0].min() for lam2 in lam2s])
        if scores.min() + _SAME < scores[-1] < scores.min() + self.margin:
            return lam2s[first_lowest(np.abs(scores - scores[-1]))]
        return lam2s[first_lowest(scores)]

    def _visit(self, lam2s: Floats | list[float], share: float, rough: bool = False) -> None:
        for lam2 in map(float, lam2s):
            if all(abs(lam2 - known) > 1e-9 * lam2 for known in self.tried):
                self.tried[lam2] = self.judge(self.fits.at(lam2, rough))
                self.progress.advance(share)

    def _around(self, reach: int) -> tuple[float, float]:
        lam2s = sorted(self.tried)
        index = lam2s.index(self.best)
        return lam2s[max(0, index - reach)], lam2s[min(len(lam2s) - 1, index + reach)]

    def _sweep(self, fits: ChainFits) -> None:
        """Score a coarse grid over the path, a finer one near the best, then each segmentation there."""
        octaves = math.log2(max(fits.lam2_max, 1.0) * 1.5 * _FLANK)
        step = max(1, math.ceil(octaves / 20)) / 3
        lattice = np.append([0.125, 0.25, 0.5, 2**-0.5], 2.0 ** np.arange(0, octaves + step, step))
        # The last few fusions each change the picture, and can fall between any two steps.
        ends = fits.times[fits.times < math.inf]
        low = float(np.partition(ends, -41)[-41]) if ends.size > 41 else 0.0
        self._visit(np.union1d(lattice, fits.partitions(max(low, _LOWEST), fits.lam2_max, 41)), 0.05)
        while _LOWEST < (lowest := min(self.tried)) > self.best / _FLANK:
            self._visit([lowest / 4, lowest / 2], 0.05)
        # The score is jagged from one segmentation to the next, so try as many as are cheap.
        best = self.best
        groups = int(np.count_nonzero(fits.times > best / 2))
        self._visit(fits.partitions(best / 2, best * 2, min(200, 20 + 10**7 // (groups + 1))), 0.01)
        self._visit(fits.partitions(*self._around(1), 30), 0.03)

    def _walk(self, start: float) -> None:
        """Double or halve until the score rises, refine the minimum, then add points on both sides."""
        self._visit([start / 2, start, start * 2], 0.12)
        while True:
            while (best := self.best) == max(self.tried) or best == min(self.tried) > _LOWEST:
                self._visit([best * 2 if best == max(self.tried) else best / 2], 0.12)
            for _ in range(2):
                self._close_in()
            best = self.best
            while _LOWEST < (lowest := min(self.tried)) > best / _FLANK:
                self._visit([lowest / 2], 0.2)
            while (highest := max(self.tried)) < best * _FLANK:
                self._visit([highest * 2], 0.3, rough=True)
            if self.best == best:
                return

    def _close_in(self) -> None:
        """Halve, on a log scale, the steps either side of the best point."""
        best = self.best
        self._visit([math.sqrt(best * side) for side in self._around(1)], 0.12)


def first_lowest(scores: Floats) -> int:
    """The first index at which `scores` is lowest, to within rounding."""
    return int(np.argmax(scores <= scores.min() + _SAME * max(1.0, abs(scores.min()))))
