"""The built-in images. Each is a known truth with seeded Gaussian noise."""

from functools import partial

import numpy as np
from PIL import Image

from explorer.assets import ASSETS
from explorer.data import Picture
from explorer.examples.example import Example
from explorer.examples.typed import typed_picture


def photograph(name: str, seed: int, noise: float) -> Picture:
    """An 8-bit photograph, scaled to [0, 1]."""
    with Image.open(ASSETS / "images" / f"{name}.png") as image:
        truth = np.asarray(image) / 255
    return _observe(truth, (0.0, 1.0), noise, np.random.default_rng(seed))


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


def _photograph(name: str, about: str, lam2: float) -> Example[Picture]:
    knobs = {"seed": 0, "noise": 0.1}
    return Example(name.capitalize(), about, partial(photograph, name), {"lam1": 0, "lam2": lam2}, knobs)


IMAGES: dict[str, Example[Picture]] = {
    "camera": _photograph("camera", "A photograph in [0, 1] with added noise.", 0.08),
    "cell": _photograph("cell", "A phase image of a cell, with added noise.", 0.2),
    "coins": _photograph("coins", "Coins from Pompeii, with added noise.", 0.07),
    "plus": Example(
        "Plus sign (Figure 9)",
        "The background is zero, so λ₁ helps too.",
        plus,
        {"lam1": 0.1, "lam2": 1.2},
        {"seed": 0, "size": 64, "noise": 1.0},
    ),
    "blocks": Example(
        "Random blocks (Figure 10)",
        "Flat blocks on zero, under heavy noise.",
        blocks,
        {"lam1": 0.05, "lam2": 2},
        {"seed": 0, "size": 256, "noise": 1.5},
    ),
    "typed": Example(
        "Typed values",
        "A tiny image of your own, with semicolons between its rows.",
        typed_picture,
        {"lam1": 0, "lam2": 2},
        {"values": "10,11,1;12,7,8"},
    ),
}
