"""`plan_denoising`: from a picture to its noise, the space to fit it in, and a λ2 for each channel."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers import checks
from solvers.arrays import Floats
from solvers.noise.choose import choose_lam2s
from solvers.noise.curves import IDENTITY, Anscombe, unclipping
from solvers.noise.detect import Finding, find_noise, looks_like_rgb
from solvers.noise.model import NoiseModel, describe
from solvers.noise.sample import take_boxes
from solvers.noise.space import OPPONENT, Space
from solvers.noise.variance import Law
from solvers.tuning.sample import check_values, unconverted
from solvers.tuning.search import Progress

NOISES = ("auto", "white", "photon", "camera")
PENALTIES = ("fused", "isotropic")


@dataclass(frozen=True, eq=False)
class DenoisingPlan(Space):
    """The result is `inverse` of the fits of each `forward` channel, at λ1 = 0 and that channel's `lam2`.

    A λ2 of 0 leaves a channel alone. Between slices of a volume, λ2 is `z_ratio` times as large.
    """

    noise: NoiseModel
    lam2: tuple[float, ...]
    z_ratio: float


def plan_denoising(
    planes: NDArray[Any],
    *,
    noise: str = "auto",
    rgb: bool | None = None,
    spacing: float | None = None,
    volume: bool | int = True,
    penalty: str = "fused",
    monitor: Callable[[float], bool] | None = None,
) -> DenoisingPlan:
    """Decide how to denoise `planes`, of shape (channels, slices, rows, columns), from a sample of it.

    `volume` is True if the slices are one volume, False if they are separate images, or the number of
    slices in each of several volumes. The other arguments are those of `denoise_image`.
    """
    planes = np.ma.filled(planes.astype(float), np.nan) if np.ma.isMaskedArray(planes) else planes
    planes = unconverted("planes", planes)
    depth = _check(planes, noise, rgb, volume, penalty, monitor)
    z_ratio = 1.0 if spacing is None else 1 / checks.positive("spacing", spacing)
    progress = Progress(monitor)
    progress.poll()

    boxes = take_boxes(planes, depth)
    tiles = boxes.reshape(len(boxes), -1, *boxes.shape[-2:])
    rgb = len(planes) == 3 and looks_like_rgb(tiles) if rgb is None else bool(rgb)
    findings = find_noise(tiles, noise, rgb)
    progress.advance(0.3)
    space = _space(findings, planes, tiles, rgb)
    lam2, tables = choose_lam2s(findings, space, boxes, penalty, z_ratio, progress)
    progress.advance(1.0)
    return DenoisingPlan(
        space.roots, space.sigmas, space.basis, tables, _model(findings, tiles), lam2, z_ratio
    )


def _check(planes: NDArray[Any], noise: str, rgb: Any, volume: Any, penalty: str, monitor: Any) -> int:
    """Check the arguments, and return the number of slices in a volume."""
    if planes.ndim != 4:
        raise ValueError(
            f"planes must have the axes (channels, slices, rows, columns), not {planes.ndim} axes"
        )
    if planes.dtype.kind == "f" or planes.size == 0:
        check_values(planes)
    for name, value, known in (("noise", noise, NOISES), ("penalty", penalty, PENALTIES)):
        if not (isinstance(value, str) and value in known):
            raise ValueError(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}")
    if rgb is not None and not isinstance(rgb, bool | np.bool_):
        raise ValueError(f"rgb must be True, False or None, not {rgb!r}")
    if rgb and len(planes) != 3:
        raise ValueError(f"rgb needs 3 channels, not {len(planes)}")
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {type(monitor).__name__}")
    slices = planes.shape[1]
    depth = (
        (slices if volume else 1) if isinstance(volume, bool | np.bool_) else checks.count("volume", volume)
    )
    if slices % depth:
        raise ValueError(f"volume must divide the {slices} slices into equal runs, and {depth} does not")
    return depth


def _model(findings: list[Finding], tiles: Floats) -> NoiseModel:
    kinds = [found.kind for found in findings]
    kind = max(("photon", "camera", "white"), key=kinds.count) if set(kinds) != {"none"} else "none"
    sizes = [found.law.gain if kind == "photon" else found.sigma for found in findings if found.kind == kind]
    whole = not np.any(tiles % 1 > 0)
    return NoiseModel(kind, describe(kind, sizes, whole=whole), tuple(found.curve for found in findings))


def _space(findings: list[Finding], planes: NDArray[Any], tiles: Floats, rgb: bool) -> Space:
    roots: list[Anscombe | None] = []
    tables, sigmas = [], []
    for found, plane, sample in zip(findings, planes, tiles, strict=True):
        law, root, table = found.law, None, IDENTITY
        if found.kind == "photon":
            if rgb:  # one curve for all three, so that grey stays grey
                laws = [(other.law.gain, other.law.base) for other in findings if other.kind == "photon"]
                law = Law(*np.mean(laws, axis=0).tolist())
            root = Anscombe.of(law, float(np.nanpercentile(tiles if rgb else sample, 99.9)))
            table = root.inverse(float(np.fmax.reduce(plane, axis=None)))
        elif found.kind == "white" and (math.isfinite(law.low) or math.isfinite(law.high)):
            table = unclipping(law, *(float(end.reduce(plane, axis=None)) for end in (np.fmin, np.fmax)))
        roots.append(root)
        tables.append(table)
        sigmas.append(max(found.sigma, found.roughness) if root is None else root.sigma)
    basis = OPPONENT if rgb and all(found.kind != "none" for found in findings) else None
    curved = any(table is not IDENTITY for table in tables)
    return Space(tuple(roots), tuple(sigmas), basis, tuple(tables) if curved else None)
