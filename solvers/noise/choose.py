"""A λ2 for each fitted channel: the network's for a camera's noise, or else of least estimated error."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.noise import risk
from solvers.noise.contrast import restoring
from solvers.noise.curves import IDENTITY, Table
from solvers.noise.detect import Finding
from solvers.noise.sample import as_tiles
from solvers.noise.space import Space
from solvers.noise.variance import measure_variance
from solvers.tuning.sample import stack
from solvers.tuning.search import Progress

_ISOTROPIC = 1.25  # about 4/π, the mean over all directions of |∂x| + |∂y| for a gradient of length 1
_OVERRATED = 0.7  # a bound this far below the searched λ2 shows that texture was measured as noise
_NEGLIGIBLE = 1e-6  # of the noise: all that a grey picture has in its colour differences


class _Trial(NamedTuple):
    """A fitted channel's boxes, simulated noise of σ = `size` like theirs, and what judges a fit of both."""

    channel: int
    y: Floats
    probe: Floats
    size: float
    held_out: Floats
    back: risk.Back | None


def choose_lam2s(
    findings: list[Finding], space: Space, boxes: Floats, penalty: str, z_ratio: float, progress: Progress
) -> tuple[tuple[float, ...], tuple[Table, ...] | None]:
    """The λ2s, and the tables that lead back from fits at them.

    `boxes` is the picture's sample, as (channels, boxes, slices, rows, columns).
    """
    scale = _ISOTROPIC if penalty == "isotropic" else 1.0
    if boxes.shape[2] > 1:  # a volume's further edges do part of the smoothing
        scale *= 2 / (2 + z_ratio)
    lam2 = [scale * found.lam2 for found in findings]
    if space.opponent and findings[0].kind == "camera":
        for channel in 1, 2:
            if not np.nanstd(_forward(space, boxes, channel)) > _NEGLIGIBLE * findings[channel].sigma:
                lam2[channel] = 0.0
    trials = list(_trials(findings, space, boxes))
    for channel, y, probe, size, held_out, back in trials:
        start, noisier = 0.7 * scale * size, y + risk.EPSILON * probe
        lam2[channel] = risk.best_lam2(noisier, held_out, back, start, penalty, z_ratio, progress.poll)
        progress.advance(1 / (len(findings) - channel + 0.1))
    # The bound knows nothing of what slices share.
    most = [scale * found.most_lam2 if boxes.shape[2] == 1 else math.inf for found in findings]
    overrated = [bound < _OVERRATED * searched for bound, searched in zip(most, lam2, strict=True)]
    lam2 = list(map(min, lam2, most))
    if overrated[0] if space.opponent else all(overrated):
        return tuple(lam2), None  # the tables would correct for noise that is not there
    if space.opponent and not space.stabilised and len(trials) == len(findings):
        solve = risk.solver(penalty, z_ratio, risk.ROUGH, progress.poll)
        return tuple(lam2), _with_contrast(space, trials, lam2, solve, len(trials[0].y) // boxes.shape[1])
    return tuple(lam2), space.tables


def _with_contrast(
    space: Space,
    trials: list[_Trial],
    lam2s: list[float],
    solve: Callable[[Floats, float], tuple[Floats, float]],
    repeats: int,
) -> tuple[Table, ...] | None:
    """The tables of red, green and blue, which also give back the contrast that fits at `lam2s` take."""
    fitted = []
    for trial, lam2 in zip(trials, lam2s, strict=True):
        y, probe = (stack(a[:, 0] if a.shape[1] == 1 else a, np.nan) for a in (trial.y, trial.probe))
        seen = ~np.isnan(y)
        fits = (solve(values, lam2)[0][seen] for values in (y, y + risk.EPSILON * probe))
        fitted.append(np.array([y[seen], probe[seen], *fits]))
    colours = replace(space, tables=None).inverse(fitted)
    return tuple(
        restoring(table, y, probe, fit, shaken, repeats)
        for table, (y, probe, fit, shaken) in zip(space.tables or (IDENTITY,) * 3, colours, strict=True)
    )


def _trials(findings: list[Finding], space: Space, boxes: Floats) -> Iterator[_Trial]:
    """One for each channel with independent noise."""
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
        held_out = y - probe / risk.EPSILON
        if space.tables is not None and findings[channel].kind == "photon" and not space.opponent:
            back, held_out = space.tables[channel].at, boxes[channel] - probes[channel] / risk.EPSILON
        if size > _NEGLIGIBLE * findings[channel].sigma:
            yield _Trial(channel, y, probe, size, held_out, back)


def _forward(space: Space, boxes: Floats, channel: int) -> Floats:
    planes = boxes.reshape(len(boxes), -1, *boxes.shape[-2:])
    return space.forward(planes, channel).reshape(boxes.shape[1:])
