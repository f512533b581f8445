"""The Image page without its widgets."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import param

from explorer.examples.example import Example
from explorer.examples.images import IMAGES
from explorer.live import url
from explorer.live.cache import SHARED
from explorer.live.lane import Ticket
from explorer.live.loop import Loop
from explorer.live.summary import summarise
from explorer.pages.cycle.frames import Subject
from explorer.pages.cycle.state import CYCLE_FIELDS, FusedState
from explorer.pages.image.scene import ImageScene, PathPoint, Solve
from explorer.pages.image.subject import image_subject

PREVIEW_SECONDS = 0.015
_UPDATE_SECONDS = 0.4
_SWEEP_POINTS = 12
_IDLE_SECONDS = 0.4
_MOST_POINTS = 500


class ImageState(FusedState):
    examples = IMAGES
    url_fields = (
        "example",
        "seed",
        "size",
        "noise",
        "values",
        "lam1",
        "lam2",
        "beside",
        "zoom",
        *CYCLE_FIELDS,
    )

    example: Any = param.Selector(objects=list(IMAGES), label="Example")
    seed = param.Integer(0, bounds=(0, 2**32 - 1), label="Seed")
    size = param.Integer(256, bounds=(2, 1024), label="Pixels a side")
    values = param.String("", label="Values")
    noise = param.Number(0.1, bounds=(0, 1000), step=0.02, label="Added noise σ")
    beside: Any = param.Selector(objects=["input", "residual", "groups"], label="Beside the reconstruction")
    zoom = url.Window(axes=2)

    solve = param.Parameter(None, doc="The latest `Solve` of the scene, which may be a preview.")
    points = param.Dict({}, doc="A `PathPoint` for each λ2 that has been solved.")

    def __init__(self, loop: Loop) -> None:
        super().__init__(loop)
        self._solving, self._measuring = self.lane(), self.lane()
        self._found: dict[float, PathPoint] = {}
        self._unfinished: tuple[ImageScene, Solve] | None = None
        self.param.watch(self._resolve, "lam2")
        self.param.watch(self._measure, ["lam1", "solve"])

    @property
    def ready(self) -> bool:
        return self.solve is not None if self.mode == "fit" else super().ready

    def make_scene(self, key: Hashable, example: Example[Any], knobs: dict[str, Any]) -> ImageScene:
        return SHARED.fetch(key, lambda: ImageScene.of(key, example.make(**knobs)))

    def refresh(self) -> None:
        super().refresh()
        self._resolve()
        self._measure()

    def forget(self) -> dict[str, Any]:
        self._found, self._unfinished = {}, None
        return {**super().forget(), "solve": None, "points": {}}

    def subject(self) -> Subject:
        return image_subject(self.scene.picture.y)

    def _resolve(self, *_: Any) -> None:
        if self.fitting:
            scene, lam2, found = self.scene, self.lam2, self._found
            self._solving.submit(lambda ticket: self._settle(ticket, scene, lam2, found))

    def _settle(self, ticket: Ticket, scene: ImageScene, lam2: float, found: dict[float, PathPoint]) -> None:
        """Publish a preview at once, better ones as they come, and then the certified fit."""

        def enough(seconds: float) -> bool:
            return ticket.superseded or seconds > max(_UPDATE_SECONDS, solve.seconds)

        # During a drag nothing converges, so each preview goes on from the one before.
        earlier = self._unfinished[1] if self._unfinished and self._unfinished[0] is scene else None
        solve = scene.solve(SHARED, lam2, lambda seconds: seconds > PREVIEW_SECONDS, earlier)
        ticket.publish(solve=solve, failure="")
        while solve.preview and not ticket.superseded:
            solve = scene.solve(SHARED, lam2, enough, solve)
            if not (solve.preview and ticket.superseded):
                ticket.publish(solve=solve)
        self._unfinished = (scene, solve) if solve.preview else None
        if not solve.preview:
            self._record(ticket, found, SHARED.fetch((scene.key, "point", lam2), lambda: scene.point(solve)))
            self._sweep(ticket, scene, found)

    def _sweep(self, ticket: Ticket, scene: ImageScene, found: dict[float, PathPoint]) -> None:
        """Fill in the path view, and with it the cache of warm starts, while the sliders rest."""
        scale = scene.lam2_scale
        wanted = [x for x in np.geomspace(scale.low, scale.high, _SWEEP_POINTS).tolist() if x not in found]
        if wanted:
            ticket.rest(_IDLE_SECONDS)
        for lam2 in wanted:
            if ticket.superseded:
                return
            point = SHARED.get((scene.key, "point", lam2))
            if point is None:
                solve = scene.solve(SHARED, lam2, lambda _: ticket.superseded)
                if solve.preview:
                    return
                point = scene.point(solve)
            self._record(ticket, found, point)

    @staticmethod
    def _record(ticket: Ticket, found: dict[float, PathPoint], point: PathPoint) -> None:
        if len(found) < _MOST_POINTS:
            found[point.lam2] = point
            ticket.publish(points=dict(found))

    def _measure(self, *_: Any) -> None:
        if not self.fitting or self.solve is None:
            return
        picture, solve, lam1 = self.scene.picture, self.solve, self.lam1

        def job(ticket: Ticket) -> None:
            fit = solve.fit.with_lam1(lam1) if lam1 else solve.fit
            ticket.publish(
                summary=summarise(fit, solve.lam2, solve.seconds, solve.preview, picture.psnr(fit.beta))
            )

        self._measuring.submit(job)
