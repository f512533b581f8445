"""The job that computes a model's path, and then what is derived from it, the quickest first."""

from explorer.analysis.regress import Model, ModelPath, trace_path, validate
from explorer.pages.regression.prepared import PreparedTable
from explorer.runtime.cache import Cache
from explorer.runtime.jobs import JobHandle

_IDLE_SECONDS = 0.2


class Tracing:
    def __init__(self, handle: JobHandle, cache: Cache, prepared: PreparedTable) -> None:
        self._handle, self._cache, self._key, self._table = handle, cache, prepared.key, prepared.table

    def run(self, model: Model, other: Model | None, whole: bool) -> None:
        """`other` is the compared model. Unless `whole`, only the paths are wanted."""
        handle, rival = self._handle, None
        traced = self._path(model)
        handle.publish(model_path=traced, knots=self._cache.get(self._knots_key(traced)), failure="")
        if other is not None:
            try:
                rival = self._path(other)
                handle.publish(rival=rival, rival_knots=self._cache.get(self._knots_key(rival)))
            except ValueError as error:
                handle.publish(remark=("compare", f"{other.spec.title} cannot be compared: {error}"))
        if not whole:
            return
        if self._cache.get((self._key, model, "validation")) is None:
            handle.rest(_IDLE_SECONDS)
        if traced.path.has_exact_knots:
            self._knots("knots", traced)
        if not handle.superseded:
            self._knots("knots", self._validated(traced))
        if rival is not None:
            self._knots("rival_knots", rival)

    def _monitor(self, _: float) -> bool:
        return self._handle.stop()

    def _path(self, model: Model) -> ModelPath:
        return self._cache.get((self._key, model, "longer")) or self._cache.fetch(
            (self._key, model), lambda: trace_path(self._table, model, self._monitor)
        )

    def _validated(self, traced: ModelPath) -> ModelPath:
        """The path, which is made longer if the least error lies beyond its end."""
        model = traced.model
        try:
            validation = self._cache.fetch(
                (self._key, model, "validation"), lambda: validate(self._table, model, None, self._monitor)
            )
        except ValueError as error:
            self._handle.publish(remark=("validation", f"No cross-validation: {error}"))
            return traced
        if validation.lam_min < traced.path.lams[-1] * (1 - 1e-9):
            traced = self._cache.fetch(
                (self._key, model, "longer"),
                lambda: trace_path(self._table, model, self._monitor, validation.lams),
            )
            self._handle.publish(model_path=traced)
        self._handle.publish(validation=validation)
        return traced

    def _knots_key(self, traced: ModelPath) -> tuple[object, ...]:
        return self._key, traced.model, "knots", traced.path.lams.size

    def _knots(self, name: str, traced: ModelPath) -> None:
        if not self._handle.superseded:
            knots = self._cache.fetch(self._knots_key(traced), lambda: traced.find_knots(self._monitor))
            self._handle.publish(**{name: knots})
