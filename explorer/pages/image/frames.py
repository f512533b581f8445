"""The pixels that go to the browser."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.pages.image.interpolated import InterpolatedPreview
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.result import Result
from explorer.pages.image.solve import Request, Solve, solve_until
from explorer.pages.image.window import Window
from solvers import Fit
from solvers.tuning.groups import group_means

_PREVIEW_SECONDS = (0.03, 0.5)


@dataclass(frozen=True, eq=False)
class Pixels:
    """A data source's `columns`, with a row for each channel. `key` tells what they were cut for."""

    columns: dict[str, list[Any]]
    key: Any = None


def backdrop(prepared: PreparedImage, window: Window, layer: int, pinned: Result | None) -> Pixels:
    """The input, with the truth and the pinned result where there are any."""
    picture = prepared.picture
    sources = {
        "image": picture.planes(),
        "truth": None if picture.truth is None else picture.planes(picture.truth),
        "pinned": pinned.values if pinned and pinned.solve.request.layer in (None, layer) else None,
    }
    images = {
        name: _cut(prepared, planes, window, layer) for name, planes in sources.items() if planes is not None
    }
    return Pixels(window.columns(**images), (window, layer, pinned))


def sample(prepared: PreparedImage, solve: Solve, window: Window, layer: int, refit: bool) -> Pixels:
    images = _fitted(solve.request.data(prepared), solve, refit)
    cut = {name: _cut(prepared, planes, window, layer) for name, planes in images.items()}
    return _stamped(window.columns(**cut), solve.request, solve.preview)


def blend(prepared: PreparedImage, between: InterpolatedPreview, window: Window, layer: int) -> Pixels:
    below, above = (
        _cut(prepared, (fit.beta for fit in solve.fits), window, layer)
        for solve in (between.below, between.above)
    )
    image = [low + between.share * (high - low) for low, high in zip(below, above, strict=True)]
    return _stamped(window.columns(image=image), between.request, preview=True)


def window_previews(
    prepared: PreparedImage,
    request: Request,
    window: Window,
    layer: int,
    refit: bool,
    stop: Callable[[], bool],
) -> Iterator[Pixels]:
    """Ever better fits of the window's pixels alone.

    Zoomed out, those are a sample with the same noise as the whole, so the same λ2 gives much the same look.
    """
    data, solve = window.cut(prepared.picture.planes()[:, layer]), None
    if np.isnan(data).all(axis=(1, 2)).any():
        return
    for budget in _PREVIEW_SECONDS:

        def enough(seconds: float, budget: float = budget, first: bool = solve is None) -> bool:
            return seconds > budget or (stop() and not first)

        solve = solve_until(data, request, enough, solve)
        if budget != _PREVIEW_SECONDS[0] and stop():
            return
        images: dict[str, Any] = {
            name: [p.astype(prepared.wire) for p in planes]
            for name, planes in _fitted(data, solve, refit).items()
        }
        yield _stamped(window.columns(**images), request, preview=True)
        if stop() or not solve.preview:
            return


def _fitted(data: np.ndarray, solve: Solve, refit: bool) -> dict[str, list[np.ndarray]]:
    images = {"image": [fit.beta for fit in solve.fits]}
    if refit and solve.request.model.fused:
        images["means"] = [
            group_means(np.asarray(y, float), fit.groups)
            for y, fit in zip(data, solve.fits, strict=True)
            if isinstance(fit, Fit)
        ]
    return images


def _cut(
    prepared: PreparedImage, channels: Iterable[np.ndarray], window: Window, layer: int
) -> list[np.ndarray]:
    return [
        window.cut(part[layer] if part.ndim == 3 else part).astype(prepared.wire, order="C")
        for part in channels
    ]


def _stamped(columns: dict[str, list[Any]], request: Request, preview: bool) -> Pixels:
    stamp = {"lam2": request.lam2, "lam3": request.lam3, "preview": preview}
    return Pixels({**columns, **{name: [value] * len(columns["x"]) for name, value in stamp.items()}})
