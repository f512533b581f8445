"""Takes an image from a slider's move to its certified fit, and then fills in the path."""

from dataclasses import replace

import numpy as np

from explorer.live.cache import Cache
from explorer.live.lane import Ticket
from explorer.pages.image.scene import ImageScene
from explorer.pages.image.solve import PathPoint, Request, Solve, path_point, solve_heavy, solve_light

PREVIEW_SECONDS = 0.015
DRAG_SECONDS = 0.08  # A slider that rests for less than this is still being dragged.
_UPDATE_SECONDS = 0.4
_SWEEP_POINTS = 12
_IDLE_SECONDS = 0.4
_MOST_POINTS = 500


class Settler:
    """Its jobs run one after another, on one lane."""

    def __init__(self, scene: ImageScene, cache: Cache) -> None:
        self._scene, self._cache = scene, cache
        self._found: dict[Request, PathPoint] = {}
        self._unfinished: Solve | None = None

    def settle(self, ticket: Ticket, request: Request, shown: bool) -> None:
        """`shown` says that the page has a preview already."""
        heavy = request.heavy(self._scene)
        if shown:
            ticket.rest(DRAG_SECONDS)
            if ticket.superseded:
                return
        solve = self._whole(ticket, request) if heavy else self._progressively(ticket, request, shown)
        if solve is not None and not solve.preview:
            self._record(ticket, request, path_point(self._scene, self._cache, solve))
            if not heavy and request.lam2 == request.lam3:
                self._sweep(ticket, request)

    def _progressively(self, ticket: Ticket, request: Request, shown: bool) -> Solve:
        """Publish a preview at once, better ones as they come, and then the certified fit."""
        scene, cache = self._scene, self._cache

        def enough(seconds: float) -> bool:
            return ticket.superseded or seconds > max(_UPDATE_SECONDS, solve.seconds)

        # During a drag nothing converges, so each preview goes on from the one before.
        earlier = (
            self._unfinished if self._unfinished and self._unfinished.request.layer == request.layer else None
        )

        def first(seconds: float) -> bool:
            return (ticket.superseded or seconds > _UPDATE_SECONDS) if shown else seconds > PREVIEW_SECONDS

        solve = solve_light(scene, cache, request, first, earlier)
        ticket.publish(solve=solve, failure="")
        while solve.preview and not ticket.superseded:
            solve = solve_light(scene, cache, request, enough, solve)
            if not (solve.preview and ticket.superseded):
                ticket.publish(solve=solve)
        self._unfinished = solve if solve.preview else None
        return solve

    def _whole(self, ticket: Ticket, request: Request) -> Solve | None:
        """Wait for the slider to rest, since the visible region is being previewed meanwhile."""
        key = (self._scene.key, "fit", request)
        if (solve := self._cache.get(key)) is None:
            ticket.rest(_IDLE_SECONDS)
            if ticket.superseded:
                return None
            with ticket.reporting("Solving the whole image") as monitor:
                solve = solve_heavy(self._scene, request, monitor)
            self._cache.put(key, solve)
        ticket.publish(solve=solve, failure="")
        return solve

    def _sweep(self, ticket: Ticket, like: Request) -> None:
        """Fill in the path view, and with it the cache of warm starts, while the sliders rest."""
        scene, cache, scale = self._scene, self._cache, self._scene.lam2_scale
        grid = np.geomspace(scale.low, scale.high, _SWEEP_POINTS).tolist()
        wanted = [r for r in (replace(like, lam2=lam, lam3=lam) for lam in grid) if r not in self._found]
        if wanted:
            ticket.rest(_IDLE_SECONDS)
        for request in wanted:
            if ticket.superseded:
                return
            point = cache.get((scene.key, "point", request))
            if point is None:
                solve = solve_light(scene, cache, request, lambda _: ticket.superseded)
                if solve.preview:
                    return
                point = path_point(scene, cache, solve)
            self._record(ticket, request, point)

    def _record(self, ticket: Ticket, request: Request, point: PathPoint) -> None:
        """The path is that of the slice on show, with both directions penalised alike."""
        if request.lam2 == request.lam3 and len(self._found) < _MOST_POINTS:
            self._found[request] = point
        ticket.publish(points={r.lam2: p for r, p in self._found.items() if r.layer == request.layer})
