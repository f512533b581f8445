"""The pixels that go to the browser."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.pages.image.interpolated import InterpolatedPreview
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.result import Result
from explorer.pages.image.solve import Request, Solve, solve_until
from explorer.pages.image.window import Window
from explorer.runtime.cache import Cache
from solvers import Fit
from solvers.tuning.groups import group_means

_PREVIEW_SECONDS = (0.03, 0.5)


@dataclass(frozen=True, eq=False)
class Pixels:
    """A data source's `columns`, with a row for each channel. `key` tells what they were cut for."""

    columns: dict[str, list[Any]]
    key: Any = None


@dataclass(frozen=True, eq=False)
class Framer:
    """Cuts `window` out of the slice `layer`. `cache` keeps the averages that a drag reuses."""

    prepared: PreparedImage
    window: Window
    layer: int
    cache: Cache

    def backdrop(self, pinned: Result | None) -> Pixels:
        """The input, with the truth and the pinned result where there are any."""
        picture, images = self.prepared.picture, {}
        for name, values in ("image", picture.y), ("truth", picture.truth):
            if values is not None:
                images[name] = self._cut(picture.planes(values)[:, self.layer])
        if pinned and self.layer in pinned.solve.request.slices:
            fitted = self._cut(pinned.solve.request.layer(values, self.layer) for values in pinned.values)
            images["pinned"] = self._wired(pinned.space.inverse(fitted))
        return Pixels(self.window.columns(**images), (self.window, self.layer, pinned))

    def sample(self, solve: Solve, refit: bool) -> Pixels:
        request = solve.request
        images = {
            name: self._cut(request.layer(values, self.layer) for values in channels)
            for name, channels in _fitted(request.data(self.prepared), solve, refit).items()
        }
        return self._stamped(images, request, solve.preview)

    def blend(self, between: InterpolatedPreview) -> Pixels:
        def cut(solve: Solve) -> list[np.ndarray]:
            layers = (solve.request.layer(fit.beta, self.layer) for fit in solve.fits)
            return self._kept(solve.request, layers)

        pairs = zip(cut(between.below), cut(between.above), strict=True)
        image = [low + between.share * (high - low) for low, high in pairs]
        return self._stamped({"image": image}, between.request, preview=True)

    def previews(self, request: Request, refit: bool, stop: Callable[[], bool]) -> Iterator[Pixels]:
        """Ever better fits of the window alone.

        A block of s × s pixels has s² of the squared errors and s of the jumps, so averages take λ2 / s.
        """
        data, solve = np.array(self._kept("data", self.prepared.planes[:, self.layer])), None
        if np.isnan(data).all(axis=(1, 2)).any():
            return
        stride = self.window.stride
        scaled = replace(request, lam2=request.lam2 / stride, lam3=request.lam3 / stride)
        for budget in _PREVIEW_SECONDS:

            def enough(seconds: float, budget: float = budget, first: bool = solve is None) -> bool:
                return seconds > budget or (stop() and not first)

            solve = solve_until(data, self.prepared.space, scaled, enough, solve)
            if budget != _PREVIEW_SECONDS[0] and stop():
                return
            images = {name: self._wired(planes) for name, planes in _fitted(data, solve, refit).items()}
            yield self._stamped(images, request, preview=True)
            if stop() or not solve.preview:
                return

    def _wired(self, planes: Iterable[np.ndarray]) -> list[np.ndarray]:
        return [plane.astype(self.prepared.wire, order="C") for plane in planes]

    def _cut(self, planes: Iterable[np.ndarray]) -> list[np.ndarray]:
        return self._wired(map(self.window.cut, planes))

    def _kept(self, name: Hashable, planes: Iterable[np.ndarray]) -> list[np.ndarray]:
        return self.cache.fetch((self.prepared.key, self.window, self.layer, name), lambda: self._cut(planes))

    def _stamped(self, images: dict[str, list[np.ndarray]], request: Request, preview: bool) -> Pixels:
        """The browser applies λ1 in the fitted space, so it is also told the way back from there."""
        columns, plan = self.window.columns(**images), self.prepared.space.plan
        stamp = {"lam2": request.lam2, "lam3": request.lam3, "preview": preview}
        columns |= {name: [value] * len(columns["x"]) for name, value in stamp.items()}
        if plan is not None and plan.mixing is not None:
            columns["mixing"] = plan.mixing.tolist()
        if plan is not None and plan.tables is not None:
            columns["table"] = [np.r_[low, high, values] for low, high, values in plan.tables]
        return Pixels(columns)


def _fitted(data: np.ndarray, solve: Solve, refit: bool) -> dict[str, list[np.ndarray]]:
    images = {"image": [fit.beta for fit in solve.fits]}
    if refit and solve.request.model.fused:
        images["means"] = [
            group_means(np.asarray(y, float), fit.groups)
            for y, fit in zip(data, solve.fits, strict=True)
            if isinstance(fit, Fit)
        ]
    return images
