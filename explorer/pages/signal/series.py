"""The part of the Signal page's state that steps through the series of one file, and fits them all."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import param

import solvers
from explorer.analysis import segment
from explorer.analysis.overview import Overview, overview
from explorer.data import Signal
from explorer.pages.signal.detection import Detection
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.state import PageState
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle, Monitor
from explorer.runtime.state import Part, output
from solvers.arrays import Floats, Ints

MOST_IN_OVERVIEW = 300
_REST_SECONDS = 0.3
_KEPT = ("penalty", "lam1", "lam2", "refit", "mode", "lower", "changes", "sensitivity", "min_size")

Fitter = Callable[[Monitor], Iterator[tuple[str, Signal, Floats, Ints]]]


class SeriesSet(Part):
    several = param.Boolean(False, doc="Whether the data is one of several series.")
    together = param.Boolean(True, label="Show all the series together")
    overview: Overview | None = output("The levels of every series.")
    drawn_for: Any = output("The table, roles and settings that `overview` was made with.")

    def __init__(self, state: PageState[PreparedSignal], detection: Detection) -> None:
        super().__init__()
        self._state, self._detection, self._runner = state, detection, state.runner()
        state.watch(self.refresh, "lam1", "lam2", "refit", "changes", "sensitivity", "min_size")
        self.param.watch(lambda *_: self.refresh(), "together")

    @property
    def _reading(self) -> Any:
        source = self._state.source
        return source.upload.reading if source.upload and source.uploaded else None

    @property
    def names(self) -> tuple[str, ...]:
        return self._reading.series if self._reading else ()

    @property
    def current(self) -> str:
        return (self._reading.roles.series or self.names[0]) if self.names else ""

    def show(self, name: str) -> None:
        """Go to that series, with the settings kept."""
        state = self._state
        if state.uploads and name != self.current:
            # A zoom means the same only where the series share their rows.
            kept = (*_KEPT, *["zoom"] * (not self._reading.roles.by or self._reading.roles.across))
            state.uploads.show_series(name, {setting: state.get(setting) for setting in kept})

    def step_by(self, count: int) -> None:
        if self.names:
            self.show(self.names[(self.names.index(self.current) + count) % len(self.names)])

    def refresh(self) -> None:
        state, reading = self._state, self._reading
        if not state.started:
            return
        self.several = bool(self.names)
        if not (self.several and self.together and state.fitting and state.get("penalty") == "fused"):
            self._runner.cancel()
            return
        wanted, fit_all = (
            (reading.table, replace(reading.roles, series=None), self._settings()),
            self._fitter(),
        )

        def job(handle: JobHandle) -> None:
            handle.rest(_REST_SECONDS)
            with handle.reporting("Fitting every series") as monitor:
                fits = {
                    name: (signal, beta)
                    for name, signal, beta, _ in islice(fit_all(monitor), MOST_IN_OVERVIEW)
                }
            handle.publish(overview=overview(fits), drawn_for=wanted)

        if wanted == self.drawn_for:
            self._runner.cancel()
        else:
            self._runner.submit(job)

    def exports(self) -> dict[str, Export]:
        from explorer.files import results
        from explorer.files.combined import combine

        if not self.names or self._state.get("penalty") != "fused":
            return {}
        fit_all, stem = self._fitter(), self._state.source.file_stem
        layer, name = (
            ("Detected changes", "changes") if self._detection.changes else ("Fused lasso", "segments")
        )

        def export(kind: str) -> Export:
            def make(monitor: Monitor) -> bytes:
                return combine(
                    {
                        key: results.segments(signal, beta, groups, kind, key)
                        for key, signal, beta, groups in fit_all(monitor)
                    },
                    kind,
                )

            return Export(f"{stem}-all-{name}.{kind}", make)

        kinds = [kind for kind in results.segment_kinds(self._state.data.signal) if kind in ("csv", "seg")]
        return {f"{layer}: Segments of every series ({kind.upper()})": export(kind) for kind in kinds}

    def _settings(self) -> dict[str, Any]:
        if self._detection.changes:
            return self._detection.options
        return {name: self._state.get(name) for name in ("lam1", "lam2", "refit")}

    def _fitter(self) -> Fitter:
        """Gives each series' name, signal, levels and groups, at the present settings."""
        from explorer.files.tables import all_signals

        reading, detect, settings = self._reading, self._detection.changes, self._settings()

        def fit_all(monitor: Monitor) -> Iterator[tuple[str, Signal, Floats, Ints]]:
            for done, (name, signal) in enumerate(all_signals(reading.table, reading.roles)):
                if monitor(done / len(reading.series)):
                    raise solvers.Cancelled
                if detect:
                    found = segment.find_changes(signal, **settings)
                    yield name, signal, found.beta, found.groups
                else:
                    fit = segment.fusion_path(signal).at(settings["lam1"], settings["lam2"])
                    yield name, signal, segment.levels(signal, fit, settings["refit"]), fit.groups

        return fit_all
