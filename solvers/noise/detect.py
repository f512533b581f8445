"""Which kind of noise each channel has, and whether three channels are colours."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.arrays import Floats
from solvers.noise import variance
from solvers.noise.camera import DEVIATION, Spectrum, is_correlated, measure_spectrum
from solvers.noise.drawing import ROUNDING, grey_level, is_drawn, quantum
from solvers.noise.hot import roughness
from solvers.noise.model import NoiseCurve
from solvers.noise.network import Estimate, estimate
from solvers.noise.sample import binned
from solvers.noise.space import OPPONENT
from solvers.noise.variance import Law, Measured

_ALIKE = 2.5  # the largest ratio between the noise of two colours
_TEXTURED = 0.6  # of white noise's σ: the network asks for a smaller λ2 only on fine texture
_ROOM = 1.2  # the searched λ2 may then be this many times the network's
_SHARP, _SHARPEST = 0.75, 0.95  # shares of the blocks. In a camera's picture a lone pixel is seldom hot.
_NO_LAW = Law(0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Finding:
    """One channel's noise. A camera's sets `lam2`, and white noise on texture sets `most_lam2`.

    With colours, both are for the fitted channel in this one's place.
    """

    kind: str
    sigma: float  # of a typical pixel
    curve: NoiseCurve
    law: Law = _NO_LAW
    lam2: float = 0.0
    most_lam2: float = math.inf
    roughness: float = 0.0  # of texture that a hot pixel must stand out from, as it must from the noise


def find_noise(tiles: Floats, noise: str, rgb: bool) -> list[Finding]:
    """A finding for each channel of (channels, tiles, rows, columns). Colours are all of one kind."""
    if not rgb:
        return [_together(channel[None], noise)[0] for channel in tiles]
    return _together(tiles, noise)


def _together(tiles: Floats, noise: str) -> list[Finding]:
    if np.isnan(tiles).all() or (noise == "auto" and all(is_drawn(channel) for channel in tiles)):
        return [_nothing(channel) for channel in tiles]
    step = grey_level(tiles)
    if noise == "photon":
        return _all_independent(tiles, noise)
    fitted = tiles if len(tiles) == 1 else np.einsum("ij,j...->i...", OPPONENT, tiles)
    grey = not np.any(np.abs(tiles - tiles[0]) > 0)
    read = partial(estimate, *((fitted[:1], step * math.sqrt(len(tiles))) if grey else (fitted, step)))
    brightness, colours = measure_spectrum(fitted[0]), None if grey else fitted[1:]
    if not brightness.size:
        findings = _all_independent(tiles, noise)
    elif noise == "camera" or (noise == "auto" and is_correlated(brightness, colours, step)):
        findings = _camera(tiles, brightness, seen) if (seen := read()) else _all_independent(tiles, noise)
    else:
        findings = _all_independent(tiles, noise)
        if all(found.kind == "white" for found in findings) and (seen := read()):
            findings = _bounded(findings, tiles, seen)
    if noise == "auto" and all(found.sigma <= ROUNDING * step for found in findings):
        return [_nothing(channel) for channel in tiles]
    return findings


def _all_independent(tiles: Floats, noise: str) -> list[Finding]:
    findings = [_independent(channel, noise) for channel in tiles]
    if len({found.kind for found in findings} - {"none"}) > 1:
        photons = sum(found.kind == "photon" for found in findings)
        return [_independent(channel, "photon" if photons > 1 else "white") for channel in tiles]
    return findings


def _nothing(tiles: Floats) -> Finding:
    level = np.nan_to_num([end.reduce(tiles, axis=None) for end in (np.fmin, np.fmax)])
    return Finding("none", 0.0, NoiseCurve(level, np.zeros(2), np.zeros(2)))


def _camera(tiles: Floats, brightness: Spectrum, read: Estimate) -> list[Finding]:
    findings = []
    for channel, lam2 in zip(tiles, read.lam2s, strict=False):
        spectrum = measure_spectrum(channel)
        sigma = read.sigma * spectrum.size / brightness.size
        curve = NoiseCurve(spectrum.level, DEVIATION * spectrum.sizes, np.full(len(spectrum.level), sigma))
        findings.append(Finding("camera", sigma, curve, lam2=lam2, roughness=roughness(channel, _SHARPEST)))
    return findings


def _bounded(findings: list[Finding], tiles: Floats, read: Estimate) -> list[Finding]:
    """Where white noise lies on fine texture, some of that has been measured as noise."""
    if any(read.lam2s[0] > _TEXTURED * found.sigma for found in findings):
        return findings
    return [
        replace(found, most_lam2=_ROOM * lam2, roughness=roughness(channel, _SHARP))
        for found, channel, lam2 in zip(findings, tiles, read.lam2s, strict=False)
    ]


def _by_law(kind: str, law: Law, measured: Measured, typical: float) -> Finding:
    curve = NoiseCurve(measured.level, np.sqrt(measured.variance), np.sqrt(law.seen(measured.level)))
    return Finding(kind, math.sqrt(typical), curve, law)


def _independent(tiles: Floats, noise: str) -> Finding:
    measured = variance.measure_variance(tiles)
    if not measured.variance.max() > 0:
        return _nothing(tiles)
    low, high = variance.clipping(tiles)
    white, photon = variance.fit_white(measured, low, high), variance.fit_photon(measured, high)
    if noise == "auto" and photon is not None and variance.prefers_photon(white, photon, measured):
        noise = "photon"
    if noise != "photon":
        if white.base < (2 * quantum(tiles)) ** 2:  # on so few levels, the commonest is no sign of clipping
            white = variance.fit_white(measured, -math.inf, math.inf)
        return _by_law("white", white, measured, white.base)
    typical = float(measured.share @ measured.variance)
    if photon is None:  # one brightness, or no rise: take the variance to start from black
        black = min(0.0, float(np.nanmin(tiles)))
        gain = typical / max(float(measured.share @ measured.level) - black, 1e-3 * math.sqrt(typical))
        photon = Law(gain, -gain * black)
    return _by_law("photon", replace(photon, high=high), measured, typical)


def looks_like_rgb(tiles: Floats) -> bool:
    """Whether three channels have like noise and share it or their edges, as colours do and stains do not."""
    bends = _differences(tiles, 2)
    sigmas = np.abs(bends).sum(axis=1) / max(bends.shape[1], 1) * math.sqrt(math.pi / 12)
    if not 0 < sigmas.max() <= _ALIKE * sigmas.min():
        return False
    coarse = binned(binned(tiles)) if min(tiles.shape[2:]) >= 16 else tiles
    return _related(bends, 0.0) or _related(_differences(coarse, 1), 2 * sigmas**2)


def _differences(tiles: Floats, order: int) -> Floats:
    steps = np.concatenate([np.diff(tiles, order, axis).reshape(3, -1) for axis in (2, 3)], axis=1)
    return steps[:, ~np.isnan(steps).any(axis=0)]


def _related(steps: Floats, noise: Floats | float) -> bool:
    """Whether three rows are correlated, apart from independent noise of this variance in each."""
    products = np.einsum("ik,jk->ij", steps, steps) / max(steps.shape[1], 1)
    total = np.diag(products)
    if not total.min() > 0:
        return False
    sizes = np.sqrt(np.maximum(total - noise, total / 10))
    correlations = (products / np.outer(sizes, sizes))[np.triu_indices(3, 1)]
    return bool(correlations.mean() > 0.5 and correlations.min() > 0.2)
