"""The pointwise maps of a channel: a root that evens out photon noise, and tables that lead back."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from solvers.arrays import Floats
from solvers.noise.variance import Law, clipped_moments

POINTS = 2048
_SHIFT = 3 / 8  # Anscombe's
_MANY_COUNTS = 30.0  # from here the root's mean is its asymptote, to 10⁻⁴ of a count


class Table(NamedTuple):
    """A function's `values` at even steps from `low` to `high`: linear between them, and beyond them."""

    low: float
    high: float
    values: Floats

    def at(self, x: Floats) -> Floats:
        place = (x - self.low) * ((len(self.values) - 1) / (self.high - self.low))
        index = np.fmin(np.fmax(place, 0), len(self.values) - 2).astype(np.intp)
        return self.values[index] + (place - index) * np.diff(self.values)[index]


IDENTITY = Table(0.0, 1.0, np.array([0.0, 1.0]))


@dataclass(frozen=True)
class Anscombe:
    """sigma·(2√(counts + 3/8) − origin), where counts = (y − floor) / gain. Its noise is about `sigma`.

    Below zero counts it goes on as a straight line, so that no two values merge.
    """

    gain: float
    floor: float
    sigma: float
    origin: float

    @classmethod
    def of(cls, law: Law, white: float) -> "Anscombe":
        """The transform for `law` that takes black to 0, and the level `white` as far from it as it was."""
        floor = -law.base / law.gain
        black = max(floor, 0.0) if white > 0 else floor
        white = max(white, black + law.gain)
        origin, top = (2 * math.sqrt((level - floor) / law.gain + _SHIFT) for level in (black, white))
        return cls(law.gain, floor, (white - black) / (top - origin), origin)

    def __call__(self, y: Floats) -> Floats:
        counts = (y - self.floor) / self.gain
        root = 2 * np.sqrt(np.maximum(counts, 0) + _SHIFT) + np.minimum(counts, 0) / math.sqrt(_SHIFT)
        return self.sigma * (root - self.origin)

    def inverse(self, highest: float) -> Table:
        """The level at which the transform has each mean, up to that of `highest`.

        A fit averages roots, and the mean of a root is less than the root of the mean.
        """
        zero = 2 * math.sqrt(_SHIFT)
        top = max(2 * math.sqrt(max(highest - self.floor, 0) / self.gain + _SHIFT), zero + 1)
        step = (top - zero) / (POINTS - 2)
        roots = zero + step * np.arange(-1, POINTS - 1)
        means, k = np.linspace(0, math.sqrt(_MANY_COUNTS), 400)[1:, None] ** 2, np.arange(100)
        expected = np.exp(k * np.log(means) - means - gammaln(k + 1)) @ (2 * np.sqrt(k + _SHIFT))
        counts = np.interp(roots, np.append(zero, expected), np.append(0.0, means))
        counts = np.where(roots > expected[-1], roots**2 / 4 - 1 / 8, counts)
        counts[0] = -step * math.sqrt(_SHIFT)
        low, high = self.sigma * (roots[[0, -1]] - self.origin)
        return Table(float(low), float(high), self.floor + self.gain * counts)


def unclipping(law: Law, lowest: float, highest: float) -> Table:
    """The level at which clipped white noise has each mean. Clipping makes black look grey."""
    sigma = math.sqrt(law.base)
    low, high = lowest - 4 * sigma, highest + 4 * sigma
    if (
        high - low > POINTS * sigma / 4
    ):  # too wide to resolve both ends: one is mended, black if it is clipped
        low, high = (low, low + 64 * sigma) if math.isfinite(law.low) else (high - 64 * sigma, high)
    true = np.linspace(max(low, law.low), min(high, law.high), POINTS)
    seen = clipped_moments(true, sigma, law.low, law.high)[0]
    return Table(low, high, np.interp(np.linspace(low, high, POINTS), seen, true))
