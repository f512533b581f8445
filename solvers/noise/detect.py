"""Which kind of noise each channel has, and whether three channels are colours."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Floats
from solvers.noise import variance
from solvers.noise.drawing import is_drawn, quantum
from solvers.noise.model import NoiseCurve
from solvers.noise.sample import binned
from solvers.noise.space import OPPONENT
from solvers.noise.spectrum import deviation, measure_spectrum, without_texture
from solvers.noise.variance import Law, Measured


@dataclass(frozen=True, eq=False)
class Finding:
    """One channel's noise. `law` describes the finest differences, which for a camera are little of it."""

    kind: str
    law: Law
    measured: Measured
    sigma: float  # of a typical pixel
    spectrum: Floats | None = None  # of a camera's noise, in the fitted channel of the same index

    @property
    def curve(self) -> NoiseCurve:
        level, measured = self.measured.level, np.sqrt(self.measured.variance)
        if self.kind == "camera":
            scale = self.sigma / (math.sqrt(self.law.base) or 1.0)
            return NoiseCurve(level, scale * measured, np.full(len(level), self.sigma))
        return NoiseCurve(level, measured, np.sqrt(self.law.seen(level)))


def find_noise(tiles: Floats, noise: str, rgb: bool) -> list[Finding]:
    """A finding for each channel of (channels, tiles, rows, columns). Colours are all of one kind."""
    if not rgb:
        return [_together(channel[None], noise)[0] for channel in tiles]
    return _together(tiles, noise)


def _together(tiles: Floats, noise: str) -> list[Finding]:
    if np.isnan(tiles).all() or (noise == "auto" and all(is_drawn(channel) for channel in tiles)):
        level = np.array([end.reduce(tiles, axis=None) for end in (np.fmin, np.fmax)])
        nothing = Measured(np.nan_to_num(level), np.zeros(2), np.ones(2), np.full(2, 0.5))
        return [Finding("none", Law(0.0, 0.0), nothing, 0.0)] * len(tiles)
    findings = [_independent(channel, noise) for channel in tiles]
    if noise in ("auto", "camera"):
        fitted = tiles if len(tiles) == 1 else np.einsum("ij,j...->i...", OPPONENT, tiles)
        spectra = [measure_spectrum(channel) for channel in fitted]
        if noise == "camera" or _is_correlated(spectra):
            spectra = [without_texture(spectrum, colour=k > 0) for k, spectrum in enumerate(spectra)]
            sigma = math.sqrt(np.mean([deviation(spectrum) ** 2 for spectrum in spectra]))
            return [
                Finding(
                    "camera",
                    variance.fit_white(found.measured, -math.inf, math.inf),
                    found.measured,
                    sigma,
                    spectrum,
                )
                for found, spectrum in zip(findings, spectra, strict=True)
            ]
    if len({found.kind for found in findings}) > 1:
        photons = sum(found.kind == "photon" for found in findings)
        findings = [_independent(channel, "photon" if photons > 1 else "white") for channel in tiles]
    return findings


def _independent(tiles: Floats, noise: str) -> Finding:
    measured = variance.measure_variance(tiles)
    if not measured.variance.max() > 0:
        return Finding("none", Law(0.0, 0.0), measured, 0.0)
    low, high = variance.clipping(tiles)
    white, photon = variance.fit_white(measured, low, high), variance.fit_photon(measured, high)
    if noise == "auto" and photon is not None and variance.prefers_photon(white, photon, measured):
        noise = "photon"
    if noise != "photon":
        if white.base < (2 * quantum(tiles)) ** 2:  # on so few levels, the commonest is no sign of clipping
            white = variance.fit_white(measured, -math.inf, math.inf)
        return Finding("white", white, measured, math.sqrt(white.base))
    typical = float(measured.share @ measured.variance)
    if photon is None:  # one brightness, or no rise: take the variance to start from black
        black = min(0.0, float(np.nanmin(tiles)))
        gain = typical / max(float(measured.share @ measured.level) - black, 1e-3 * math.sqrt(typical))
        photon = Law(gain, -gain * black)
    return Finding("photon", replace(photon, high=high), measured, math.sqrt(typical))


def _is_correlated(spectra: list[Floats]) -> bool:
    if len(spectra) == 1:
        return bool(spectra[0][3] > 3 * spectra[0][0] and spectra[0][4] < 1.6 * spectra[0][3])
    return bool(np.mean([s[3] for s in spectra[1:]]) > 3 * np.mean([s[0] for s in spectra[1:]]))


def looks_like_rgb(tiles: Floats) -> bool:
    """Whether three channels share their edges and have like noise, as colours do and stains do not."""
    coarse = binned(binned(tiles)) if min(tiles.shape[2:]) >= 16 else tiles
    steps = np.concatenate([np.diff(coarse, axis=axis).reshape(3, -1) for axis in (2, 3)], axis=1)
    steps = steps[:, ~np.isnan(steps).any(axis=0)]
    products = np.einsum("ik,jk->ij", steps, steps)
    sizes = np.sqrt(np.diag(products))
    if not sizes.min() > 0:
        return False
    shared = (products / np.outer(sizes, sizes))[np.triu_indices(3, 1)]
    noises = [float(m.share @ m.variance) for m in map(variance.measure_variance, tiles)]
    return bool(shared.mean() > 0.5 and shared.min() > 0.2 and max(noises) <= 2.5**2 * min(noises))
