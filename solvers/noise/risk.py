"""Choosing λ2 by an estimate of the mean squared error that needs no truth.

With a *probe* n that is distributed as the noise in y, y + εn and y − n/ε have independent noise. So the
second can judge a fit of the first. As ε → 0 this is Stein's estimate, but it holds for any
penalty, and ties in the data do not pass for fusion.
"""

import math
from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats
from solvers.fused import fused_lasso
from solvers.isotropic import isotropic_tv
from solvers.tuning.sample import stack

EPSILON = 0.25
_FEWEST = 100_000  # pixels: a smaller sample is repeated with more probes
_MOST_REPEATS = 16
_SEED = 0x5F3A91C7  # not one that simulated noise is likely to have, or the probe would be the noise
_STEP = 1.5
_REACH = 9  # steps either way
ROUGH = 1e-3  # a gap at which the error is that of the exact fit, to about 0.01 dB

Back = Callable[[Floats], Floats]


def repeated(boxes: Floats) -> tuple[Floats, Floats]:
    """(channels, boxes, ...) repeated until there are enough pixels, and white noise of that shape.

    Repeats come in pairs with opposite noise, which cancels most of the chance in the estimate.
    """
    pairs = min(_MOST_REPEATS, round(_FEWEST / boxes[0].size + 0.5)) // 2
    boxes = np.concatenate([boxes] * max(pairs, 1), axis=1)
    white = np.random.default_rng(_SEED).standard_normal(boxes.shape)
    if not pairs:
        return boxes, white
    return np.concatenate([boxes, boxes], axis=1), np.concatenate([white, -white], axis=1)


def solver(
    penalty: str, z_ratio: float, tol: float, poll: Callable[[], bool]
) -> Callable[[Floats, float], tuple[Floats, float]]:
    """A function of an image or volume and λ2 that returns the fit and its gap."""

    def solve(y: Floats, lam2: float) -> tuple[Floats, float]:
        per_axis = (lam2 * z_ratio, lam2, lam2)[-y.ndim :]
        if penalty == "isotropic":
            rounded = isotropic_tv(y, per_axis, tol, monitor=lambda _: poll())
            return rounded.beta, rounded.gap
        fit = fused_lasso(y, 0.0, per_axis, tol=tol, monitor=lambda _: poll())
        return fit.beta, fit.gap

    return solve


def best_lam2(
    noisier: Floats,
    held_out: Floats,
    back: Back | None,
    start: float,
    penalty: str,
    z_ratio: float,
    poll: Callable[[], bool],
) -> float:
    """The λ2 at which `back` of the fit of the boxes `noisier` is closest to `held_out`."""
    y, target = (stack(a[:, 0] if a.shape[1] == 1 else a, np.nan) for a in (noisier, held_out))
    solve, seen = solver(penalty, z_ratio, ROUGH, poll), ~np.isnan(y)
    target = target[seen]
    errors: dict[int, float] = {}

    def error(k: int) -> float:
        if k not in errors:
            poll()
            beta = solve(y, start * _STEP**k)[0][seen]
            errors[k] = float(np.mean(np.square((beta if back is None else back(beta)) - target)))
        return errors[k]

    k, direction = (1, 1) if error(1) < error(0) else (0, -1)
    while abs(k) < _REACH and error(k + direction) < error(k):
        k += direction
    shift = 0.0
    if abs(k) < _REACH and (bend := error(k - 1) - 2 * error(k) + error(k + 1)) > 0:
        shift = (error(k - 1) - error(k + 1)) / (2 * bend)
    return start * _STEP ** (k + shift) / math.hypot(1, EPSILON)
