"""The Image page without its widgets."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

import solvers
from explorer.examples.images import IMAGES
from explorer.pages.choosing.state import CHOOSING_FIELDS, ChoosingState
from explorer.pages.cycle.frames import CycleInput
from explorer.pages.cycle.state import CYCLE_FIELDS
from explorer.pages.image.cycle_input import image_cycle_input
from explorer.pages.image.exports import image_exports
from explorer.pages.image.frames import backdrop, blend, sample, window_previews
from explorer.pages.image.interpolated import InterpolatedPreview
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.progressive import DRAG_SECONDS, ProgressiveSolver
from explorer.pages.image.result import finish
from explorer.pages.image.solve import Request
from explorer.pages.image.window import WHOLE_SIDE, Window
from explorer.pages.source.uploads import Uploads
from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import Export

_OPTIONAL = ("separate", "lam3", "volume", "layer", "wipe", "contrast", "detail")


@dataclass(frozen=True)
class Probe:
    """The group under the pointer: its value and its size in each channel."""

    values: tuple[float, ...]
    sizes: tuple[int, ...]


class ImageState(ChoosingState):
    examples = IMAGES
    url_fields = (
        *("example", "seed", "size", "noise", "values", "lam1", "lam2", "beside", "zoom"),
        *(*_OPTIONAL, *CHOOSING_FIELDS, *CYCLE_FIELDS),
    )
    view_fields = (*ChoosingState.view_fields, "separate", "detail")

    example: Any = param.Selector(objects=list(IMAGES), label="Example")
    seed = param.Integer(0, bounds=(0, 2**32 - 1), label="Seed")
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
    contrast = url.Window(axes=1)
    zoom = url.Window(axes=2)

    solve = param.Parameter(None, doc="The latest `Solve` of the whole scene, which may be a preview.")
    result = param.Parameter(None, doc="The latest `Result`, which `summary` describes.")
    pinned = param.Parameter(None, doc="A `Result` to compare with.")
    backdrop = param.Parameter(None, doc="The columns of the input in the window.")
    shown = param.Parameter(None, doc="The columns of the fit in the window.")
    points = param.Dict({}, doc="A `PathPoint` for each λ2 that has been solved.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self.uploads = Uploads(self)
        self._solving, self._measuring, self._framing = self.runner(), self.runner(), self.runner()
        self._solver: ProgressiveSolver | None = None
        self._asked: Request | None = None
        self._framed: Any = None
        self.stage: Window | None = None
        self.param.watch(self._untie, "separate")
        self.param.watch(self._resolve, ["lam2", "lam3", "separate", "volume", "layer"])
        self.param.watch(self._measure, ["lam1", "solve", "refit"])
        self.param.watch(self._frame, ["solve", "zoom", "refit", "pinned"])

    @property
    def request(self) -> Request:
        whole = self.volume and self.prepared.shape[1] > 1
        return Request(self.lam2, self.lam3 if self.separate else self.lam2, None if whole else self.slice)

    @property
    def slice(self) -> int:
        return min(self.layer, self.prepared.shape[1] - 1)

    @property
    def up_to_date(self) -> bool:
        result = self.result
        return (result.summary.lam1, result.solve.request, result.refit) == (
            self.lam1,
            self.request,
            self.refit,
        )

    @property
    def ready(self) -> bool:
        return self.shown is not None if self.mode == "fit" else super().ready

    def prepare_data(self, key: Hashable, data: Any) -> PreparedImage:
        return PreparedImage.of(key, data)

    def opening(self, prepared: PreparedImage) -> dict[str, Any]:
        return {
            "lam1": 0,
            "lam2": 20 * prepared.lam2_scale.low,
            "layer": prepared.shape[1] // 2,
            "separate": False,
        }

    def exports(self) -> dict[str, Export]:
        return image_exports(self) if self.prepared else {}

    def refresh(self) -> None:
        super().refresh()
        self.note("reading", " ".join(self.prepared.picture.notes))
        self.fit()

    def fit(self) -> None:
        self._asked = self._framed = None
        self._resolve()
        self._measure()

    def forget(self) -> dict[str, Any]:
        self._solver = None
        cleared = dict.fromkeys(("solve", "result", "pinned", "backdrop", "shown"))
        return {**super().forget(), **cleared, "points": {}, **({"contrast": None} if self.prepared else {})}

    def cancel(self) -> None:
        super().cancel()
        if self.fitting and self.request.heavy(self.prepared) and not self._solved():
            self._solving.cancel()
            self.note(
                "cancelled", "Cancelled, so this stays a preview until λ₂ changes. A download is still exact."
            )

    def enter(self, name: str, text: str) -> None:
        self.separate |= name == "lam3"
        super().enter(name, text)

    def write_url(self) -> dict[str, Any]:
        fields = super().write_url()
        unused = {name for name in _OPTIONAL if fields[name] == self.param[name].default} - {"lam3"}
        unused |= set() if self.separate else {"lam3"}
        return {name: value for name, value in fields.items() if name not in unused}

    def chooser(self) -> Callable[..., Any]:
        picture, whole = self.prepared.picture, self.request.layer is None
        truth = None if picture.truth is None else picture.planes(picture.truth)
        return partial(solvers.choose_penalties, picture.planes(), batch_axes=1 if whole else 2, truth=truth)

    def apply_choice(self) -> None:
        self.lam3 = float(self.choice.lam2)
        super().apply_choice()
        faint = self.choice.lam2 < np.ptp(self.prepared.picture.levels) / 500
        self.note(
            "choice",
            "Hardly any noise was found, so this λ₂ changes little. Raise it to smooth." * bool(faint),
        )

    def cycle_input(self) -> CycleInput:
        planes = self.prepared.picture.planes()[:, self.slice]
        self.stage = Window.central(planes.shape, self.zoom, WHOLE_SIDE)
        y = self.stage.cut(planes).mean(axis=0, dtype=float)
        part = f"The cycle runs on {y.shape[1]} × {y.shape[0]} pixels in grey, from the middle of the zoom."
        self.note("reading", part if y.size < self.prepared.picture.y.size else "")
        return image_cycle_input(y)

    def pin(self) -> None:
        """Keep the current result to compare with, or let go of the one that is kept."""
        self.pinned = None if self.pinned or self.summary is None or self.summary.preview else self.result

    def probe(self, x: float, y: float) -> Probe | None:
        result = self.result
        if result is None or not (0 <= y < self.prepared.shape[2] and 0 <= x < self.prepared.shape[3]):
            return None
        at = (self.slice, int(y), int(x))[-result.values[0].ndim :]
        if any(labels[at] < 0 for labels in result.labels):
            return None
        sizes = (int(counts[labels[at]]) for counts, labels in zip(result.sizes, result.labels, strict=True))
        return Probe(tuple(float(values[at]) for values in result.values), tuple(sizes))

    def _untie(self, *_: Any) -> None:
        if self.separate:
            self.lam3 = self.lam2

    def _solved(self) -> bool:
        return self.solve is not None and self.solve.request == self.request

    def _resolve(self, *_: Any) -> None:
        if not self.fitting:
            return
        request = self.request
        self._frame()
        if request != self._asked:
            self._asked = request
            self.note("cancelled")
            if self.choice is not None and self.lam2 != self.choice.lam2:
                self.note("choice")
            self._solver = self._solver or ProgressiveSolver(self.prepared, self.cache)
            self._solving.submit(
                partial(self._solver.settle, request=request, shown=bool(self._interpolated()))
            )

    def _interpolated(self) -> InterpolatedPreview | None:
        """Cached fits that can stand in for the one asked for. Refitted values do not lie between theirs."""
        return (
            None
            if self.refit or self._solved()
            else InterpolatedPreview.find(self.prepared, self.cache, self.request)
        )

    def _frame(self, *_: Any) -> None:
        """Cut what the screen shows out of the solve, or solve just that much while the rest waits."""
        if not self.fitting:
            return
        prepared, solve, request, layer, pinned = (
            self.prepared,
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

    def _measure(self, *_: Any) -> None:
        if not self.fitting or self.solve is None:
            return
        prepared, solve, lam1, refit = self.prepared, self.solve, self.lam1, self.refit

        dragged = solve.preview or (self.result is not None and self.result.solve is solve)

        def job(handle: JobHandle) -> None:
            if dragged:  # The processor is better spent on the next picture.
                handle.rest(DRAG_SECONDS)
            if not handle.superseded:
                result = finish(prepared, solve, lam1, refit)
                handle.publish(result=result, summary=result.summary)

        self._measuring.submit(job)
