"""The groups of a sample at any λ2: off the exact path for a signal, by warm starts for a grid."""

import math
from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain import fusion_path
from solvers.fit import Fit
from solvers.fused import fused_lasso
from solvers.tuning.groups import Groups, Tally
from solvers.tuning.sample import Sample

# A loose solve misses the faintest jumps, and so counts too few groups, most of all at a small λ2.
_TOL, _ROUGH_TOL = 1e-7, 2e-4
_KEPT_FITS = 5


class ChainFits:
    """Groups only merge as λ2 grows, so a rising sweep pools the previous tallies, in time O(groups)."""

    def __init__(self, sample: Sample, tallies: list[Tally]) -> None:
        """``tallies[0]`` is of the sample's own data."""
        path = fusion_path(sample.y, weights=sample.weights, breaks=sample.starts)
        self.times, self.lam2_max, self._signs = path.fusion_times, path.lam2_max, path.signs
        self._unfused = tallies
        self._restart()

    def _restart(self) -> None:
        self._lam2, self._tallies = 0.0, self._unfused
        self._edges: Ints = np.arange(self.times.size)

    def at(self, lam2: float, rough: bool = False) -> Groups:
        if lam2 < self._lam2:
            self._restart()
        self._lam2 = lam2
        apart = self.times[self._edges] > lam2 * (1 + 1e-9)  # a fusion at lam2 itself counts at any scale
        if not apart.all():
            labels = np.zeros(apart.size + 1, np.intp)
            np.cumsum(apart, out=labels[1:])
            self._edges = self._edges[apart]
            self._tallies = [tally.pooled(labels) for tally in self._tallies]
        pull = np.diff(self._signs[self._edges], prepend=np.int8(0), append=np.int8(0))
        data = self._tallies[0]
        return Groups(data.mean + lam2 * pull / data.mass, self._tallies, self._edges.size)

    def partitions(self, low: float, high: float, most: int) -> Floats:
        """A λ2 just inside each segmentation that begins between `low` and `high`, thinned to `most`."""
        knots = np.append(np.sort(self.times[(self.times > low) & (self.times <= high)]), math.inf)
        knots[-1] = self.times.min(where=self.times > high, initial=math.inf)
        inside = np.minimum(1.05 * knots[:-1], np.sqrt(knots[:-1] * knots[1:]))
        inside = inside[knots[1:] > knots[:-1] * (1 + 1e-7)]
        return inside[:: max(1, math.ceil(inside.size / most))]


class GridFits:
    """Each solve starts from the nearest of the last few."""

    def __init__(self, sample: Sample, tallies: list[Tally], poll: Callable[[], bool]) -> None:
        """`poll` is called during solves, and raises to cancel them."""
        self._sample, self._poll = sample, poll
        missing = np.isnan(sample.y.ravel())
        self._present = np.flatnonzero(~missing) if missing.any() else slice(None)
        self._tallies = [Tally(t.mass[self._present], t.mean[self._present]) for t in tallies]
        self._recent: dict[float, Fit] = {}

    def _solve(self, lam2: float, tol: float) -> Fit:
        nearest = min(self._recent, key=lambda known: abs(math.log(known / lam2)), default=0.0)
        fit = fused_lasso(
            self._sample.y,
            lam2=lam2,
            weights=self._sample.weights,
            tol=tol,
            warm_start=self._recent.get(nearest),
            monitor=lambda _: self._poll(),
        )
        self._recent[lam2] = fit
        if len(self._recent) > _KEPT_FITS:
            del self._recent[next(iter(self._recent))]
        return fit

    def at(self, lam2: float, rough: bool = False) -> Groups:
        """The groups at `lam2`. `rough` solves loosely, for points that are plotted but far from the best."""
        fit = self._solve(lam2, _ROUGH_TOL if rough else _TOL)
        labels = fit.groups.ravel()[self._present]
        levels = np.empty(fit.n_groups)
        levels[labels] = fit.beta.ravel()[self._present]
        jumps = sum(
            int(np.count_nonzero(np.abs(np.diff(fit.beta, axis=a)) > 0)) for a in range(fit.beta.ndim)
        )
        return Groups(levels, [tally.pooled(labels) for tally in self._tallies], jumps)


def fits_of(sample: Sample, tallies: list[Tally], poll: Callable[[], bool]) -> ChainFits | GridFits:
    """The source of `Groups` that suits `sample`."""
    return ChainFits(sample, tallies) if sample.y.ndim == 1 else GridFits(sample, tallies, poll)
