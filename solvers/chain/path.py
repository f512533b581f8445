"""The exact solution path of a signal over λ2."""

from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.chain.certificate import ChainCertificate, soft_threshold
from solvers.chain.events import FusionEvents, list_events
from solvers.chain.fusion_times import fusion_times
from solvers.chain.problem import Chain, frozen
from solvers.chain.read_off import read_off
from solvers.fit import Fit


def fusion_path(
    y: ArrayLike, *, weights: ArrayLike | None = None, breaks: ArrayLike | None = None
) -> "FusionPath":
    """The minimisers of ½ Σ wᵢ(yᵢ − βᵢ)² + λ1 Σ wᵢ|βᵢ| + λ2 Σ|βᵢ₊₁ − βᵢ|, for every λ1 and λ2.

    `y` has one axis; NaN, `weights` and `breaks` mean what they do in `fused_lasso`. It takes O(n log n)
    time at worst and O(n) memory.

    >>> path = fusion_path([0, 4, 1])
    >>> path.fusion_times.tolist()
    [1.6666666666666667, 1.0]
    >>> path.at(0, 0.5).beta.tolist()
    [0.5, 3.0, 1.5]
    """
    y = checks.real_array("y", y)
    if y.ndim != 1:
        raise ValueError(f"y must have 1 axis for a fusion path, not {y.ndim}")
    return chain_path(Chain.checked(y, weights, breaks))


def chain_path(chain: Chain) -> "FusionPath":
    """The path of a signal that has been checked."""
    signs = np.zeros(chain.values.size, np.int8)
    left, right = chain.values[:-1], chain.values[1:]
    np.subtract(right > left, right < left, out=signs[:-1], dtype=np.int8)
    signs[chain.bounds[1:] - 1] = 0
    frozen(signs)
    return FusionPath(frozen(fusion_times(chain, signs)), chain, signs)


@dataclass(frozen=True, eq=False)
class FusionPath:
    """Every fit of one signal. All of its arrays are read-only.

    An *edge* joins consecutive observed points. `fusion_times` holds the λ2 from which each is fused: 0 for a
    tie, and inf across a break.
    """

    fusion_times: Floats
    _chain: Chain = field(repr=False)
    _signs: Ints = field(repr=False)  # `signs`, and a 0 for the end of the last chain

    def __repr__(self) -> str:
        fusions = np.count_nonzero(self.fusion_times < np.inf)
        return f"FusionPath(points={self.y.size}, fusions={fusions}, lam2_max={self.lam2_max:.4g})"

    @property
    def y(self) -> Floats:
        """A copy of the data."""
        return self._chain.y

    @cached_property
    def weights(self) -> Floats | None:
        """The weight of each point of `y` (1 where it is missing), or None if none were given."""
        chain = self._chain
        return None if chain.weights is None else frozen(chain.spread(chain.weights * chain.weight_unit, 1))

    @property
    def observed(self) -> Ints:
        """The indices of the points that are not missing."""
        return self._chain.observed

    @property
    def signs(self) -> Ints:
        """The sign of each edge's jump, next minus previous, until it fuses; 0 for ties and breaks."""
        return self._signs[:-1]

    @cached_property
    def lam2_max(self) -> float:
        """The λ2 of the last fusion, from which every chain is constant; 0 if there is none."""
        return float(self.fusion_times.max(initial=0.0, where=self.fusion_times < np.inf))

    @cached_property
    def events(self) -> FusionEvents:
        """The fusions in order of λ2.

        >>> events = fusion_path([0, 4, 1]).events
        >>> events.edge.tolist(), events.right_size.tolist(), events.value[0].item()
        ([1, 0], [1, 2], 2.0)
        """
        return list_events(self._chain, self.fusion_times, self._signs)

    def at(self, lam1: float = 0.0, lam2: float = 1.0, *, tol: float = 1e-6) -> Fit:
        """The fit at these penalties, in O(n). `tol` only decides what it reports as converged."""
        lam1, lam2 = checks.nonnegative("lam1", lam1), checks.nonnegative("lam2", lam2)
        return ChainCertificate(self._chain, self._levels(lam2), lam2).fit(lam1, checks.positive("tol", tol))

    def lam2_for_segments(self, k: int) -> float:
        """The smallest λ2 at which the fit, at λ1 = 0, has at most `k` segments.

        >>> fusion_path([0, 4, 1]).lam2_for_segments(2)
        1.0
        """
        k = checks.count("k", k)
        chains = self._chain.bounds.size - 1
        if k < chains:
            raise ValueError(f"k must be at least {chains}, the number of unlinked chains, not {k}")
        fusions = self._chain.values.size - k
        return float(self._sorted_times[fusions - 1]) if fusions > 0 else 0.0

    def lam2_for_bound(self, s2: float, lam1: float = 0.0) -> float:
        """The smallest λ2 at which Σ|βᵢ₊₁ − βᵢ| is at most `s2`, to within rounding.

        >>> fusion_path([0, 4]).lam2_for_bound(2)
        1.0
        """
        s2, lam1 = checks.nonnegative("s2", s2), checks.nonnegative("lam1", lam1)

        def surplus(lam2: float) -> float:
            return float(np.abs(self._chain.jumps(soft_threshold(self._levels(lam2), lam1))).sum()) - s2

        if surplus(0.0) <= 0:
            return 0.0
        # The sum falls with λ2, linearly between knots: the fusions, and where a group crosses ±λ1.
        knots = self._sorted_times
        index = bisect_left(knots, True, key=lambda lam2: surplus(lam2) <= 0)
        low, high = knots[index - 1] if index else 0.0, knots[index]
        if lam1 > 0:
            before, after = self._levels(low), self._levels(high)
            knots = low + (high - low) * _crossings(before, after, lam1)
            # A group that is placed at ±λ1 may land a rounding error outside.
            slack = 1e-14 * (lam1 + np.abs(after - before).max())
            index = bisect_left(knots, True, key=lambda lam2: surplus(lam2) <= slack)
            low, high = knots[index - 1] if index else low, knots[index] if index < knots.size else high
        over, under = surplus(low), surplus(high)
        return float(high if under >= 0 else low + (high - low) * (over / (over - under)))

    @cached_property
    def _sorted_times(self) -> Floats:
        return np.sort(self.fusion_times[self.fusion_times < np.inf])

    def _levels(self, lam2: float) -> Floats:
        return read_off(self._chain, self.fusion_times, self._signs, lam2)


def _crossings(before: Floats, after: Floats, lam1: float) -> Floats:
    """The sorted fractions of the way from `before` to `after` at which an entry passes ±`lam1`."""
    fractions = []
    for bound in (-lam1, lam1):
        passes = (before < bound) != (after < bound)
        fractions.append((bound - before[passes]) / (after[passes] - before[passes]))
    return np.unique(np.concatenate(fractions))
