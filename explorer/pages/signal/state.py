"""The Signal page without its widgets."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param

import solvers
from explorer.analysis import segment
from explorer.analysis.models import Solution
from explorer.analysis.segment import SIGNAL_MODELS
from explorer.analysis.summary import summarise
from explorer.examples.signals import SIGNALS
from explorer.pages.choosing.state import CHOOSING_FIELDS, Chooser, Search
from explorer.pages.cycle.playback import Frames
from explorer.pages.cycle.state import CYCLE_FIELDS, CycleSettings
from explorer.pages.figure_exports import Figures
from explorer.pages.model_choice import ModelChoice
from explorer.pages.signal.cycle_input import signal_cycle_input
from explorer.pages.signal.detection import DETECTION_FIELDS, Detection
from explorer.pages.signal.exports import changes_exports, signal_exports, signal_figures
from explorer.pages.signal.listing import Listing, list_segments
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.reader import SignalReader
from explorer.pages.signal.series import SeriesSet
from explorer.pages.signal.tree import Tree, grow
from explorer.pages.source.uploads import Uploads
from explorer.pages.standalone.export import page_export
from explorer.pages.standalone.signal import Opening, signal_page
from explorer.pages.state import PageState
from explorer.plots.branches import polylines
from explorer.plots.trace import MOST_DOTS, dots, line_trace, step_trace, visible
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output
from explorer.widgets.scale import Scale
from solvers.arrays import Floats, Ints

MOST_POINTS_IN_CYCLE = 1_000_000
_REST_SECONDS = 0.15
_CONTEXT_POINTS = 10

Columns = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Region:
    """What is drawn of the zoomed region, whatever the sliders say."""

    points: Ints
    tree: Tree
    lines: dict[str, dict[str, Floats]]


class SignalState(PageState[PreparedSignal]):
    url_fields = (
        *("example", "seed", "size", "noise", "values", "penalty", "lam1", "lam2", "zoom", "refit"),
        *(*DETECTION_FIELDS, *CHOOSING_FIELDS, *CYCLE_FIELDS),
    )
    view_fields = ("mode", "close", "lower", "penalty", "several", "together")
    outputs = ("choice", "listing", "layer", "fit", "detected", "region", "trace", "scale")
    exports_depend_on = ("prepared", "detected")

    size = param.Integer(1000, bounds=(1, 10_000_000), label="Points")
    values = param.String("", label="Values")
    noise = param.Number(1.0, bounds=(0, 1000), label="Noise σ")
    refit = param.Boolean(False, label="Refit: give each group its mean")

    region: Region | None = output("What is drawn of the zoomed region.")
    trace: dict[str, Floats] | None = output("The fit as a line, where the browser cannot fit it itself.")
    fit: Solution | None = output("What `summary` describes.")
    layer: tuple[Columns, Columns] | None = output("The detected changes as a line, and the outliers.")
    listing: Listing | None = output("The table of segments.")
    scale: Scale | None = output("The range of λ2, for a model whose λ2 is not the fused lasso's.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher, SIGNALS, lambda _, signal: PreparedSignal.of(signal))
        self.uploads = self.add(Uploads(self, self.source, _opening, SignalReader()))
        self.model = self.add(ModelChoice(self, SIGNAL_MODELS))
        self.chooser = self.add(Chooser(self, "bic", self._search))
        self.chooser.param["lower"].objects = ["path", "criterion", "segments"]
        self.detection = self.add(Detection(self, self.model))
        self.series = self.add(SeriesSet(self, self.detection))
        self.cycle = self.add(CycleSettings(self))
        self._fitting, self._cropping, self._layering, self._listing = (self.runner() for _ in range(4))
        self._choosing = self.runner(self._chosen)
        self._tuned_for = "fused"
        """The model in whose units `lam2` is."""
        self.source.open_example()
        self.watch(self._example_opened, "example", "adopted")
        self.watch(self._draw_changes, "detected", "zoom")
        self.watch(self._list, "fit", "region", "detected")
        self.watch(self._solve, "lam1", "lam2", "refit")
        self.watch(self._remark_on_choice, "lam2", "choice", "refit")
        self.watch(self._zoomed, "zoom")

    @property
    def ready(self) -> bool:
        return super().ready and self.region is not None

    @property
    def fitted_in_browser(self) -> bool:
        return self.model.current.fused and self.data.in_browser

    def unused_fields(self) -> set[str]:
        return self.at_default("refit")

    def exports(self) -> dict[str, Export]:
        if self.source.prepared is None:
            return {}
        found = self.detection.detected
        exports = signal_exports(self.source, self.model.penalty, self.lam1, self.lam2, self.refit)
        levels = None if found is None else found.beta
        opening = Opening(self.source.stem, self.data, self.lam1, self.lam2, levels)
        make = partial(signal_page, opening.name, [opening], self.model.penalty, self.refit)
        page = page_export(opening.name, make)
        if found is None:
            return exports | self.series.exports() | page
        fitted = {f"Fused lasso: {label}": export for label, export in exports.items()}
        return (
            changes_exports(self.source, found, self.detection.options)
            | self.series.exports()
            | fitted
            | page
        )

    def figures(self) -> Figures:
        settings = self.model.penalty, self.lam1, self.lam2, self.refit
        return signal_figures(self.source, *settings, self.detection.detected, self.zoom)

    def refresh(self) -> None:
        self.playback.replay()
        self.chooser.refresh()
        self.detection.refresh()
        self.series.refresh()
        if self._retuning:
            self.choose()
        self._solve()
        self._crop()

    def enter(self, name: str, text: str) -> None:
        if name == "lam2":
            self._tuned_for = self.model.penalty
        super().enter(name, text)

    def choose(self) -> None:
        """Move λ2 to where the current model opens for this data."""
        if not self.active:
            return
        prepared, model, settings = self.data, self.model.current, self.source.current.settings
        before = self.lam2

        def job(handle: JobHandle) -> None:
            if model.sloped:
                with handle.reporting("Choosing λ₂"):
                    fit: Any = model.solve(prepared.signal, 0.0, None, monitor=lambda _: handle.superseded)
                values = {"lam2": float(fit.lam)}
            elif settings["penalty"] == "fused":
                values = {"lam1": settings["lam1"], "lam2": settings["lam2"]}
            else:
                values = {"lam2": prepared.opening_lam2()}
            handle.publish(chosen=(before, values))

        self._choosing.submit(job)

    def cancel(self) -> None:
        super().cancel()
        self._choosing.cancel()
        self._chosen((self.lam2, {}))

    def zoom_to(self, first: int, last: int) -> None:
        """Show the points from `first` to `last`, and some on each side."""
        signal = self.data.signal
        low, high = float(signal.x[first]), float(signal.x[last])
        margin = max((high - low) / 2, _CONTEXT_POINTS * signal.spacing)
        start, end = signal.chain_spans[np.searchsorted(signal.breaks, first, side="right")]
        self.zoom = tuple(float(f"{x:.15g}") for x in (max(low - margin, start), min(high + margin, end)))

    def frames(self) -> Frames:
        if self.data.signal.y.size > MOST_POINTS_IN_CYCLE:
            raise ValueError(f"The cycle is played for up to {MOST_POINTS_IN_CYCLE:,} points.")
        return self.cycle.frames(signal_cycle_input(self.data, self.zoom))

    def ask_for_segments(self, count: int) -> None:
        """Move λ2 to the least value that leaves at most `count` segments."""
        if not self.active:
            return
        try:
            self.lam2 = float(self.data.path.lam2_for_segments(count))
        except ValueError as error:
            self.note("segments", f"Cannot make {count:,} segments: {error}")
        else:
            self.note("segments")

    def go_to_event(self, index: int) -> None:
        if self.active and 0 <= index < len(self.data.path.events):
            self.lam2 = float(self.data.path.events.lam2[index])

    @property
    def _retuning(self) -> bool:
        """Steps and straight pieces have λ2s in different units, so a switch waits for a new one."""
        return SIGNAL_MODELS[self._tuned_for].sloped != self.model.current.sloped

    def _example_opened(self) -> None:
        self._tuned_for = self.model.penalty

    def _chosen(self, chosen: tuple[float, dict[str, float]] | None = None, **values: Any) -> None:
        self.receive(**values)
        if chosen is not None and chosen[0] == self.lam2:  # A slider moved meanwhile stays put.
            self._tuned_for = self.model.penalty
            self.assign(**chosen[1])
            self._solve()

    def _search(self) -> Search | None:
        model = self.model.current
        return (model.label, partial(segment.choose, self.data.signal, model)) if model.choose else None

    def _remark_on_choice(self) -> None:
        remark, choice = "", self.chooser.choice
        if choice and self.active and self.model.current.fused and self.lam2 == choice.lam2:
            if self.lam2 >= self.data.path.lam2_max:
                remark = "No change found: the automatic choice is one segment throughout."
            elif choice.method == "bic" and not self.refit:
                remark = (
                    "BIC chose where the segments break. Tick Refit to undo the shrinking of their levels."
                )
        self.note("choice", remark)

    def _zoomed(self) -> None:
        if self.active:
            self._crop()
            if not self.fitted_in_browser:
                self._solve()

    def _solve(self) -> None:
        if not self.fitting or self._retuning:
            return
        prepared, model, lam1, lam2, window = self.data, self.model.current, self.lam1, self.lam2, self.zoom
        refit, served = self.refit, not self.fitted_in_browser
        control = {"warm_start": self.fit} if model.sloped else {}
        warning = "λ₁ shrinks towards 0, but this signal's median is far from 0, so it biases the whole fit."
        self.note("centre", warning if lam1 > 0 and prepared.off_centre else "")

        def job(handle: JobHandle) -> None:
            began, signal = time.perf_counter(), prepared.signal
            fit = prepared.path.at(lam1, lam2) if model.fused else model.solve(signal, lam1, lam2, **control)
            seconds = time.perf_counter() - began
            if isinstance(fit, solvers.TrendFit):
                corners = np.searchsorted(
                    prepared.path.observed, np.union1d(fit.pieces.first, fit.pieces.last)
                )
                trace = line_trace(
                    prepared.x, prepared.observed_part(fit.beta), corners, prepared.breaks, window
                )
                handle.publish(trace=trace, scale=prepared.trend_scale)
            elif served:
                beta = prepared.observed_part(segment.levels(signal, fit, refit))
                handle.publish(
                    trace=step_trace(prepared.x, beta, prepared.breaks, signal.spacing / 2, window)
                )
                if handle.superseded:  # For a long signal the certificate costs more than the fit.
                    return
            handle.publish(summary=summarise([fit], lam1, lam2, seconds), fit=fit, failure="")

        self._fitting.submit(job)

    def _crop(self) -> None:
        prepared, window = self.data, self.zoom

        def job(handle: JobHandle) -> None:
            tree = grow(prepared, window)
            lines = polylines(tree.branches, prepared.lam2_scale.low, prepared.lam2_scale.high)
            points = prepared.path.observed[dots(prepared.x, prepared.y, window)]
            handle.publish(region=Region(points, tree, lines))

        self._cropping.submit(job)

    def _draw_changes(self) -> None:
        if (found := self.detection.detected) is None or not self.active:
            self._layering.cancel()
            self.layer = None
            return
        prepared, signal, window = self.data, self.data.signal, self.zoom

        def job(handle: JobHandle) -> None:
            beta = prepared.observed_part(found.beta)
            steps = step_trace(prepared.x, beta, prepared.breaks, signal.spacing / 2, window)
            near = found.outliers[slice(*visible(signal.x[found.outliers], window))]
            near = near[:: near.size // MOST_DOTS + 1]
            handle.publish(layer=(steps, {"x": signal.x[near], "y": signal.y[near]}))

        self._layering.submit(job)

    def _list(self) -> None:
        fit, region, found, refit = self.fit, self.region, self.detection.detected, self.refit
        if fit is None or region is None or not self.active:
            return
        signal = self.data.signal

        def job(handle: JobHandle) -> None:
            handle.rest(_REST_SECONDS)
            if not handle.superseded:
                handle.publish(listing=list_segments(signal, fit, refit, found, region.points))

        self._listing.submit(job)


def _opening(prepared: PreparedSignal) -> dict[str, Any]:
    shown = {"penalty": "fused", "mode": "fit", "changes": True, "lower": "segments", "sigma": 0}
    return {**shown, "lam1": 0, "lam2": prepared.opening_lam2()}
