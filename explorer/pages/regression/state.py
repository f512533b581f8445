"""The Regression page without its widgets."""

from functools import partial
from typing import Any

import numpy as np
import param

from explorer.analysis.penalties import PENALTIES, SECONDS
from explorer.analysis.regress import Estimate, Model, ModelPath, estimate
from explorer.data import NewRows
from explorer.examples.tables import TABLES
from explorer.pages.cycle.playback import PLAYBACK_FIELDS, Frames
from explorer.pages.figure_exports import Figures
from explorer.pages.regression.exports import regression_exports, regression_figures
from explorer.pages.regression.frames import descent_frames
from explorer.pages.regression.prepared import PreparedTable
from explorer.pages.regression.tracing import Tracing
from explorer.pages.regression.uploads import RegressionUploads
from explorer.pages.standalone.export import page_export
from explorer.pages.standalone.regression import regression_page
from explorer.pages.state import PageState
from explorer.plots.labelled_lines import line_colours
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import output
from solvers import CrossValidation, RegressionKnots

_OWN_SECONDS = [name for name in SECONDS if name not in PageState.param]
_OPENING_SHARE = 0.1
_NOT_PLAYED = "The descent is not played for a logistic fit, weights or columns that are always kept."
_UNGROUPED = "Each column here is a group of its own, so the group lasso is the lasso."


class RegressionState(PageState[PreparedTable]):
    """`lam1` is the λ of every penalty. A compared penalty runs at the same share of its own λ_max."""

    url_fields = (
        *("example", "seed", "size", "columns", "rho", "penalty", "loss", "standardize", "lam1", *SECONDS),
        *("compare", "axis", *PLAYBACK_FIELDS),
    )
    view_fields = ("mode", "penalty", "compare", "axis")
    outputs = (
        "model_path",
        "knots",
        "rival",
        "rival_knots",
        "rival_fit",
        "validation",
        "colours",
        "new_rows",
    )
    exports_depend_on = ("prepared", "new_rows")

    size = param.Integer(100, bounds=(2, 20_000), step=100, label="Rows n")
    columns = param.Integer(1000, bounds=(1, 20_000), step=100, label="Columns p")
    rho = param.Number(0.5, bounds=(0, 0.999), step=0.1, label="Correlation ρ")
    penalty: Any = param.Selector(objects=list(PENALTIES), label="Penalty")
    loss: Any = param.Selector(objects=["logistic", "squared"], label="Loss for two classes")
    compare: Any = param.Selector(objects=["none", *PENALTIES], label="Side by side with")
    standardize = param.Boolean(True, label="Standardise the columns")
    axis: Any = param.Selector(objects=["lam", "bound"], label="Path against")
    listing: Any = param.Selector(objects=["coefficients", "knots", "predictions"], label="Table")

    model_path: ModelPath | None = output("The latest `ModelPath` of the penalty.")
    rival: ModelPath | None = output("The latest `ModelPath` of the compared penalty.")
    rival_fit: Estimate | None = output("Its `Estimate`, as `summary` is the penalty's.")
    validation: CrossValidation | None = output("The cross-validation of `model_path`.")
    knots: RegressionKnots | None = output("The entries and exits of `model_path`.")
    rival_knots: RegressionKnots | None = output("Those of `rival`.")
    colours: dict[str, str] | None = output("By label. The data's first path settles them for every penalty.")
    new_rows: NewRows | None = output("Rows to predict.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher, TABLES, PreparedTable.of)
        self.source.open_example()
        self._tracing, self._fitting = self.runner(), self.runner()
        self.uploads: RegressionUploads = self.add(RegressionUploads(self, self.source, _opening))
        self._opened_at: float | None = None  # an upload's λ, until validation replaces it
        self.param.watch(self._validated, "validation")
        self._share: float | None = None  # of λ_max, to keep across a change of penalty
        self.param.watch(self._rescale, ["penalty", "loss", "standardize", "lam1"], onlychanged=False)
        self.param.watch(self._retrace, ["penalty", "loss", "standardize", "compare", *SECONDS])
        self.param.watch(self._path_arrived, "model_path")
        self.param.watch(self._refit, ["lam1", "rival", *SECONDS])
        self.watch(self.playback.rewind, *_OWN_SECONDS)
        self.watch(self._await_validation, "adopted")
        self.watch(self._new_rows_arrived, "new_rows")

    @property
    def classes(self) -> tuple[str, str] | None:
        return self.source.prepared.table.classes if self.source.prepared else None

    @property
    def playable(self) -> bool:
        return self.source.prepared is None or not self.model(self.penalty).options(self.data.table)

    def model(self, penalty: str) -> Model:
        spec = PENALTIES[penalty]
        logistic = bool(self.classes) and self.loss == "logistic" and "logistic" in spec.losses
        return Model(
            penalty, getattr(self, spec.second.name) if spec.second else 0.0, self.standardize, logistic
        )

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
        if self.source.prepared is None:
            return {}
        model, traced = self.model(self.penalty), self.model_path
        lams = traced.path.lams if traced and traced.model == model else None
        stem = self.source.stem
        page = page_export(stem, partial(regression_page, stem, self.data.table, model, self.lam1))
        return regression_exports(self.source, model, self.lam1, self.new_rows, lams) | page

    def figures(self) -> Figures:
        model, traced = self.model(self.penalty), self.model_path
        validation = self.validation if traced and traced.model == model else None
        return regression_figures(self.source, model, self.lam1, validation)

    def refresh(self) -> None:
        self._retrace()
        self._path_arrived()

    def frames(self) -> Frames:
        prepared, model, lam, grain = self.data, self.model(self.penalty), self.lam1, self.playback.grain
        if not self.playable:
            raise ValueError(_NOT_PLAYED)
        return lambda: descent_frames(prepared, model, lam, grain)

    def unused_fields(self) -> set[str]:
        return {*SECONDS} - {*self.seconds} | self.at_default("loss")

    def choose(self, rule: str) -> None:
        """Move λ to the cross-validation's "lam_min" or "lam_1se"."""
        if self.validation is not None:
            self.lam1 = float(getattr(self.validation, rule))

    def _new_rows_arrived(self) -> None:
        if (new := self.new_rows) is not None:
            self.listing = "predictions"
            self.note("new rows", " ".join([f"Predictions for {new.name} are under Download.", *new.notes]))
        else:
            self.listing = self.listing.replace("predictions", "coefficients")
            self.note("new rows")

    def _note_the_loss(self) -> None:
        table, model, text = self.data.table, self.model(self.penalty), ""
        lead = f"“{table.response}” has two values"
        if table.classes and self.loss == "logistic" and not model.logistic:
            text = f"{lead}, but this penalty has no logistic form: the fit is linear."
        elif table.classes and model.logistic and self.source.uploaded:
            text = f"{lead}, so the fit is logistic, for the odds of “{table.classes[1]}”."
        self.note("classes", text)

    def _await_validation(self) -> None:
        remembered = self.source.upload is not None and "lam1" in self.source.upload.kept
        self._opened_at = None if remembered else self.lam1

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
            self.param.update(model_path=None, knots=None, summary=None, validation=None, failure="")
        if any(event.name == "lam1" for event in events):
            self._share = None

    def _retrace(self, *_: Any) -> None:
        if not self.active:
            return
        prepared, fitting = self.data, self.fitting
        model = self.model(self.penalty)
        other = self.model(self.compare) if fitting and self.compare != "none" else None
        if self.rival is not None and self.rival.model.penalty != self.compare:
            self.param.update(rival=None, rival_knots=None, rival_fit=None)

        self._note_the_loss()
        self.note("data", " ".join(prepared.table.warnings))
        self.note("knots")
        self.note("compare")
        self.note("validation")
        self.note("groups", _UNGROUPED if model.spec.grouped and not prepared.grouped else "")
        if self.model_path is not None and self.model_path.model != model:
            self.validation = None
        cache = self.source.cache
        self._tracing.submit(lambda handle: Tracing(handle, cache, prepared).run(model, other, fitting))

    def _path_arrived(self, *_: Any) -> None:
        if self.model_path is None:
            return
        if self.colours is None:
            table, path = self.data.table, self.model_path.path
            self.colours = line_colours(
                np.abs(path.betas).mean(axis=0) * path.scales, table.groups or table.names
            )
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
        if not self.fitting or traced is None or not traced.serves(self.data.table, model):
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
    y = table.outcome if table.classes else table.y
    size = float(f"{np.linalg.norm(y - y.mean()):.2g}") or 1.0
    ordered = [key for key, spec in PENALTIES.items() if spec.ordered and table.positions is not None]
    grouped = [key for key, spec in PENALTIES.items() if spec.grouped and prepared.grouped]
    penalty = [*ordered, *grouped, *PENALTIES][0]
    seconds = {
        name: size / second.opening_divisor for name, second in SECONDS.items() if second.opening_divisor
    }
    return {
        "penalty": penalty,
        "loss": "logistic",
        "standardize": True,
        "lam1": size * _OPENING_SHARE,
        **seconds,
    }


for _name in _OWN_SECONDS:
    RegressionState.param.add_parameter(_name, param.Number(SECONDS[_name].default, bounds=(0, None)))
