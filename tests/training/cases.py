"""Training cases: the patches of a random shot, and the true error of its fit at every λ2."""

from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.interpolate import PchipInterpolator

from solvers import fused_lasso
from solvers.noise.drawing import grey_level
from solvers.noise.patches import describe_patches
from solvers.noise.space import OPPONENT
from tests.training.patterns import random_pattern
from tests.training.shots import random_shot, reductions

PATCHES = 144
LOG_LAM2S = np.linspace(np.log(0.01), np.log(60), 64)  # over the noise's RMS, as all sizes here are
_FITTED = np.array([0, 0.12, 0.3, 0.55, 0.9, 1.4, 2.2, 3.5, 7, 20])
_UNROUNDED = 0.2  # the share of shots whose grey level is withheld, as a 16-bit or float picture's is


class Case(NamedTuple):
    features: np.ndarray  # (patches, features)
    log_reference: float
    log_sigma: float  # of the noise in brightness
    errors: np.ndarray  # (brightness and colour, λ2s), as shares of the shot's own squared error


def cases_of(path, seed, count):
    rng, sizes = np.random.default_rng(seed), reductions(Image.open(path).convert("RGB"))
    cases = (make_case(rng, *random_shot(rng, sizes[index % len(sizes)])) for index in range(count))
    return [case for case in cases if case is not None]


def cases_of_patterns(seed, count):
    rng = np.random.default_rng([1, seed])
    cases = (make_case(rng, *random_shot(rng, random_pattern(rng))) for _ in range(count))
    return [case for case in cases if case is not None]


def make_case(rng, y, truth):
    """None if the shot is blank, or lost its noise to clipping."""
    y, truth = np.float64(y), np.float64(truth)
    rms, step = np.sqrt(np.mean((y - truth) ** 2)), grey_level(y) * (rng.random() > _UNROUNDED)
    y, truth = (a[None] if a.ndim == 2 else np.einsum("ij,rcj->irc", OPPONENT, a) for a in (y, truth))
    patches = describe_patches(y[:, None], step, PATCHES)
    if patches is None or rms < 0.4:
        return None
    errors = np.array([_errors(*channel, rms) for channel in zip(y, truth, strict=True)])
    return Case(
        np.float32(patches.features[np.resize(rng.permutation(len(patches.features)), PATCHES)]),
        np.log(patches.reference / rms),
        np.log(errors[0, 0] ** 0.5 / rms),
        _interpolated(np.array([errors[0], errors[1:].sum(axis=0)]) / errors[:, 0].sum()),
    )


def _errors(y, truth, rms):
    fits = (fused_lasso(y, 0, lam2 * rms, tol=3e-3 if lam2 < 3 else 2e-2).beta for lam2 in _FITTED)
    return [np.mean((fit - truth) ** 2) for fit in fits]


def _interpolated(errors):
    """Beyond the last fit they go on rising, so that training is always led back."""
    within = PchipInterpolator(_FITTED, errors, axis=1)(np.minimum(np.exp(LOG_LAM2S), _FITTED[-1]))
    slope = np.maximum(errors[:, -1:] - errors[:, -2:-1], 0.1 * errors[:, -1:])
    return within + slope * np.maximum(LOG_LAM2S - np.log(_FITTED[-1]), 0)
