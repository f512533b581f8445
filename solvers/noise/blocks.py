"""Measuring noise where there is least else: on the calmest blocks of each brightness.

A block's cosine coefficients are nearly independent under stationary noise. So blocks can be chosen by
some frequencies and measured by others, without favouring those whose noise happens to be small.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct

from solvers.arrays import Bools, Floats, Ints

_WANTED = 3000  # blocks overlap more until there are about this many
_CALM_SHARE = 0.15
_FEWEST_CALM = 6
_MOST_STRATA = 12
_FEWEST_IN_STRATUM = 40


@dataclass(frozen=True, eq=False)
class Blocks:
    """Square blocks without NaN that are not constant: the mean of each, and its squared coefficients."""

    level: Floats
    power: Floats  # (blocks, side²)
    radius: Floats  # of each coefficient's frequency, where 1 is the highest along one axis
    overlap: float  # how many blocks cover a pixel

    def __len__(self) -> int:
        return len(self.level)

    @property
    def oblique(self) -> Bools:
        """The coefficients that vary along both axes."""
        varies = np.arange(math.isqrt(len(self.radius))) > 0
        return np.outer(varies, varies).ravel()

    def band(self, low: float, high: float = math.inf) -> Bools:
        return (self.radius >= low) & (self.radius < high)

    def energy(self, band: Bools) -> Floats:
        """Each block's mean square in `band`, which white noise makes σ²."""
        return self.power @ (band / np.count_nonzero(band))

    def calm_power(self, members: Ints) -> Floats:
        """The mean power at every frequency in the calmest of `members`.

        The coefficients are split as a chessboard is, and each half chooses the blocks for the other.
        """
        index = np.arange(math.isqrt(len(self.radius)))
        odd = np.add.outer(index, index).ravel() % 2 == 1
        power, ranks = self.power[members], np.arange(len(members))
        halves = (calmest(power @ (self.band(0.15) & half), ranks) for half in (~odd, odd))
        return np.where(odd, *(power[calm].mean(axis=0) for calm in halves))

    def strata(self) -> list[Ints]:
        """The blocks in bands of brightness: equally full ones, split further where they are wide."""
        count = int(np.clip(len(self) // _FEWEST_IN_STRATUM, 1, _MOST_STRATA))
        order = np.argsort(self.level, kind="stable")
        levels = self.level[order]
        # Halfway between equal counts and equal widths: a dark background must not take every band.
        place = np.linspace(0, 1, len(self)) + (levels - levels[0]) / (levels[-1] - levels[0] or 1.0)
        cuts = [0]
        for cut in np.searchsorted(place, np.linspace(0, 2, count + 1)[1:-1]).tolist():
            if min(cut - cuts[-1], len(self) - cut) >= _FEWEST_IN_STRATUM // 2:
                cuts.append(cut)
        return np.split(order, cuts[1:])


def cut_blocks(tiles: Floats, side: int = 8) -> Blocks:
    """The blocks of (tiles, rows, columns). There may be none."""
    frequency = np.arange(side) / side
    radius = np.hypot.outer(frequency, frequency).ravel()
    if min(tiles.shape[1:]) < side:
        return Blocks(np.empty(0), np.empty((0, side**2)), radius, 1.0)
    # An odd step meets a JPEG's own blocks at every offset.
    step = int(np.clip(math.sqrt(tiles.size / _WANTED), 2, side - 1 if side > 2 else 2))
    step -= step > 2 and step % 2 == 0
    values = sliding_window_view(tiles, (side, side), axis=(1, 2))[:, ::step, ::step].reshape(-1, side**2)
    values = values[values.max(axis=1) > values.min(axis=1)]
    level = values.mean(axis=1)
    basis = dct(np.eye(side), axis=0, norm="ortho")
    power = np.square(basis @ (values - level[:, None]).reshape(-1, side, side) @ basis.T)
    return Blocks(level, power.reshape(-1, side**2), radius, (side / step) ** 2)


def calmest(activity: Floats, members: Ints, bound: float = 0.0) -> Ints:
    """The share of `members` with least activity, and any others whose activity is within `bound`."""
    ranked = members[np.argsort(activity[members], kind="stable")]
    count = max(_FEWEST_CALM, round(_CALM_SHARE * len(members)), np.count_nonzero(activity[members] <= bound))
    return ranked[:count]
