"""A λ2 for each fitted channel: from the size of a camera's noise, or else of least estimated error."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats
from solvers.noise import camera, risk
from solvers.noise.detect import Finding
from solvers.noise.sample import as_tiles
from solvers.noise.space import Space
from solvers.noise.variance import measure_variance
from solvers.tuning.search import Progress

_ISOTROPIC = 1.25  # about 4/π, the mean over all directions of |∂x| + |∂y| for a gradient of length 1
_NEGLIGIBLE = 1e-6  # of the noise: all that a grey picture has in its colour differences


def choose_lam2s(
    findings: list[Finding], space: Space, boxes: Floats, penalty: str, z_ratio: float, progress: Progress
) -> tuple[float, ...]:
    """`boxes` is the picture's sample, as (channels, boxes, slices, rows, columns)."""
    scale = _ISOTROPIC if penalty == "isotropic" else 1.0
    if boxes.shape[2] > 1:  # a volume's further edges do part of the smoothing
        scale *= 2 / (2 + z_ratio)
    lam2 = [0.0] * len(findings)
    for channel, found in enumerate(findings):
        if found.kind == "camera" and not (space.opponent and channel):
            brightness = as_tiles(_forward(space, boxes, channel))
            size = (
                scale * found.size * camera.restraint(brightness, found.size, found.law.base, progress.poll)
            )
            if space.opponent:
                return tuple(size * factor for factor in camera.LAM2S)
            lam2[channel] = size * camera.LAM2S[0]
    for channel, noisier, held_out, back, size in _trials(findings, space, boxes):
        start = 0.7 * scale * size
        lam2[channel] = risk.best_lam2(noisier, held_out, back, start, penalty, z_ratio, progress.poll)
        progress.advance(1 / (len(findings) - channel + 0.1))
    return tuple(lam2)


def _trials(
    findings: list[Finding], space: Space, boxes: Floats
) -> Iterator[tuple[int, Floats, Floats, risk.Back | None, float]]:
    """For each channel with independent noise: its index, the data of `risk.best_lam2`, and the noise's σ."""
    searched = [channel for channel, found in enumerate(findings) if found.kind in ("white", "photon")]
    if not searched:
        return
    boxes = boxes.copy()
    # Hot pixels are left out, since they are no part of the noise that the probes stand for.
    apart, plain = replace(space, basis=None), replace(space, basis=None, sigmas=(0.0,) * len(findings))
    for channel in searched:
        boxes[channel][_forward(apart, boxes, channel) != _forward(plain, boxes, channel)] = np.nan
    space = replace(plain, basis=space.basis)
    boxes, probes = risk.repeated(boxes)
    # A pixel's own value gives its variance without bias, and noise does not move a clipped one.
    for law, y, probe in zip((found.law for found in findings), boxes, probes, strict=True):
        probe *= np.sqrt(law.variance(y)) * ((y > law.low) & (y < law.high))
    shaken = boxes + risk.EPSILON * probes
    clipped = any(math.isfinite(found.law.low) or math.isfinite(found.law.high) for found in findings)
    for channel in searched:
        y, back = _forward(space, boxes, channel), None
        probe = (_forward(space, shaken, channel) - y) / risk.EPSILON
        size = math.sqrt(np.nansum(probe**2) / max(int(np.count_nonzero(~np.isnan(probe))), 1))
        if space.opponent and size > 0:  # the colours' noise may be related
            measured = measure_variance(as_tiles(y))
            ratio = math.sqrt(measured.share @ measured.variance) / size
            if clipped and ratio > 0.5:  # the calmest blocks are the clipped ones, which understate it
                ratio = max(ratio, 1.0)
            probe, size = ratio * probe, ratio * size
        noisier, held_out = y + risk.EPSILON * probe, y - probe / risk.EPSILON
        if space.tables is not None and findings[channel].kind == "photon" and not space.opponent:
            back, held_out = space.tables[channel].at, boxes[channel] - probes[channel] / risk.EPSILON
        if size > _NEGLIGIBLE * findings[channel].sigma:
            yield channel, noisier, held_out, back, size


def _forward(space: Space, boxes: Floats, channel: int) -> Floats:
    planes = boxes.reshape(len(boxes), -1, *boxes.shape[-2:])
    return space.forward(planes, channel).reshape(boxes.shape[1:])
