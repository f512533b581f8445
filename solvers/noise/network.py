"""A small network that reads the size of a camera's noise, and the λ2s for it, from a picture's patches.

`python -m tests.training` makes its weights from simulated shots. docs/algorithms/noise.md has the method.
"""

import math
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from solvers.arrays import Floats
from solvers.noise.patches import describe_patches

WEIGHTS = files("solvers.noise") / "network.npz"
_REAL = 1.3  # real cameras' pictures call for larger λ2s than simulated ones


class Estimate(NamedTuple):
    """In the picture's units: a λ2 for brightness and for each colour difference, and σ in brightness."""

    lam2s: tuple[float, float, float]
    sigma: float


def estimate(tiles: Floats, step: float) -> Estimate | None:
    """For the arguments of `describe_patches`, or None if that finds no patch.

    It is the mean of several networks. Where they disagree the picture is unfamiliar, and gets smaller λ2s.
    """
    patches = describe_patches(_without_clipped(tiles), step)
    if patches is None:
        return None
    logs = np.array([log_estimate(weights, patches.features) for weights in _networks()])
    grey, colour, _ = (_REAL * patches.reference * np.exp(logs.mean(axis=0) - logs.std(axis=0))).tolist()
    colour = colour if len(tiles) == 3 else grey
    return Estimate((grey, colour, colour), patches.reference * math.exp(logs[:, 2].mean()))


def log_estimate(weights: Mapping[str, Any], features: Any) -> Any:
    """The logarithms of λ2, of λ2 for colour and of σ, over the reference, from (..., patches, features).

    Each patch is read alone, and then again beside the mean of all. Training passes JAX arrays.
    """

    def layer(name: str, values: Any, beside: Any = 0.0) -> Any:
        total = values @ weights[name] + weights[f"{name}_bias"] + beside
        return (total + (total * total + 0.25) ** 0.5) / 2

    alone = layer("second", layer("first", features))
    usual = alone.mean(axis=-2)
    again = layer("third", alone, (usual @ weights["third_beside"])[..., None, :]).mean(axis=-2)
    return layer("fourth", again, usual @ weights["fourth_beside"]) @ weights["last"] + weights["last_bias"]


def _without_clipped(tiles: Floats) -> Floats:
    """NaN for blown highlights and black borders, whose calm says nothing of the noise elsewhere."""
    ends = [end.reduce(tiles[0], axis=None) for end in (np.fmin, np.fmax)]
    clipped = ndimage.binary_opening(np.isin(tiles[0], ends), np.ones((1, 3, 3), bool))
    return np.where(clipped, np.nan, tiles)


@cache
def _networks() -> list[dict[str, Any]]:
    with WEIGHTS.open("rb") as file, np.load(file) as stored:
        return [dict(zip(stored, layers, strict=True)) for layers in zip(*stored.values(), strict=True)]
