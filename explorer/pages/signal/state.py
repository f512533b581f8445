"""The Signal page without its widgets."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import param

from explorer.analysis import segment
from explorer.analysis.summary import summarise
from explorer.examples.signals import SIGNALS
from explorer.pages.choosing.state import CHOOSING_FIELDS, Chooser, Search
from explorer.pages.cycle.frames import CycleInput
from explorer.pages.cycle.playback import Frames
from explorer.pages.cycle.state import CYCLE_FIELDS, CycleSettings
from explorer.pages.model_choice import ModelChoice
from explorer.pages.signal.exports import signal_exports
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.reader import SignalReader
from explorer.pages.signal.tree import Tree, grow, polylines
from explorer.pages.source.uploads import Uploads
from explorer.pages.state import PageState
from explorer.plots.group_plot import Groups
from explorer.plots.trace import dots, step_trace
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output
from solvers.arrays import Floats, Ints

MOST_POINTS_IN_CYCLE = 1_000_000


@dataclass(frozen=True)
class Region:
    """What is drawn of the zoomed region, whatever the sliders say."""

    dots: Ints
    tree: Tree
    lines: dict[str, dict[str, Floats]]


class SignalState(PageState[PreparedSignal]):
    url_fields = (
        *("example", "seed", "size", "noise", "values", "penalty", "lam1", "lam2", "zoom", "refit"),
        *(*CHOOSING_FIELDS, *CYCLE_FIELDS),
    )
    view_fields = ("mode", "lower", "penalty")
    outputs = ("choice", "region", "trace")

    size = param.Integer(1000, bounds=(1, 10_000_000), label="Points")
    values = param.String("", label="Values")
    noise = param.Number(1.0, bounds=(0, 1000), label="Noise σ")
    refit = param.Boolean(False, label="Refit: give each group its mean")

    region: Region | None = output("What is drawn of the zoomed region.")
    trace: dict[str, Floats] | None = output("The fit as a line, where the browser cannot fit it itself.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher, SIGNALS, lambda _, signal: PreparedSignal.of(signal))
        self.uploads = self.add(Uploads(self, self.source, _opening, SignalReader()))
        self.model = self.add(ModelChoice(self, segment.SIGNAL_MODELS))
        self.chooser = self.add(Chooser(self, "bic", self._search))
        self.cycle = self.add(CycleSettings(self))
        self._fitting, self._cropping = self.runner(), self.runner()
        self.source.open_example()
        self.watch(self.chooser.await_choice, "adopted")
        self.watch(self._solve, "lam1", "lam2", "refit", "pending")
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
        return signal_exports(self.source, self.model.penalty, self.lam1, self.lam2, self.refit)

    def refresh(self) -> None:
        self.playback.replay()
        self.chooser.refresh()
        self._solve()
        self._crop()

    def frames(self) -> Frames:
        prepared, signal = self.data, self.data.signal
        if signal.y.size > MOST_POINTS_IN_CYCLE:
            raise ValueError(f"The cycle is played for up to {MOST_POINTS_IN_CYCLE:,} points.")
        given = CycleInput(
            signal.y,
            {"weights": signal.weights, "breaks": signal.breaks},
            prepared.path.at,
            prepared.variation,
            signal.place,
            lambda state, focus, _: Groups(state.beta, state.groups, focus),
        )
        return self.cycle.frames(given)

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
        if not self.fitting or self.chooser.pending:
            return
        prepared, model, lam1, lam2, window = self.data, self.model.current, self.lam1, self.lam2, self.zoom
        refit, served = self.refit, not self.fitted_in_browser
        warning = "λ₁ shrinks towards 0, but this signal's median is far from 0, so it biases the whole fit."
        self.note("centre", warning if lam1 > 0 and prepared.off_centre else "")

        def job(handle: JobHandle) -> None:
            began, signal = time.perf_counter(), prepared.signal
            fit = prepared.path.at(lam1, lam2) if model.fused else model.solve(signal, lam1, lam2)
            seconds = time.perf_counter() - began
            if served:
                beta = prepared.observed_part(segment.levels(signal, fit, refit))
                handle.publish(
                    trace=step_trace(prepared.x, beta, prepared.breaks, signal.spacing / 2, window)
                )
                if handle.superseded:  # For a long signal the certificate costs more than the fit.
                    return
            handle.publish(summary=summarise([fit], lam1, lam2, seconds), failure="")

        self._fitting.submit(job)

    def _crop(self) -> None:
        prepared, window = self.data, self.zoom

        def job(handle: JobHandle) -> None:
            tree = grow(prepared, window)
            lines = polylines(tree, prepared.lam2_scale.low, prepared.lam2_scale.high)
            handle.publish(region=Region(dots(prepared.x, prepared.y, window), tree, lines))

        self._cropping.submit(job)


def _opening(prepared: PreparedSignal) -> dict[str, Any]:
    return {"lam1": 0, "lam2": prepared.lam2_scale.high / 10}
