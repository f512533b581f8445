"""`denoise_image`: plan, fit each channel, and transform back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers import checks
from solvers.arrays import Floats
from solvers.noise.detect import looks_like_rgb
from solvers.noise.drawing import is_drawn
from solvers.noise.model import NoiseModel
from solvers.noise.plan import plan_denoising
from solvers.noise.risk import solver
from solvers.noise.sample import as_tiles, take_boxes
from solvers.tuning.sample import check_values, unconverted
from solvers.tuning.search import Progress

_TOL = 1e-6
_PLANNING = 0.2  # of the progress bar


@dataclass(frozen=True, eq=False)
class DenoisedImage:
    """`image` is float64 in the input's shape and units, and `gap` is the largest of the channels' gaps.

    That is at most 10⁻⁶. `lam2` has the λ2 of each fitted channel, in the space that it was fitted in.
    """

    image: Floats = field(repr=False)
    noise: NoiseModel
    gap: float
    lam2: tuple[float, ...]


def denoise_image(
    y: ArrayLike,
    channel_axis: int | None = None,
    strength: float = 1.0,
    noise: str = "auto",
    penalty: str = "fused",
    *,
    spacing: float | None = None,
    rgb: bool | None = None,
    monitor: Callable[[float], bool] | None = None,
) -> DenoisedImage:
    """Find the noise of an image or volume, and remove it by a certified fit in the space that suits it.

    `y` has 2 or 3 axes besides any `channel_axis`, and NaN is missing. `noise` is "auto", "white",
    "photon" or "camera", and `penalty` is "fused" or "isotropic". `strength` multiplies the chosen λ2s.
    `spacing` is a volume's step along its first axis over the size of a pixel. `rgb` says whether three
    channels are red, green and blue; by default they are if they share their edges and have like noise.
    A fourth channel beside them is alpha, and is kept, if `rgb` is True or it is free of noise.
    ``monitor(fraction done)`` cancels the work, which then raises `Cancelled`, by returning True.

    >>> truth = np.kron([[50, 100], [150, 200]], np.ones((64, 64)))
    >>> result = denoise_image(np.round(truth + np.random.default_rng(1).normal(0, 20, truth.shape)))
    >>> result.noise.description, bool(np.std(result.image - truth) < 2)
    ('White noise, about 20 grey levels.', True)
    """
    data = unconverted("y", y)
    data = checks.real_array("y", data) if np.ma.isMaskedArray(data) else data
    strength = checks.nonnegative("strength", strength)
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {type(monitor).__name__}")
    if channel_axis is not None and (
        isinstance(channel_axis, bool)
        or not isinstance(channel_axis, int | np.integer)
        or not -data.ndim <= channel_axis < data.ndim
    ):
        raise ValueError(f"channel_axis must be None or one of y's {data.ndim} axes, not {channel_axis!r}")
    channels = data[None] if channel_axis is None else np.moveaxis(data, channel_axis, 0)
    if channels.ndim not in (3, 4):
        raise ValueError(f"y must have 2 or 3 axes besides any channel_axis, not {channels.ndim - 1}")
    planes = channels if channels.ndim == 4 else channels[:, None]

    image = planes.astype(np.float64, order="C")
    colours = 3 if len(planes) == 4 and (_is_rgba(planes) if rgb is None else rgb is True) else len(planes)
    planes, fitted = planes[:colours], image[:colours]

    planning = None if monitor is None else lambda done: monitor(_PLANNING * done)
    plan = plan_denoising(planes, noise=noise, rgb=rgb, spacing=spacing, penalty=penalty, monitor=planning)
    lam2s = tuple(strength * lam2 for lam2 in plan.lam2)
    progress, gap = Progress(monitor, _PLANNING), 0.0
    solve = solver(penalty, plan.z_ratio, _TOL, progress.poll)
    if any(lam2s):
        for channel, lam2 in enumerate(lam2s):
            fitted[channel] = plan.forward(planes, channel)
            values = fitted[channel, 0] if planes.shape[1] == 1 else fitted[channel]
            if lam2 > 0:
                values[...], reached = solve(values, lam2)
                gap = max(gap, reached)
            progress.advance(1 / (len(lam2s) - channel))
        plan.inverse(fitted, out=fitted)
        if plan.opponent:  # a pixel that lacks one colour keeps its others
            np.copyto(fitted, planes, where=np.isnan(fitted))
    image = image.reshape(channels.shape)
    image = image[0] if channel_axis is None else np.moveaxis(image, 0, channel_axis)
    return DenoisedImage(image, plan.noise, gap, lam2s)


def _is_rgba(planes: NDArray[Any]) -> bool:
    check_values(planes)
    boxes = take_boxes(planes, 1)
    return is_drawn(as_tiles(boxes[3])) and looks_like_rgb(boxes[:3, :, 0])
