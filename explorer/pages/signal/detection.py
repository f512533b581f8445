"""The part of the Signal page's state that detects changes, as a second layer over the fit."""

from typing import Any

import param

import solvers
from explorer.analysis import segment
from explorer.pages.model_choice import ModelChoice
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.state import PageState
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import Part, output

DETECTION_FIELDS = ("changes", "sensitivity", "min_size")
_DRIFTS = "This series drifts rather than steps. Try “Straight pieces”."


class Detection(Part):
    changes = param.Boolean(False, label="Show the detected changes")
    sensitivity: Any = param.Selector(
        objects=["low", "normal", "high"], default="normal", label="Sensitivity"
    )
    min_size = param.Integer(1, bounds=(1, None), label="Fewest points in a segment")
    detected: solvers.Changes | None = output("What was found, while it is on show.")

    def __init__(self, state: PageState[PreparedSignal], model: ModelChoice) -> None:
        super().__init__()
        self._state, self._model, self._runner = state, model, state.runner()
        self.param.watch(lambda *_: self.refresh(), list(DETECTION_FIELDS))
        self.param.watch(lambda *_: self._remark(), "detected")

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `solvers.find_changes` that are not at their defaults."""
        return {name: getattr(self, name) for name in DETECTION_FIELDS[1:] if not self.at_default(name)}

    def refresh(self) -> None:
        self._runner.cancel()
        self.detected = None
        if not (self.changes and self._state.fitting and self._model.current.fused):
            return
        prepared, options = self._state.data, self.options

        def job(handle: JobHandle) -> None:
            try:
                found = segment.find_changes(prepared.signal, **options) if options else prepared.changes
            except ValueError as error:
                handle.publish(remark=("changes", f"No changes are shown: {error}."))
            else:
                handle.publish(detected=found)

        self._state.note("changes")
        self._runner.submit(job)

    def unused_fields(self) -> set[str]:
        return self.at_default(*DETECTION_FIELDS)

    def _remark(self) -> None:
        found, remark = self.detected, ""
        if found is not None and found.drifts:
            remark = _DRIFTS
        elif found is not None and found.changes.size == 0:
            remark = "No change found at this sensitivity."
        self._state.note("changes", remark)
