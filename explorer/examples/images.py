"""The built-in images. Each is a known truth with seeded noise."""

from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from explorer.assets import ASSETS
from explorer.data import Picture
from explorer.examples.example import Example
from explorer.examples.typed import typed_picture

_GAMMA = 2.2
_READ_NOISE = 0.5  # photons
_FOUND = {"kind": "auto", "follow": True, "lam1": 0, "large": True, "wipe": True}


def photograph(name: str, seed: int, noise: float) -> Picture:
    """An 8-bit photograph, scaled to [0, 1]."""
    return _observe(_read(name), (0.0, 1.0), noise, np.random.default_rng(seed))


def through_camera(seed: int, photons: float) -> Picture:
    """A colour photograph, taken again by a sensor that counts `photons` at white behind a Bayer filter.

    The truth is what the same camera gives without noise.
    """
    from scipy.ndimage import gaussian_filter

    light, rng = _read("coffee") ** _GAMMA, np.random.default_rng(seed)
    rows, columns = np.indices(light.shape[:2])
    filters = (rows % 2 + columns % 2)[..., None] == np.arange(3)

    def developed(raw: np.ndarray) -> np.ndarray:
        spread = [gaussian_filter(part * 1.0, (0.6, 0.6, 0)) for part in (raw * filters, filters)]
        return 255 * np.clip(spread[0] / spread[1], 0, 1) ** (1 / _GAMMA)

    counts = rng.poisson(light * photons) + rng.normal(0, _READ_NOISE, light.shape)
    y = developed(counts / photons).round().astype(np.uint8)
    return Picture(y, (0.0, 255.0), developed(light), colour=True, rgb=True)


def photon_counts(seed: int, photons: float) -> Picture:
    """The cell under a microscope that counts `photons` at white, each worth 4 grey levels."""
    truth = _read("cell") * photons
    return Picture(4.0 * np.random.default_rng(seed).poisson(truth), (0.0, 4.0 * photons), 4 * truth)


def _read(name: str) -> np.ndarray:
    with Image.open(ASSETS / "images" / f"{name}.png") as image:
        return np.asarray(image) / 255


def plus(seed: int, size: int, noise: float) -> Picture:
    """A "+" of height 2 on zero, as in the paper's Figure 9."""
    from_centre = np.abs((np.arange(size) + 0.5) / size - 0.5)
    bar = np.outer(from_centre < 0.1, from_centre < 0.38)
    return _observe(2.0 * (bar | bar.T), (-0.5, 2.5), noise, np.random.default_rng(seed))


def blocks(seed: int, size: int, noise: float) -> Picture:
    """Rectangles with values between 1 and 4 on zero, as in the paper's Figure 10."""
    rng = np.random.default_rng(seed)
    truth = np.zeros((size, size))
    for _ in range(14):
        extent = rng.uniform(0.08, 0.25, 2)
        corner = rng.uniform(0, 1 - extent)
        (top, left), (bottom, right) = (corner * size).astype(int), ((corner + extent) * size).astype(int)
        truth[top : bottom + 1, left : right + 1] = rng.uniform(1, 4)
    return _observe(truth, (0.0, 4.0), noise, rng)


def _observe(
    truth: np.ndarray, levels: tuple[float, float], noise: float, rng: np.random.Generator
) -> Picture:
    return Picture(truth + noise * rng.standard_normal(truth.shape), levels, truth)


def _plain(lam1: float, lam2: float) -> dict[str, Any]:
    return {"kind": "plain", "lam1": lam1, "lam2": lam2}


def _photograph(name: str, about: str, lam2: float) -> Example[Picture]:
    knobs = {"seed": 0, "noise": 0.1}
    return Example(name.capitalize(), about, partial(photograph, name), _plain(0, lam2), knobs)


IMAGES: dict[str, Example[Picture]] = {
    "camera": _photograph("camera", "A photograph in [0, 1] with added noise.", 0.08),
    "cell": _photograph("cell", "A phase image of a cell, with added noise.", 0.2),
    "coins": _photograph("coins", "Coins from Pompeii, with added noise.", 0.07),
    "coffee": Example(
        "Coffee, through a camera",
        "A colour photograph with a simulated sensor's noise.",
        through_camera,
        _FOUND,
        {"seed": 0, "photons": 60},
    ),
    "photons": Example(
        "Low photon counts",
        "The cell in dim light: a few photons a pixel.",
        photon_counts,
        _FOUND,
        {"seed": 0, "photons": 12},
    ),
    "plus": Example(
        "Plus sign (Figure 9)",
        "The background is zero, so λ₁ helps too.",
        plus,
        _plain(0.1, 1.2),
        {"seed": 0, "size": 64, "noise": 1.0},
    ),
    "blocks": Example(
        "Random blocks (Figure 10)",
        "Flat blocks on zero, under heavy noise.",
        blocks,
        _plain(0.05, 2),
        {"seed": 0, "size": 256, "noise": 1.5},
    ),
    "typed": Example(
        "Typed values",
        "A tiny image of your own, with semicolons between its rows.",
        typed_picture,
        _plain(0, 2),
        {"values": "10,11,1;12,7,8"},
    ),
}
