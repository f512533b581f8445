"""Fits of an image at λ1 = 0, channel by channel, and the cache that warm-starts them."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import solvers
from explorer.analysis.denoise import IMAGE_MODELS, TOL, fit_each
from explorer.analysis.models import Model, Solution
from explorer.analysis.spaces import FittedSpace
from explorer.pages.image.prepared import PreparedImage
from explorer.runtime.cache import Cache
from explorer.runtime.jobs import Monitor
from solvers.grid.compact import compact_fit

_MOST_LIGHT_VALUES = 1_100_000
_ROWS = 128  # at a time, so that no copy of a large picture is made


@dataclass(frozen=True)
class Request:
    """`lam2` is horizontal and `lam3` vertical. `slices` are fitted together."""

    lam2: float
    lam3: float
    slices: range
    penalty: str = "fused"

    @property
    def model(self) -> Model:
        return IMAGE_MODELS[self.penalty]

    def data(self, prepared: PreparedImage, values: np.ndarray | None = None) -> np.ndarray:
        """What is fitted (or that part of `values`), with the channels first."""
        planes = prepared.planes if values is None else prepared.picture.planes(values)
        return (
            planes[:, self.slices.start]
            if len(self.slices) == 1
            else planes[:, self.slices.start : self.slices.stop]
        )

    def layer(self, channel: np.ndarray, layer: int) -> np.ndarray:
        """The picture's slice `layer`, from one channel of a fit."""
        return channel[layer - self.slices.start] if channel.ndim == 3 else channel

    def same_path(self, other: "Request") -> bool:
        return (self.slices, self.penalty) == (other.slices, other.penalty)

    def heavy(self, prepared: PreparedImage) -> bool:
        """Whether it is too large to be solved whole during a drag."""
        return self.data(prepared).size > _MOST_LIGHT_VALUES


@dataclass(frozen=True, eq=False)
class Solve:
    """A fit for each channel. A `preview` was stopped before it converged."""

    request: Request
    fits: tuple[Solution, ...]
    seconds: float
    preview: bool


@dataclass(frozen=True)
class PathPoint:
    lam2: float
    groups: float
    rmse: float
    """Against the truth where that is known, and else against the data."""


def solve_until(
    data: np.ndarray, space: FittedSpace, request: Request, stop: Callable[[float], bool], start: Solve | None
) -> Solve:
    """Fit each channel of `data` until ``stop(seconds)``, where the channels share the time."""
    fits, began, stopped = [], time.perf_counter(), False
    for channel, y in enumerate(data):
        opened = time.perf_counter()

        def monitor(_gap: float, opened: float = opened) -> bool:
            nonlocal stopped
            enough = stop((time.perf_counter() - opened) * len(data))
            stopped |= enough
            return enough

        warm = start.fits[channel] if start else None
        lam2 = space.penalties(channel, request.lam3, request.lam2)[-y.ndim :]
        fits.append(request.model.solve(y, 0.0, lam2, tol=TOL, warm_start=warm, monitor=monitor))
    earlier = start.seconds if start and start.request == request else 0.0
    preview = stopped and not all(fit.converged for fit in fits)
    return Solve(request, tuple(fits), earlier + time.perf_counter() - began, preview)


def solve_light(
    prepared: PreparedImage,
    cache: Cache,
    request: Request,
    stop: Callable[[float], bool],
    resume: Solve | None = None,
) -> Solve:
    """The fit from `cache`, or solved from `resume` or the nearest cached one until ``stop(seconds)``."""
    solve = cache.get((prepared.key, "fit", request))
    if solve is None:
        solve = solve_until(
            request.data(prepared),
            prepared.space,
            request,
            stop,
            resume or _nearest(prepared, cache, request),
        )
        if not solve.preview:
            path_point(prepared, cache, solve)  # first, because it makes the fits larger
            cache.put((prepared.key, "fit", request), solve)
    return solve


def solve_heavy(prepared: PreparedImage, request: Request, monitor: Monitor) -> Solve:
    """The whole image, one channel in memory at a time. Raises `solvers.Cancelled` if `monitor` says so."""
    data, began = request.data(prepared), time.perf_counter()
    problems = [(y, prepared.space.penalties(c, request.lam3, request.lam2)) for c, y in enumerate(data)]
    solving = fit_each(problems, request.model, 0.0, monitor)
    fits = tuple(_compacted(y, next(solving)) for y in data)
    return Solve(request, fits, time.perf_counter() - began, False)


def _compacted(y: np.ndarray, fit: Solution) -> Solution:
    return compact_fit(y, fit) if isinstance(fit, solvers.Fit) else fit


def path_point(prepared: PreparedImage, cache: Cache, solve: Solve) -> PathPoint:
    def measure() -> PathPoint:
        picture, betas, squares, count = prepared.picture, [fit.beta for fit in solve.fits], 0.0, 0
        references = solve.request.data(prepared, picture.y if picture.truth is None else picture.truth)
        for top in range(0, references.shape[-2], _ROWS):
            rows = np.s_[..., top : top + _ROWS, :]
            errors = np.subtract(prepared.space.inverse([beta[rows] for beta in betas]), references[rows])
            squares, count = squares + np.nansum(np.square(errors)), count + int((~np.isnan(errors)).sum())
        return PathPoint(
            solve.request.lam2,
            sum(fit.n_groups if isinstance(fit, solvers.Fit) else math.nan for fit in solve.fits),
            math.sqrt(squares / count),
        )

    return cache.fetch((prepared.key, "point", solve.request), measure)


def cached_requests(prepared: PreparedImage, cache: Cache, like: Request) -> list[Request]:
    """Those that differ from `like` in their penalties alone."""
    keys = cache.keys()
    return [key[2] for key in keys if key[:2] == (prepared.key, "fit") and key[2].same_path(like)]


def _nearest(prepared: PreparedImage, cache: Cache, request: Request) -> Solve | None:
    others = [other for other in cached_requests(prepared, cache, request) if other.lam2]
    if not others or request.lam2 == 0:
        return None
    nearest = min(others, key=lambda other: abs(math.log(other.lam2) - math.log(request.lam2)))
    return cache.get((prepared.key, "fit", nearest))
