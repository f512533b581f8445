"""Data with a known truth."""

import numpy as np
from PIL import Image

from explorer.assets import ASSETS
from solvers import fused_lasso

METHODS = ["sure", "bic", "twofold"]


def photograph(name):
    """In grey levels."""
    with Image.open(ASSETS / "images" / f"{name}.png") as image:
        return np.asarray(image, float)


def noisy(truth, sigma=1.0, seed=0):
    return truth + sigma * np.random.default_rng(seed).standard_normal(np.shape(truth))


def steps(shape, height=4.0):
    """A raised block in the middle of zeros."""
    truth = np.zeros(shape)
    truth[tuple(slice(length // 3, 2 * length // 3) for length in shape)] = height
    return truth


def error(y, truth, lam2, lam1=0.0, weights=None, **options):
    """The weighted mean squared error of a fresh fit."""
    beta = fused_lasso(y, lam1, lam2, weights=weights, **options).beta
    seen = ~np.isnan(beta)
    return np.average((beta - truth)[seen] ** 2, weights=None if weights is None else weights[seen])


def decibels_lost(y, truth, lam2, factors=(0.5, 0.7, 0.85, 1.2, 1.4, 2)):
    """How much better the best of the λ2 around `lam2` is."""
    return 10 * np.log10(error(y, truth, lam2) / min(error(y, truth, lam2 * f) for f in (1, *factors)))


def breakpoints(y, choice, **options):
    return np.flatnonzero(np.diff(fused_lasso(y, choice.lam1, choice.lam2, **options).groups)) + 1
