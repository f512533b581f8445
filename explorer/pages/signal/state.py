"""The Signal page without its widgets."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import param

import solvers
from explorer.analysis.summary import summarise
from explorer.examples.signals import SIGNALS
from explorer.pages.choosing.state import CHOOSING_FIELDS, ChoosingState
from explorer.pages.cycle.frames import CycleInput
from explorer.pages.cycle.state import CYCLE_FIELDS
from explorer.pages.signal.exports import signal_exports
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.reader import SignalReader
from explorer.pages.signal.tree import Tree, grow, polylines
from explorer.pages.source.uploads import Uploads
from explorer.plots.group_plot import Groups
from explorer.plots.trace import dots, step_trace
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import Export
from solvers.arrays import Floats, Ints

MOST_POINTS_IN_CYCLE = 1_000_000


@dataclass(frozen=True)
class Region:
    """What is drawn of the zoomed region, whatever the sliders say."""

    dots: Ints
    tree: Tree
    lines: dict[str, dict[str, Floats]]


class SignalState(ChoosingState):
    examples = SIGNALS
    url_fields = (
        "example",
        "seed",
        "size",
        "noise",
        "values",
        "lam1",
        "lam2",
        "zoom",
        *CHOOSING_FIELDS,
        *CYCLE_FIELDS,
    )

    example: Any = param.Selector(objects=list(SIGNALS), label="Example")
    seed = param.Integer(0, bounds=(0, 2**32 - 1), label="Seed")
    size = param.Integer(1000, bounds=(1, 10_000_000), label="Points")
    values = param.String("", label="Values")
    noise = param.Number(1.0, bounds=(0, 1000), label="Noise σ")

    method: Any = param.Selector(objects=["bic", "sure", "twofold"], label="Criterion")

    region = param.Parameter(None, doc="A `Region` of the current scene.")
    trace = param.Parameter(None, doc="The fit as a line, for signals that the browser cannot fit itself.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self._fitting, self._surveying = self.runner(), self.runner()
        self.param.watch(self._refit, ["lam1", "lam2", "refit"])
        self.param.watch(self._remark_on_choice, ["lam2", "choice", "refit"])
        self.uploads = Uploads(self, SignalReader())
        self.param.watch(self._zoomed, "zoom")

    @property
    def ready(self) -> bool:
        return super().ready and self.region is not None

    def prepare_data(self, key: Hashable, data: Any) -> PreparedSignal:
        return PreparedSignal.of(data)

    def opening(self, prepared: PreparedSignal) -> dict[str, Any]:
        return {"lam1": 0, "lam2": prepared.lam2_scale.high / 10}

    def exports(self) -> dict[str, Export]:
        return signal_exports(self) if self.prepared else {}

    def refresh(self) -> None:
        super().refresh()
        self.fit()
        self._survey()

    def fit(self) -> None:
        self._refit()

    def chooser(self) -> Callable[..., Any]:
        signal = self.prepared.signal
        return partial(
            solvers.choose_penalties,
            signal.y,
            weights=signal.weights,
            breaks=signal.breaks,
            truth=signal.truth,
        )

    def ask_for_segments(self, count: int) -> None:
        """Move λ2 to the least value that leaves at most `count` segments."""
        if self.prepared is None:
            return
        try:
            self.lam2 = float(self.prepared.path.lam2_for_segments(count))
        except ValueError as error:
            self.note("segments", f"Cannot make {count:,} segments: {error}")
        else:
            self.note("segments")

    def _remark_on_choice(self, *_: Any) -> None:
        remark = ""
        if self.choice is not None and self.prepared is not None and self.lam2 == self.choice.lam2:
            if self.lam2 >= self.prepared.path.lam2_max:
                remark = "No change found: the automatic choice is one segment throughout."
            elif self.choice.method == "bic" and not self.refit:
                remark = (
                    "BIC chose where the segments break. Tick Refit to undo the shrinking of their levels."
                )
        self.note("choice", remark)

    def forget(self) -> dict[str, Any]:
        return {**super().forget(), "region": None, "trace": None}

    def cycle_input(self) -> CycleInput:
        prepared, signal = self.prepared, self.prepared.signal
        if signal.y.size > MOST_POINTS_IN_CYCLE:
            raise ValueError(f"The cycle is played for up to {MOST_POINTS_IN_CYCLE:,} points.")
        return CycleInput(
            signal.y,
            {"weights": signal.weights, "breaks": signal.breaks},
            prepared.path.at,
            prepared.variation,
            signal.place,
            lambda state, focus, _: Groups(state.beta, state.groups, focus),
        )

    def go_to_event(self, index: int) -> None:
        if self.prepared is not None and 0 <= index < len(self.prepared.path.events):
            self.lam2 = float(self.prepared.path.events.lam2[index])

    def _zoomed(self, *_: Any) -> None:
        if self.active:
            self._survey()
            if not self.prepared.in_browser:
                self._refit()

    def _refit(self, *_: Any) -> None:
        if not self.fitting:
            return
        prepared, lam1, lam2, window = self.prepared, self.lam1, self.lam2, self.zoom
        refit = self.refit
        warning = "λ₁ shrinks towards 0, but this signal's median is far from 0, so it biases the whole fit."
        self.note("centre", warning if lam1 > 0 and prepared.off_centre else "")

        def job(handle: JobHandle) -> None:
            began = time.perf_counter()
            fit = prepared.path.at(lam1, lam2)
            seconds = time.perf_counter() - began
            if not prepared.in_browser:
                values = solvers.refit(prepared.signal.y, fit, prepared.signal.weights) if refit else fit.beta
                beta, margin = prepared.observed_part(values), prepared.signal.spacing / 2
                handle.publish(trace=step_trace(prepared.x, beta, prepared.breaks, margin, window))
                if handle.superseded:  # For a long signal the certificate costs more than the fit.
                    return
            handle.publish(summary=summarise(fit, lam2, seconds), failure="")

        self._fitting.submit(job)

    def _survey(self) -> None:
        prepared, window = self.prepared, self.zoom

        def job(handle: JobHandle) -> None:
            tree = grow(prepared, window)
            lines = polylines(tree, prepared.lam2_scale.low, prepared.lam2_scale.high)
            handle.publish(region=Region(dots(prepared.x, prepared.y, window), tree, lines))

        self._surveying.submit(job)
