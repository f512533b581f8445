"""An image together with everything about it that does not depend on the sliders."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from explorer.analysis.spaces import PLAIN, FittedSpace
from explorer.data import Picture
from explorer.pages.image.window import Window
from explorer.widgets.scale import Scale
from solvers.grid import total_fusion_bound

_SAMPLE_SIDE = 1024


@dataclass(frozen=True, eq=False)
class PreparedImage:
    """`span` is the range of the values, and `wire` the dtype in which they keep their detail on the way.

    `planes` is what is fitted: the picture in `space`, as (channels, slices, rows, columns).
    """

    key: Hashable
    picture: Picture
    lam1_scale: Scale
    lam2_scale: Scale
    residual_reach: float
    span: tuple[float, float]
    wire: type
    planes: np.ndarray
    space: FittedSpace = PLAIN

    @classmethod
    def of(cls, key: Hashable, picture: Picture) -> "PreparedImage":
        planes = picture.planes()
        low, high = float(np.fmin.reduce(planes, axis=None)), float(np.fmax.reduce(planes, axis=None))
        if not math.isfinite(high - low):
            raise ValueError("the image has no finite value, or an infinite one")
        size = max(-low, high) or 1.0
        middle = planes[:, planes.shape[1] // 2]
        crop = Window.central(middle.shape, None, _SAMPLE_SIDE).cut(middle).astype(float)
        steps = np.abs(np.concatenate([np.diff(crop, axis=axis).ravel() for axis in (1, 2)]))
        steps = steps[steps > 0]
        typical = float(np.median(steps)) if steps.size else size
        stride = math.ceil(max(middle.shape) / _SAMPLE_SIDE)
        coarse = [plane.astype(float) for plane in middle[:, ::stride, ::stride] if not np.isnan(plane).all()]
        fused = stride * max(map(total_fusion_bound, coarse), default=0) or size
        reach = max(3 * float(steps.mean()) if steps.size else 0.0, np.ptp(picture.levels) / 30)
        wire = np.float32 if size < 1e3 * (high - low or size) and 1e-20 < size < 1e20 else np.float64
        return cls(
            key,
            picture,
            Scale(0, size),
            Scale(min(typical / 30, fused / 100), fused),
            reach,
            (low, high),
            wire,
            planes,
        )

    def within(self, key: Hashable, space: FittedSpace) -> "PreparedImage":
        planes = space.forward(self.picture.planes(), out=np.empty(self.shape, self.wire))
        return replace(self, key=key, planes=planes, space=space)

    @property
    def shape(self) -> tuple[int, ...]:
        """(channels, slices, rows, columns)"""
        return self.planes.shape

    @property
    def extent(self) -> tuple[float, float, float, float]:
        return 0, self.shape[3], 0, self.shape[2]
