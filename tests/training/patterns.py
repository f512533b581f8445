"""Subjects that the photographs lack: textures as even as noise is, and shapes as plain as a diagram's."""

import numpy as np
from scipy import ndimage

from tests.solvers.noise.pictures import as_bytes

_SIDE = 256


def _fractal(rng):
    frequency = np.hypot.outer(np.fft.fftfreq(_SIDE), np.fft.fftfreq(_SIDE))
    amplitude = np.maximum(frequency, rng.uniform(0.01, 0.08)) ** -rng.uniform(0.8, 1.6)
    return np.fft.ifft2(np.fft.fft2(rng.standard_normal((_SIDE, _SIDE))) * amplitude).real


def _weave(rng):
    rows, columns = np.indices((_SIDE, _SIDE)) + rng.uniform(0, 3) * _unit(_hills(rng))
    first, second = (np.sin(rng.uniform(0, 2.8) * rows + rng.uniform(-2.8, 2.8) * columns) for _ in range(2))
    return (first, first + second, first * second)[rng.integers(3)]


def _specks(rng):
    specks = rng.exponential(size=(_SIDE, _SIDE)) ** 2 * (rng.random((_SIDE, _SIDE)) < rng.uniform(0.01, 0.2))
    return ndimage.gaussian_filter(specks, rng.uniform(0.5, 1.2))


def _hills(rng):
    return ndimage.gaussian_filter(rng.standard_normal((_SIDE, _SIDE)), rng.uniform(6, 30))


def _shapes(rng):
    steps = np.floor(_unit(_hills(rng)) * rng.uniform(0.3, 1.5) + 0.5)
    steps += rng.uniform(0, 0.3) * _unit(_hills(rng))
    return ndimage.gaussian_filter(steps, rng.uniform(0, 1.2))


def _unit(field):
    return (field - field.mean()) / field.std()


def random_pattern(rng):
    """An 8-bit colour picture."""
    make = rng.choice([_fractal, _weave, _specks, _shapes], p=[0.45, 0.15, 0.15, 0.25])
    field = _unit(make(rng))[..., None] * rng.uniform(0.7, 1.1, 3)
    field += rng.choice([0, 0, 0.3]) * np.dstack([_unit(make(rng)) for _ in range(3)])
    return as_bytes(rng.uniform(80, 160) + rng.uniform(12, 45) * field)
