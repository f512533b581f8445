"""The Image page without its widgets."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

from explorer.analysis.denoise import IMAGE_MODELS, Denoised, ImageSettings, automatic_penalties, denoise
from explorer.analysis.spaces import fitted_depth
from explorer.examples.images import IMAGES
from explorer.pages.choosing.state import CHOOSING_FIELDS, Chooser, Search
from explorer.pages.cycle.playback import Frames
from explorer.pages.cycle.state import CYCLE_FIELDS, CycleSettings
from explorer.pages.figure_exports import Figures
from explorer.pages.image.cycle_input import image_cycle_input
from explorer.pages.image.exports import image_exports, image_figures
from explorer.pages.image.frames import Framer, Pixels
from explorer.pages.image.interpolated import InterpolatedPreview
from explorer.pages.image.noise import NoiseChoice
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.progressive import DRAG_SECONDS, ProgressiveSolver
from explorer.pages.image.result import Result, finish
from explorer.pages.image.solve import PathPoint, Request, Solve
from explorer.pages.image.window import WHOLE_SIDE, Extent, Window, widened
from explorer.pages.model_choice import ModelChoice
from explorer.pages.source.uploads import Uploads
from explorer.pages.standalone.export import page_export
from explorer.pages.standalone.image import image_page
from explorer.pages.state import PageState
from explorer.runtime import url
from explorer.runtime.cache import Cache
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output

LARGE_ASPECT = 5 / 3
_OPTIONAL = ("volume", "layer", "wipe", "contrast", "detail", "refit", "large")
_KEPT = ("kind", "penalty", "lam1", "lam2", "separate", "lam3", "refit", "volume", "large", "wipe")
_PANEL_PIXELS = 450
_WINDOW_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Probe:
    """The group under the pointer: its value and its size in each channel."""

    values: tuple[float, ...]
    sizes: tuple[int, ...]


class ImageState(PageState[PreparedImage]):
    url_fields = (
        *("example", "seed", "size", "noise", "photons", "values", "penalty", "kind", "lam1", "lam2"),
        *("beside", "zoom", "separate", "lam3", *_OPTIONAL, *CHOOSING_FIELDS, *CYCLE_FIELDS),
    )
    view_fields = ("mode", "close", "lower", "penalty", "separate", "detail", "kind", "large")
    unlinked_fields = ("follow",)
    exports_depend_on = ("prepared", "found")
    outputs = ("choice", "solve", "result", "found", "shown", "points")

    size = param.Integer(256, bounds=(2, 1024), label="Pixels a side")
    values = param.String("", label="Values")
    noise = param.Number(0.1, bounds=(0, 1000), step=0.02, label="Added noise σ")
    photons = param.Number(100, bounds=(0.01, 10**9), step=1, label="Photons at white")
    separate = param.Boolean(False, label="Separate horizontal and vertical λ")
    lam3 = param.Number(0.0, bounds=(0, None))
    volume = param.Boolean(True, label="Fit the stack as one volume")
    layer = param.Integer(0, bounds=(0, None), label="Slice")
    beside: Any = param.Selector(objects=["input", "residual", "groups"], label="Beside the reconstruction")
    detail: Any = param.Selector(objects=["row", "histogram"], label="Detail")
    wipe = param.Boolean(False, label="Before and after wipe")
    large = param.Boolean(False, label="One large view")
    screen = param.Integer(960, bounds=(1, None), doc="The width of the large view, in pixels.")
    keep = param.Boolean(False, label="Keep these settings for the next file")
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
        self.uploads = self.add(Uploads(self, self.source, self._opening))
        self.model = self.add(ModelChoice(self, IMAGE_MODELS))
        self.noise_choice = self.add(NoiseChoice(self, self.model))
        self.chooser = self.add(Chooser(self, "sure", self._search))
        self.cycle = self.add(CycleSettings(self))
        self._solving, self._measuring, self._framing = self.runner(), self.runner(), self.runner()
        self._solver: ProgressiveSolver | None = None
        self._asked: Request | None = None
        self._framed: Any = None
        self._windows = Cache(_WINDOW_BYTES)
        self.stage: Window | None = None
        """The pixels on which the cycle runs."""
        self.source.open_example()
        self.watch(self._untie, "separate")
        self.watch(self._change_kind, "kind")
        self.watch(lambda: self._change_space() if self.noise_choice.wanted else None, "volume")
        self.watch(self._resolve, "lam2", "lam3", "separate", "volume", "layer")
        self.watch(self._measure, "lam1", "solve", "refit")
        self.watch(self._frame, "solve", "zoom", "refit", "pinned", "large", "screen")
        self.watch(lambda: self._fit_afresh() if self.noise_choice.found else None, "found")
        self.watch(self._choice_applied, "applied")
        self.watch(self._clear_display, "prepared")

    @property
    def working(self) -> PreparedImage:
        """The data in the space where it is fitted."""
        return self.noise_choice.found or self.data

    @property
    def request(self) -> Request:
        depth = fitted_depth(self.data.picture, self.volume)
        first, lam3 = self.slice // depth * depth, self.lam3 if self.directional else self.lam2
        return Request(self.lam2, lam3, range(first, first + depth), self.model.penalty)

    @property
    def aspect(self) -> float:
        """The width of the pictures' frames over their height."""
        return LARGE_ASPECT if self.large else 1.0

    @property
    def visible(self) -> Extent:
        return widened(self.zoom or self.data.extent, self.aspect)

    @property
    def directional(self) -> bool:
        return self.separate and "lam3" in self.model.current.parameters

    @property
    def by_criterion(self) -> bool:
        """Whether the automatic λ2 is the `chooser`'s, and not that of the noise model."""
        return self.model.current.choose is not None and not self.noise_choice.wanted

    @property
    def slice(self) -> int:
        return min(self.layer, self.data.shape[1] - 1)

    @property
    def fitting(self) -> bool:
        return super().fitting and not self.noise_choice.pending

    @property
    def up_to_date(self) -> bool:
        result, wanted = self.result, (self.lam1, self.request, self.refit)
        return result is not None and (result.summary.lam1, result.solve.request, result.refit) == wanted

    @property
    def ready(self) -> bool:
        return self.shown is not None if self.playback.mode == "fit" else super().ready

    def exports(self) -> dict[str, Export]:
        if self.source.prepared is None or (self.noise_choice.pending and self.playback.mode == "fit"):
            return {}
        noise = self.noise_choice.kind if self.noise_choice.wanted else None
        request, space, stem = self.request, self.working.space, self.source.stem.removesuffix(".ome")
        lam2, refit = (request.lam3, request.lam2), self.refit and request.model.fused
        settings = ImageSettings(request.penalty, self.lam1, lam2, None, self.volume, refit, space)
        page = page_export(stem, partial(image_page, stem, self.data.picture, settings, self.slice))
        return image_exports(self.source, request, self.lam1, self.refit, noise, space) | page

    def figures(self) -> Figures:
        if self.noise_choice.pending and self.playback.mode == "fit":
            return {}
        noise = self.noise_choice.kind if self.noise_choice.wanted else None
        settings = self.request, self.lam1, self.refit, noise, self.working.space
        return image_figures(self.source, *settings, self.layer)

    def refresh(self) -> None:
        self.note("reading", " ".join(self.data.picture.notes))
        self.playback.replay()
        self.noise_choice.refresh()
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
        if name in ("kind", "lam2") and name not in self.notes:
            self.noise_choice.follow = name == "kind"

    def unused_fields(self) -> set[str]:
        """A field that the example sets is left out when it has the example's value."""
        settings = self.source.current.settings
        preset = {"kind", "large", "wipe"} & {*settings}
        unchanged = self.at_default(*_OPTIONAL) - preset | {n for n in preset if self.get(n) == settings[n]}
        waiting = {"lam2"} if self.noise_choice.pending and self.noise_choice.follow else set()
        return unchanged | waiting | (set() if self.separate else {"separate", "lam3"})

    def frames(self) -> Frames:
        planes = self.data.picture.planes()[:, self.slice]
        self.stage = Window.central(planes.shape, self.zoom, WHOLE_SIDE)
        y = self.stage.cut(planes).mean(axis=0, dtype=float)
        part = f"The cycle runs on {y.shape[1]} × {y.shape[0]} pixels in grey, from the middle of the zoom."
        self.note("reading", part if y.size < self.data.picture.y.size else "")
        return self.cycle.frames(image_cycle_input(y, self.stage, self.zoom))

    def certified(self) -> Denoised:
        self.wait(lambda: self.fitting)
        self.stop()
        request, space = self.request, self.working.space
        options: dict[str, Any] = {
            "volume": self.volume,
            "refit": self.refit and request.model.fused,
            "noise": space,
        }
        return denoise(
            self.data.picture, self.lam1, (request.lam3, request.lam2), penalty=request.penalty, **options
        )

    def pin(self) -> None:
        """Keep the current result to compare with, or let go of the one that is kept."""
        self.pinned = None if self.pinned or self.summary is None or self.summary.preview else self.result

    def actual_size(self) -> None:
        """Zoom the large view to one of the picture's pixels for each of the screen's."""
        if self.source.prepared is not None:
            left, right, top, bottom = self.visible
            width, height = self.screen, self.screen / self.aspect
            left, top = round((left + right - width) / 2), round((top + bottom - height) / 2)
            self.zoom = left, left + width, top, top + height

    def probe(self, x: float, y: float) -> Probe | None:
        result = self.result
        if (
            result is None
            or not result.labels
            or not (0 <= y < self.data.shape[2] and 0 <= x < self.data.shape[3])
        ):
            return None
        slices = result.solve.request.slices
        at = (self.slice - slices.start, int(y), int(x))[-result.values[0].ndim :]
        if self.slice not in slices or any(labels[at] < 0 for labels in result.labels):
            return None
        sizes = (int(counts[labels[at]]) for counts, labels in zip(result.sizes, result.labels, strict=True))
        pixel = result.space.inverse([np.full((1, 1), values[at]) for values in result.values])
        return Probe(tuple(value.item() for value in pixel), tuple(sizes))

    def _opening(self, prepared: PreparedImage) -> dict[str, Any]:
        """The settings of a new file. Its λ2 only serves if the search for one is cancelled."""
        settings: dict[str, Any] = {"mode": "fit", "layer": prepared.shape[1] // 2, "follow": not self.keep}
        if self.keep:
            return settings | {name: self.get(name) for name in _KEPT}
        settings |= {"kind": "auto", "penalty": "fused", "lam1": 0, "lam2": 20 * prepared.lam2_scale.low}
        return settings | {"separate": False, "refit": False, "volume": True, "large": True, "wipe": True}

    def _clear_display(self) -> None:
        if self.source.prepared is None:
            self.assign(contrast=None, pinned=None, backdrop=None)

    def _change_kind(self) -> None:
        if self.started:
            self.noise_choice.follow = True
            self.note("cancelled noise")
        self._change_space()

    def _change_space(self) -> None:
        self.cancel_jobs()
        self.forget()
        self.restart()

    def _search(self) -> Search | None:
        variant: dict[str, Any] = {"volume": len(self.request.slices) > 1, "penalty": self.model.penalty}
        choose = partial(automatic_penalties, self.data.picture, **variant)
        return (tuple(variant.values()), choose) if self.by_criterion else None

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
        self._frame()
        if not self.fitting:
            return
        request = self.request
        if request != self._asked:
            self._asked = request
            self.note("cancelled")
            if self.chooser.choice is not None and self.lam2 != self.chooser.choice.lam2:
                self.note("choice")
            self._solver = self._solver or ProgressiveSolver(self.working, self.source.cache)
            self._solving.submit(partial(self._solver.run, request=request, shown=bool(self._interpolated())))

    def _interpolated(self) -> InterpolatedPreview | None:
        """Cached fits that can stand in for the one asked for. Refitted values do not lie between theirs."""
        return (
            None
            if self.refit or self._solved()
            else InterpolatedPreview.find(self.working, self.source.cache, self.request)
        )

    def _frame(self) -> None:
        """Cut what the screen shows out of the solve, or solve just that much while the rest waits."""
        if not (self.active and self.playback.mode == "fit"):
            return
        prepared, solve, request, pinned, refit = (
            self.working,
            self.solve,
            self.request,
            self.pinned,
            self.refit,
        )
        window = Window.onto(prepared.shape, self.visible, self.screen if self.large else _PANEL_PIXELS)
        framer, place = Framer(prepared, window, self.slice, self._windows), (window, self.slice, pinned)
        window_only = self.fitting and request.heavy(prepared) and not self._solved()
        between = self._interpolated() if self.fitting else None
        wanted = (*place, refit, request if window_only or between else solve)
        if wanted == self._framed:
            return
        self._framed, behind = wanted, self.backdrop

        def job(handle: JobHandle) -> None:
            if behind is None or behind.key != place:
                handle.publish(backdrop=framer.backdrop(pinned))
            if between:
                handle.publish(shown=framer.blend(between))
            elif window_only:
                for shown in framer.previews(request, refit, handle.stop):
                    handle.publish(shown=shown)
            elif solve is not None and framer.layer in solve.request.slices:
                handle.publish(shown=framer.sample(solve, refit))

        self._framing.submit(job)

    def _measure(self) -> None:
        if not self.fitting or self.solve is None:
            return
        prepared, solve, lam1, refit = self.working, self.solve, self.lam1, self.refit

        dragged = solve.preview or (self.result is not None and self.result.solve is solve)

        def job(handle: JobHandle) -> None:
            if dragged:  # The processor is better spent on the next picture.
                handle.rest(DRAG_SECONDS)
            if not handle.superseded:
                result = finish(prepared, solve, lam1, refit)
                handle.publish(result=result, summary=result.summary)

        self._measuring.submit(job)
