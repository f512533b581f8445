"""The Regression page without its widgets."""

from typing import Any

import numpy as np
import param

from explorer.analysis.penalties import PENALTIES, SECONDS
from explorer.analysis.regress import Estimate, Model, ModelPath, estimate, trace_path, validate
from explorer.examples.tables import TABLES
from explorer.pages.cycle.playback import PLAYBACK_FIELDS, Frames
from explorer.pages.regression.exports import regression_exports
from explorer.pages.regression.frames import descent_frames
from explorer.pages.regression.prepared import PreparedTable
from explorer.pages.regression.reader import RegressionReader
from explorer.pages.source.uploads import Uploads
from explorer.pages.state import PageState
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output
from solvers import CrossValidation

_OWN_SECONDS = [name for name in SECONDS if name not in PageState.param]
_OPENING_SHARE = 0.1
_IDLE_SECONDS = 0.2
_UNGROUPED = "Each column here is a group of its own, so the group lasso is the lasso."


class RegressionState(PageState[PreparedTable]):
    """`lam1` is the λ of every penalty. A compared penalty runs at the same share of its own λ_max."""

    url_fields = (
        *("example", "seed", "size", "columns", "rho", "penalty", "standardize", "lam1", *SECONDS),
        *("compare", "axis", *PLAYBACK_FIELDS),
    )
    view_fields = ("mode", "penalty", "compare", "axis")
    outputs = ("model_path", "rival", "rival_fit", "validation")

    size = param.Integer(100, bounds=(2, 20_000), step=100, label="Rows n")
    columns = param.Integer(1000, bounds=(1, 20_000), step=100, label="Columns p")
    rho = param.Number(0.5, bounds=(0, 0.999), step=0.1, label="Correlation ρ")
    penalty: Any = param.Selector(objects=list(PENALTIES), label="Penalty")
    compare: Any = param.Selector(objects=["none", *PENALTIES], label="Side by side with")
    standardize = param.Boolean(True, label="Standardise the columns")
    axis: Any = param.Selector(objects=["lam", "bound"], label="Path against")

    model_path: ModelPath | None = output("The latest `ModelPath` of the penalty.")
    rival: ModelPath | None = output("The latest `ModelPath` of the compared penalty.")
    rival_fit: Estimate | None = output("Its `Estimate`, as `summary` is the penalty's.")
    validation: CrossValidation | None = output("The cross-validation of `model_path`.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher, TABLES, PreparedTable.of)
        self.source.open_example()
        self._tracing, self._fitting = self.runner(), self.runner()
        self.uploads = self.add(Uploads(self, self.source, _opening, RegressionReader()))
        self._opened_at: float | None = None  # an upload's λ, until validation replaces it
        self.param.watch(self._validated, "validation")
        self._share: float | None = None  # of λ_max, to keep across a change of penalty
        self.param.watch(self._rescale, ["penalty", "standardize", "lam1"], onlychanged=False)
        self.param.watch(self._retrace, ["penalty", "standardize", "compare", *SECONDS])
        self.param.watch(self._path_arrived, "model_path")
        self.param.watch(self._refit, ["lam1", "rival", *SECONDS])
        self.watch(self.playback.rewind, *_OWN_SECONDS)
        self.watch(self._await_validation, "adopted")

    def model(self, penalty: str) -> Model:
        second = PENALTIES[penalty].second
        return Model(penalty, getattr(self, second.name) if second else 0.0, self.standardize)

    @property
    def seconds(self) -> list[str]:
        """The second parameters that are in use."""
        shown = [self.penalty, *[self.compare] * (self.compare != "none" and self.playback.mode == "fit")]
        return [
            name for name, second in SECONDS.items() if any(PENALTIES[key].second is second for key in shown)
        ]

    @property
    def up_to_date(self) -> bool:
        return (self.summary.model, self.summary.lam) == (self.model(self.penalty), self.lam1)

    def exports(self) -> dict[str, Export]:
        return (
            regression_exports(self.source, self.model(self.penalty), self.lam1)
            if self.source.prepared
            else {}
        )

    def refresh(self) -> None:
        self._retrace()
        self._path_arrived()

    def frames(self) -> Frames:
        prepared, model, lam, grain = self.data, self.model(self.penalty), self.lam1, self.playback.grain
        return lambda: descent_frames(prepared, model, lam, grain)

    def unused_fields(self) -> set[str]:
        return {*SECONDS} - {*self.seconds}

    def choose(self, rule: str) -> None:
        """Move λ to the cross-validation's "lam_min" or "lam_1se"."""
        if self.validation is not None:
            self.lam1 = float(getattr(self.validation, rule))

    def _await_validation(self) -> None:
        self._opened_at = self.lam1

    def _validated(self, *_: Any) -> None:
        if self.validation is not None:
            untouched, self._opened_at = self.lam1 == self._opened_at, None
            if untouched:
                self.choose("lam_1se")

    def _rescale(self, *events: param.parameterized.Event) -> None:
        """Each penalty has a scale of its own, so λ keeps its share of λ_max unless it was set too."""
        if any(event.name != "lam1" and event.old != event.new for event in events):
            self._share = (
                self.lam1 / self.model_path.lam_max if self.model_path else self._share or _OPENING_SHARE
            )
            self._tracing.cancel()
            self._fitting.cancel()
            self.playback.player.unload()
            self.param.update(model_path=None, summary=None, validation=None, failure="")
        if any(event.name == "lam1" for event in events):
            self._share = None

    def _retrace(self, *_: Any) -> None:
        if not self.active:
            return
        prepared, cache, fitting = self.data, self.source.cache, self.fitting
        model = self.model(self.penalty)
        other = self.model(self.compare) if fitting and self.compare != "none" else None
        if self.rival is not None and self.rival.model.penalty != self.compare:
            self.param.update(rival=None, rival_fit=None)

        def job(handle: JobHandle) -> None:
            def monitor(_: float) -> bool:
                return handle.stop()

            def fetch(model: Model) -> ModelPath:
                return cache.fetch((prepared.key, model), lambda: trace_path(prepared.table, model, monitor))

            traced = fetch(model)
            handle.publish(model_path=traced, failure="")
            if other is not None:
                try:
                    handle.publish(rival=fetch(other))
                except ValueError as error:
                    handle.publish(remark=("compare", f"{other.spec.title} cannot be compared: {error}"))
            key = (prepared.key, model, "validation")
            if fitting and cache.get(key) is None:
                handle.rest(_IDLE_SECONDS)
            if fitting and not handle.superseded:
                try:
                    handle.publish(
                        validation=cache.fetch(
                            key, lambda: validate(prepared.table, model, traced.path.lams, monitor)
                        )
                    )
                except ValueError as error:
                    handle.publish(remark=("validation", f"No cross-validation: {error}"))

        self.note("compare")
        self.note("validation")
        self.note("groups", _UNGROUPED if model.spec.grouped and not prepared.grouped else "")
        if self.model_path is not None and self.model_path.model != model:
            self.validation = None
        self._tracing.submit(job)

    def _path_arrived(self, *_: Any) -> None:
        if self.model_path is None:
            return
        self.note("columns", " ".join(self.model_path.path.notes))
        if self._share is not None:
            self.lam1 = float(f"{self._share * self.model_path.lam_max:.3g}")
        self._refit()
        if self.playback.player.idle:
            self.playback.replay()

    def _refit(self, *_: Any) -> None:
        traced, rival = self.model_path, self.rival
        lam, near = self.lam1, self.summary
        model = self.model(self.penalty)
        if not self.fitting or traced is None or not traced.serves(model):
            return

        table, rows = self.data.table, self.data.rows

        def job(handle: JobHandle) -> None:
            handle.publish(summary=estimate(table, rows, model, traced, lam, near), failure="")
            if rival is not None and not handle.superseded:
                share = lam / traced.lam_max
                handle.publish(rival_fit=estimate(table, rows, rival.model, rival, share * rival.lam_max))

        self._fitting.submit(job)


def _opening(prepared: PreparedTable) -> dict[str, Any]:
    table = prepared.table
    size = float(f"{np.linalg.norm(table.y - table.y.mean()):.2g}") or 1.0
    ordered = [key for key, spec in PENALTIES.items() if spec.ordered and table.positions is not None]
    grouped = [key for key, spec in PENALTIES.items() if spec.grouped and prepared.grouped]
    penalty = [*ordered, *grouped, *PENALTIES][0]
    seconds = {
        name: size / second.opening_divisor for name, second in SECONDS.items() if second.opening_divisor
    }
    return {"penalty": penalty, "standardize": True, "lam1": size * _OPENING_SHARE, **seconds}


for _name in _OWN_SECONDS:
    RegressionState.param.add_parameter(_name, param.Number(SECONDS[_name].default, bounds=(0, None)))
