"""Takes an image from a slider's move to its certified fit, and then fills in the path."""

from dataclasses import replace

import numpy as np

from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.solve import PathPoint, Request, Solve, path_point, solve_heavy, solve_light
from explorer.runtime.cache import Cache
from explorer.runtime.jobs import JobHandle

PREVIEW_SECONDS = 0.015
DRAG_SECONDS = 0.08  # A slider that rests for less than this is still being dragged.
_UPDATE_SECONDS = 0.4
_SWEEP_POINTS = 12
_IDLE_SECONDS = 0.4
_MOST_POINTS = 500


class ProgressiveSolver:
    """Its jobs run one after another, on one runner."""

    def __init__(self, prepared: PreparedImage, cache: Cache) -> None:
        self._prepared, self._cache = prepared, cache
        self._found: dict[Request, PathPoint] = {}
        self._unfinished: Solve | None = None

    def run(self, handle: JobHandle, request: Request, shown: bool) -> None:
        """`shown` says that the page has a preview already."""
        heavy = request.heavy(self._prepared)
        if shown:
            handle.rest(DRAG_SECONDS)
            if handle.superseded:
                return
        solve = self._whole(handle, request) if heavy else self._progressively(handle, request, shown)
        if solve is not None and not solve.preview:
            self._record(handle, request, path_point(self._prepared, self._cache, solve))
            if not heavy and request.lam2 == request.lam3:
                self._sweep(handle, request)

    def _progressively(self, handle: JobHandle, request: Request, shown: bool) -> Solve:
        """Publish a preview at once, better ones as they come, and then the certified fit."""
        prepared, cache = self._prepared, self._cache

        def enough(seconds: float) -> bool:
            return handle.superseded or seconds > max(_UPDATE_SECONDS, solve.seconds)

        # During a drag nothing converges, so each preview goes on from the one before.
        earlier = (
            self._unfinished if self._unfinished and self._unfinished.request.same_path(request) else None
        )

        def first(seconds: float) -> bool:
            return (handle.superseded or seconds > _UPDATE_SECONDS) if shown else seconds > PREVIEW_SECONDS

        solve = solve_light(prepared, cache, request, first, earlier)
        handle.publish(solve=solve, failure="")
        while solve.preview and not handle.superseded:
            solve = solve_light(prepared, cache, request, enough, solve)
            if not (solve.preview and handle.superseded):
                handle.publish(solve=solve)
        self._unfinished = solve if solve.preview else None
        return solve

    def _whole(self, handle: JobHandle, request: Request) -> Solve | None:
        """Wait for the slider to rest, since the visible region is being previewed meanwhile."""
        key = (self._prepared.key, "fit", request)
        if (solve := self._cache.get(key)) is None:
            handle.rest(_IDLE_SECONDS)
            if handle.superseded:
                return None
            with handle.reporting("Solving the whole image") as monitor:
                solve = solve_heavy(self._prepared, request, monitor)
            path_point(self._prepared, self._cache, solve)  # first, because it makes the fits larger
            self._cache.put(key, solve)
        handle.publish(solve=solve, failure="")
        return solve

    def _sweep(self, handle: JobHandle, like: Request) -> None:
        """Fill in the path view, and with it the cache of warm starts, while the sliders rest."""
        prepared, cache, scale = self._prepared, self._cache, self._prepared.lam2_scale
        grid = np.geomspace(scale.low, scale.high, _SWEEP_POINTS).tolist()
        wanted = [r for r in (replace(like, lam2=lam, lam3=lam) for lam in grid) if r not in self._found]
        if wanted:
            handle.rest(_IDLE_SECONDS)
        for request in wanted:
            if handle.superseded:
                return
            point = cache.get((prepared.key, "point", request))
            if point is None:
                solve = solve_light(prepared, cache, request, lambda _: handle.superseded)
                if solve.preview:
                    return
                point = path_point(prepared, cache, solve)
            self._record(handle, request, point)

    def _record(self, handle: JobHandle, request: Request, point: PathPoint) -> None:
        """The path is that of the slice on show, with both directions penalised alike."""
        if request.lam2 == request.lam3 and len(self._found) < _MOST_POINTS:
            self._found[request] = point
        handle.publish(points={r.lam2: p for r, p in self._found.items() if r.same_path(request)})
