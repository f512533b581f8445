"""An image together with its sliders' scales and its cached fits."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

import solvers
from explorer.data import Picture
from explorer.live.cache import Cache
from explorer.live.scale import Scale
from solvers.grid import total_fusion_bound


@dataclass(frozen=True, eq=False)
class Solve:
    """A fit at λ1 = 0 and the time that it took. A `preview` was stopped before it converged."""

    fit: solvers.Fit
    lam2: float
    seconds: float
    preview: bool


@dataclass(frozen=True)
class PathPoint:
    lam2: float
    groups: int
    rmse: float
    """Against the truth where that is known, and else against the data."""


@dataclass(frozen=True, eq=False)
class ImageScene:
    key: Hashable
    picture: Picture
    lam1_scale: Scale
    lam2_scale: Scale
    residual_reach: float

    @classmethod
    def of(cls, key: Hashable, picture: Picture) -> "ImageScene":
        y = picture.y
        size = float(np.nanmax(np.abs(y))) or 1.0
        steps = np.abs(np.concatenate([np.diff(y, axis=axis).ravel() for axis in (0, 1)]))
        steps = steps[steps > 0]
        typical = float(np.median(steps)) if steps.size else size
        high = total_fusion_bound(y) or size
        reach = max(3 * float(steps.mean()) if steps.size else 0.0, np.ptp(picture.levels) / 10)
        return cls(key, picture, Scale(0, size), Scale(min(typical / 30, high / 100), high), reach)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """The smallest square with the image at its centre, as (left, right, top, bottom)."""
        rows, columns = self.picture.y.shape
        side = max(rows, columns)
        return (columns - side) / 2, (columns + side) / 2, (rows - side) / 2, (rows + side) / 2

    def solve(
        self, cache: Cache, lam2: float, stop: Callable[[float], bool], resume: Solve | None = None
    ) -> Solve:
        """The fit from `cache`, or solved from `resume` or the nearest cached one until ``stop(seconds)``."""
        cached = cache.get((self.key, "fit", lam2))
        if cached is not None:
            return cached
        start = resume or self._nearest(cache, lam2)
        began, stopped = time.perf_counter(), False

        def monitor(_gap: float) -> bool:
            nonlocal stopped
            stopped = stop(time.perf_counter() - began)
            return stopped

        fit = solvers.fused_lasso(
            self.picture.y, 0.0, lam2, warm_start=start.fit if start else None, monitor=monitor
        )
        earlier = resume.seconds if resume and resume.lam2 == lam2 else 0.0
        solve = Solve(fit, lam2, earlier + time.perf_counter() - began, stopped and not fit.converged)
        if not solve.preview:
            cache.put((self.key, "point", lam2), self.point(solve))
            cache.put((self.key, "fit", lam2), solve)
        return solve

    def point(self, solve: Solve) -> PathPoint:
        reference = self.picture.y if self.picture.truth is None else self.picture.truth
        rmse = math.sqrt(np.nanmean(np.square(solve.fit.beta - reference)))
        return PathPoint(solve.lam2, solve.fit.n_groups, rmse)

    def _nearest(self, cache: Cache, lam2: float) -> Solve | None:
        others = [key for key in cache.keys() if key[:2] == (self.key, "fit") and key[2] > 0]  # noqa: SIM118
        if not others or lam2 == 0:
            return None
        return cache.get(min(others, key=lambda key: abs(math.log(key[2]) - math.log(lam2))))
