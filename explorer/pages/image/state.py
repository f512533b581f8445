"""The Image page without its widgets."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

from explorer.analysis.denoise import IMAGE_MODELS, automatic_penalties
from explorer.examples.images import IMAGES
from explorer.pages.choosing.state import CHOOSING_FIELDS, Chooser, Search
from explorer.pages.cycle.playback import Frames
from explorer.pages.cycle.state import CYCLE_FIELDS, CycleSettings
from explorer.pages.image.cycle_input import image_cycle_input
from explorer.pages.image.exports import image_exports
from explorer.pages.image.frames import Pixels, backdrop, blend, sample, window_previews
from explorer.pages.image.interpolated import InterpolatedPreview
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.progressive import DRAG_SECONDS, ProgressiveSolver
from explorer.pages.image.result import Result, finish
from explorer.pages.image.solve import PathPoint, Request, Solve
from explorer.pages.image.window import WHOLE_SIDE, Window
from explorer.pages.model_choice import ModelChoice
from explorer.pages.source.uploads import Uploads
from explorer.pages.state import PageState
from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output

_OPTIONAL = ("volume", "layer", "wipe", "contrast", "detail", "refit")


@dataclass(frozen=True)
class Probe:
    """The group under the pointer: its value and its size in each channel."""

    values: tuple[float, ...]
    sizes: tuple[int, ...]


class ImageState(PageState[PreparedImage]):
    url_fields = (
        *("example", "seed", "size", "noise", "values", "penalty", "lam1", "lam2", "beside", "zoom"),
        *("separate", "lam3", *_OPTIONAL, *CHOOSING_FIELDS, *CYCLE_FIELDS),
    )
    view_fields = ("mode", "lower", "penalty", "separate", "detail")
    outputs = ("choice", "solve", "result", "pinned", "backdrop", "shown", "points")

    size = param.Integer(256, bounds=(2, 1024), label="Pixels a side")
    values = param.String("", label="Values")
    noise = param.Number(0.1, bounds=(0, 1000), step=0.02, label="Added noise σ")
    separate = param.Boolean(False, label="Separate horizontal and vertical λ")
    lam3 = param.Number(0.0, bounds=(0, None))
    volume = param.Boolean(True, label="Fit the stack as one volume")
    layer = param.Integer(0, bounds=(0, None), label="Slice")
    beside: Any = param.Selector(objects=["input", "residual", "groups"], label="Beside the reconstruction")
    detail: Any = param.Selector(objects=["row", "histogram"], label="Detail")
    wipe = param.Boolean(False, label="Before and after wipe")
    refit = param.Boolean(False, label="Refit: give each group its mean")
    contrast: Any = url.Window(axes=1)
    zoom = url.Window(axes=2)

    solve: Solve | None = output("The latest fits of the whole image, which may be a preview.")
    result: Result | None = output("What `summary` describes.")
    pinned: Result | None = output("A result to compare with.")
    backdrop: Pixels | None = output("The input in the window.")
    shown: Pixels | None = output("The fit in the window.")
    points: dict[float, PathPoint] | None = output("A point for each λ2 that has been solved.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher, IMAGES, PreparedImage.of)
        self.uploads = self.add(Uploads(self, self.source, _opening))
        self.model = self.add(ModelChoice(self, IMAGE_MODELS))
        self.chooser = self.add(Chooser(self, "sure", self._search))
        self.cycle = self.add(CycleSettings(self))
        self._solving, self._measuring, self._framing = self.runner(), self.runner(), self.runner()
        self._solver: ProgressiveSolver | None = None
        self._asked: Request | None = None
        self._framed: Any = None
        self.stage: Window | None = None
        """The pixels on which the cycle runs."""
        self.watch(self._untie, "separate")
        self.watch(self._resolve, "lam2", "lam3", "separate", "volume", "layer")
        self.watch(self._measure, "lam1", "solve", "refit")
        self.watch(self._frame, "solve", "zoom", "refit", "pinned")
        self.watch(self._fit_afresh, "pending")
        self.watch(self._choice_applied, "applied")
        self.watch(lambda: None if self.source.prepared else self.assign(contrast=None), "prepared")

    @property
    def request(self) -> Request:
        layer = None if self.volume and self.data.shape[1] > 1 else self.slice
        return Request(self.lam2, self.lam3 if self.directional else self.lam2, layer, self.model.penalty)

    @property
    def directional(self) -> bool:
        return self.separate and "lam3" in self.model.current.parameters

    @property
    def slice(self) -> int:
        return min(self.layer, self.data.shape[1] - 1)

    @property
    def fitting(self) -> bool:
        return super().fitting and not self.chooser.pending

    @property
    def up_to_date(self) -> bool:
        result, wanted = self.result, (self.lam1, self.request, self.refit)
        return result is not None and (result.summary.lam1, result.solve.request, result.refit) == wanted

    @property
    def ready(self) -> bool:
        return self.shown is not None if self.playback.mode == "fit" else super().ready

    def exports(self) -> dict[str, Export]:
        return image_exports(self.source, self.request, self.lam1, self.refit) if self.source.prepared else {}

    def refresh(self) -> None:
        self.note("reading", " ".join(self.data.picture.notes))
        self.playback.replay()
        self.chooser.refresh()
        self._fit_afresh()

    def forget(self) -> None:
        self._solver = None
        super().forget()

    def cancel(self) -> None:
        super().cancel()
        if self.fitting and self.request.heavy(self.data) and not self._solved():
            self._solving.cancel()
            self.note(
                "cancelled", "Cancelled, so this stays a preview until λ₂ changes. A download is still exact."
            )

    def enter(self, name: str, text: str) -> None:
        self.separate |= name == "lam3"
        super().enter(name, text)

    def unused_fields(self) -> set[str]:
        return self.at_default(*_OPTIONAL) | (set() if self.separate else {"separate", "lam3"})

    def frames(self) -> Frames:
        planes = self.data.picture.planes()[:, self.slice]
        self.stage = Window.central(planes.shape, self.zoom, WHOLE_SIDE)
        y = self.stage.cut(planes).mean(axis=0, dtype=float)
        part = f"The cycle runs on {y.shape[1]} × {y.shape[0]} pixels in grey, from the middle of the zoom."
        self.note("reading", part if y.size < self.data.picture.y.size else "")
        return self.cycle.frames(image_cycle_input(y))

    def pin(self) -> None:
        """Keep the current result to compare with, or let go of the one that is kept."""
        self.pinned = None if self.pinned or self.summary is None or self.summary.preview else self.result

    def probe(self, x: float, y: float) -> Probe | None:
        result = self.result
        if (
            result is None
            or not result.labels
            or not (0 <= y < self.data.shape[2] and 0 <= x < self.data.shape[3])
        ):
            return None
        at = (self.slice, int(y), int(x))[-result.values[0].ndim :]
        if any(labels[at] < 0 for labels in result.labels):
            return None
        sizes = (int(counts[labels[at]]) for counts, labels in zip(result.sizes, result.labels, strict=True))
        return Probe(tuple(float(values[at]) for values in result.values), tuple(sizes))

    def _search(self) -> Search | None:
        variant: dict[str, Any] = {"volume": self.request.layer is None, "penalty": self.model.penalty}
        choose = partial(automatic_penalties, self.data.picture, **variant)
        return (tuple(variant.values()), choose) if self.model.current.choose else None

    def _choice_applied(self) -> None:
        self.lam3 = self.lam2
        faint = bool(self.lam2 < np.ptp(self.data.picture.levels) / 500)
        self.note(
            "choice", "Hardly any noise was found, so this λ₂ changes little. Raise it to smooth." * faint
        )

    def _fit_afresh(self) -> None:
        self._asked = self._framed = None
        self._resolve()
        self._measure()

    def _untie(self) -> None:
        if self.separate:
            self.lam3 = self.lam2

    def _solved(self) -> bool:
        return self.solve is not None and self.solve.request == self.request

    def _resolve(self) -> None:
        if not self.fitting:
            return
        request = self.request
        self._frame()
        if request != self._asked:
            self._asked = request
            self.note("cancelled")
            if self.chooser.choice is not None and self.lam2 != self.chooser.choice.lam2:
                self.note("choice")
            self._solver = self._solver or ProgressiveSolver(self.data, self.source.cache)
            self._solving.submit(partial(self._solver.run, request=request, shown=bool(self._interpolated())))

    def _interpolated(self) -> InterpolatedPreview | None:
        """Cached fits that can stand in for the one asked for. Refitted values do not lie between theirs."""
        return (
            None
            if self.refit or self._solved()
            else InterpolatedPreview.find(self.data, self.source.cache, self.request)
        )

    def _frame(self) -> None:
        """Cut what the screen shows out of the solve, or solve just that much while the rest waits."""
        if not self.fitting:
            return
        prepared, solve, request, layer, pinned = (
            self.data,
            self.solve,
            self.request,
            self.slice,
            self.pinned,
        )
        window, refit = Window.onto(prepared.shape, self.zoom), self.refit
        window_only, between = request.heavy(prepared) and not self._solved(), self._interpolated()
        wanted = (window, layer, pinned, refit, request if window_only or between else solve)
        if wanted == self._framed:
            return
        self._framed, behind = wanted, self.backdrop

        def job(handle: JobHandle) -> None:
            if behind is None or behind.key != (window, layer, pinned):
                handle.publish(backdrop=backdrop(prepared, window, layer, pinned))
            if between:
                handle.publish(shown=blend(prepared, between, window, layer))
            elif window_only:
                for shown in window_previews(prepared, request, window, layer, refit, handle.stop):
                    handle.publish(shown=shown)
            elif solve is not None:
                handle.publish(shown=sample(prepared, solve, window, layer, refit))

        self._framing.submit(job)

    def _measure(self) -> None:
        if not self.fitting or self.solve is None:
            return
        prepared, solve, lam1, refit = self.data, self.solve, self.lam1, self.refit

        dragged = solve.preview or (self.result is not None and self.result.solve is solve)

        def job(handle: JobHandle) -> None:
            if dragged:  # The processor is better spent on the next picture.
                handle.rest(DRAG_SECONDS)
            if not handle.superseded:
                result = finish(prepared, solve, lam1, refit)
                handle.publish(result=result, summary=result.summary)

        self._measuring.submit(job)


def _opening(prepared: PreparedImage) -> dict[str, Any]:
    return {
        "lam1": 0,
        "lam2": 20 * prepared.lam2_scale.low,
        "layer": prepared.shape[1] // 2,
        "separate": False,
    }
