"""The variance of independent noise against brightness: level for white noise, a line for photons."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from solvers.arrays import Bools, Floats, Ints
from solvers.noise.blocks import Blocks, calmest, cut_blocks
from solvers.tuning.noise import estimate_noise

_FEWEST_BLOCKS = 24
_MODEL_ERROR = 0.08  # in a variance's logarithm: no law fits a real detector more closely
_CLIPPED_SHARE = 0.001
_PATTERN = 2.5  # a frequency with this many times the median power holds stripes or a weave
_RISING = 0.6  # noise has no less power than this in a lower band, over that in the fine one
_MOST_TEXTURE = 0.99
_RISE = 1.5  # the variance must grow by this factor over the picture for photons to be worth a transform


@dataclass(frozen=True, eq=False)
class Measured:
    """The variance in each band of brightness, and the standard error of its logarithm."""

    level: Floats
    variance: Floats
    error: Floats
    share: Floats  # of the picture


@dataclass(frozen=True)
class Law:
    """The variance is gain·level + base, before values are clipped to [low, high]."""

    gain: float
    base: float
    low: float = -math.inf
    high: float = math.inf

    def variance(self, level: Floats) -> Floats:
        return np.maximum(self.gain * level + self.base, 0.0)

    def seen(self, level: Floats) -> Floats:
        """The variance after clipping, where the mean after clipping is `level`."""
        variance = self.variance(level)
        if math.isinf(self.low) and math.isinf(self.high):
            return variance
        sigma, true = np.sqrt(np.maximum(variance, 1e-300)), level
        for _ in range(8):
            true = np.clip(
                true + level - clipped_moments(true, sigma, self.low, self.high)[0], self.low, self.high
            )
        return clipped_moments(true, sigma, self.low, self.high)[1]


def clipped_moments(level: Floats, sigma: Floats | float, low: float, high: float) -> tuple[Floats, Floats]:
    """The mean and variance of a normal value that is clipped to [low, high]."""
    a, b = (np.clip((end - level) / sigma, -9, 9) for end in (low, high))
    below, above = ndtr(a), ndtr(-b)
    at_a, at_b = (np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi) for x in (a, b))
    mean = a * below + b * above + at_a - at_b
    square = a**2 * below + b**2 * above + 1 - below - above + a * at_a - b * at_b
    return level + sigma * mean, sigma**2 * np.maximum(square - mean**2, 0.0)


def measure_variance(tiles: Floats) -> Measured:
    """From the high frequencies of the blocks whose low frequencies are calmest."""
    for side in (8, 4, 2):  # holes or a thin picture leave only small blocks
        if len(blocks := cut_blocks(tiles, side)) >= _FEWEST_BLOCKS:
            return _measured(blocks)
    if np.isnan(tiles).all():
        return Measured(np.zeros(1), np.zeros(1), np.ones(1), np.ones(1))
    sigma = estimate_noise(tiles, batch_axes=1)
    return Measured(np.array([np.nanmean(tiles)]), np.array([sigma**2]), np.ones(1), np.ones(1))


def _measured(blocks: Blocks) -> Measured:
    band = blocks.band(0.7)
    fine, coarse = blocks.energy(band), blocks.energy(blocks.band(1e-9, 0.7))
    strata = blocks.strata()
    # Where the picture is flat, all the blocks that noise explains can count.
    calms = [calmest(coarse, members, 1.2 * fine[calmest(coarse, members)].mean()) for members in strata]
    powers = np.array([blocks.power[calm].mean(axis=0) for calm in calms])
    if sum(map(len, calms)) >= _FEWEST_BLOCKS * blocks.overlap:
        overall = np.average(powers, axis=0, weights=[len(calm) for calm in calms])
        band &= overall <= _PATTERN * np.median(overall[band])
    sizes, counts = (np.array([len(part) for part in parts]) for parts in (strata, calms))
    error = np.sqrt(2 / np.count_nonzero(band) / np.maximum(1.0, counts / blocks.overlap))
    total = powers[:, band].mean(axis=1)
    texture = _texture_shares(blocks, strata, band, total, error)
    level = np.array([blocks.level[calm].mean() for calm in calms])
    return Measured(level, total * (1 - texture), np.hypot(error, texture / 2), sizes / len(blocks))


def _texture_shares(blocks: Blocks, strata: list[Ints], fine: Bools, total: Floats, error: Floats) -> Floats:
    """How much of each stratum's `total` power in the band `fine` is texture.

    Noise is level and texture falls as 1/frequency², so an excess in a lower band says how much there is.
    Frequencies along one axis are left out, as ramps and straight edges fill them.
    """
    lower = [blocks.band(*band) & blocks.oblique for band in ((0.45, 0.7), (0.2, 0.45))]
    if not (lower[0].any() and lower[1].any() and total.min() > 0):
        return np.zeros(len(strata))
    powers = np.array([blocks.calm_power(members) for members in strata])
    ratios = np.array([powers[:, band].mean(axis=1) / total for band in lower])
    if np.median(least := ratios.min(axis=0)) < _RISING:  # a pattern has spread over the whole fine band
        return np.maximum(1 - np.quantile(powers[:, blocks.oblique], 0.1, axis=1) / total, 0.0)
    falls = [[np.mean(blocks.radius[band] ** -2) / np.mean(blocks.radius[fine] ** -2)] for band in lower]
    shares = np.maximum(((ratios - 1) / (np.array(falls) - 1)).min(axis=0), 0.0)
    # Under much texture, too large a noise level does harm, and too small a one forgoes next to nothing.
    shares = np.minimum(shares * (1 + shares**2 / 2), _MOST_TEXTURE)
    # A stratum has few blocks, so it follows the others unless its own excess is clear.
    typical = float(np.median(shares))
    clear = np.median(least) - 1 > 4 * np.median(error) / math.sqrt(len(strata))
    return np.where(least - 1 > 3 * error, shares, typical if clear else 0.0)


def clipping(tiles: Floats) -> tuple[float, float]:
    """The lowest and highest values if many pixels pile up on them, and otherwise −inf and inf."""
    values = tiles[~np.isnan(tiles)]
    low, high = float(values.min()), float(values.max())
    many = max(8, _CLIPPED_SHARE * values.size)

    def piled(end: float, others: Floats) -> bool:
        nearest = others[np.argmin(np.abs(others - end))] if others.size else end
        return bool(np.count_nonzero(values == end) > max(many, int(np.count_nonzero(values == nearest))))

    return (
        low if piled(low, values[values > low]) else -math.inf,
        high if piled(high, values[values < high]) else math.inf,
    )


def fit_white(measured: Measured, low: float, high: float) -> Law:
    """The constant variance that fits best."""
    if not measured.variance.max() > 0:
        return Law(0.0, 0.0)
    trials = np.geomspace(
        max(measured.variance.min(), 1e-6 * measured.variance.max()), 3 * measured.variance.max(), 40
    )
    best = min((Law(0.0, base, low, high) for base in trials), key=lambda law: misfit(law, measured))
    trials = best.base * (trials[1] / trials[0]) ** np.linspace(-1, 1, 15)
    return min((Law(0.0, float(base), low, high) for base in trials), key=lambda law: misfit(law, measured))


def fit_photon(measured: Measured, high: float) -> Law | None:
    """The rising line that fits best, if there is one."""
    level, variance = measured.level, measured.variance
    clear = (variance > 0) & (level + 2 * np.sqrt(variance) < high)
    level, variance, error = level[clear], variance[clear], np.hypot(measured.error[clear], _MODEL_ERROR)
    # The best line through two of the points is a start that stray points cannot move.
    lines = [
        Law(gain := (variance[j] - variance[i]) / (level[j] - level[i]), variance[i] - gain * level[i])
        for j in range(len(level))
        for i in range(j)
        if variance[j] > variance[i] and level[j] > level[i]
    ]
    if not lines:
        return None
    kept = Measured(level, variance, measured.error[clear], measured.share[clear])
    law = min(lines, key=lambda line: misfit(line, kept))
    for _ in range(4):
        expected = np.maximum(law.variance(level), variance / 10)
        weights = 1 / (expected * error * np.sqrt(1 + (np.log(variance / expected) / error) ** 2 / 2))
        gain, base = np.polyfit(level - level[0], variance, 1, w=weights)
        if gain <= 0 or base <= 0:
            break
        law = Law(float(gain), float(base - gain * level[0]))
    return Law(float(law.gain), float(law.base), high=high)


def misfit(law: Law, measured: Measured) -> float:
    """A robust loss. Texture can only add to a measured variance, so an excess costs less than a lack."""
    floor = 1e-6 * measured.variance.max()
    ratio = np.log((measured.variance + floor) / (law.seen(measured.level) + floor))
    scores = ratio / np.hypot(measured.error, _MODEL_ERROR)
    return float(np.sum(np.where(scores > 0, 1.0, 2.0) * np.log1p(scores**2 / 2)))


def prefers_photon(white: Law, photon: Law, measured: Measured) -> bool:
    """Whether the line rises enough to matter, and fits clearly better than a constant."""
    darkest, brightest = photon.variance(measured.level[[0, -1]])
    return bool(brightest > _RISE * darkest and misfit(photon, measured) + 2 < 0.6 * misfit(white, measured))
