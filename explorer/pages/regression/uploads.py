"""Tells a file of new rows, which the fit is to predict, from a file to be fitted."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import param

from explorer.data import Predictors
from explorer.pages.regression.prepared import PreparedTable
from explorer.pages.regression.reader import RegressionReader
from explorer.pages.source.memory import Memory
from explorer.pages.source.state import DataSource
from explorer.pages.source.uploads import Uploads, refusal
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import State


class RegressionUploads(Uploads[PreparedTable]):
    predicting = param.Boolean(False, label="Predict any file that is opened")

    def __init__(
        self,
        state: State,
        source: DataSource[PreparedTable],
        opening: Callable[[PreparedTable], dict[str, Any]],
    ) -> None:
        super().__init__(state, source, opening, RegressionReader())
        self._sorting = state.runner(self._sorted)
        self._refused: int | None = None  # the hash of the last file that was almost new rows

    @property
    def has_gaps(self) -> bool:
        """Whether the page's data is a file in which a predictor is missing."""
        if not self._source.uploaded or self._source.upload is None:
            return False
        reading = self._source.upload.reading
        return any(reading.table.column(name).n_missing for name in reading.roles.predictors)

    def set_missing(self, rule: str) -> None:
        if upload := self._source.upload:
            settings = {name: self._state.get(name) for name in upload.example.settings}
            self._read(
                replace(upload.reading, roles=replace(upload.reading.roles, missing=rule)), settings=settings
            )

    def cancel(self) -> None:
        self._sorting.cancel()
        super().cancel()

    def take(self, name: str, raw: bytes, content: Any = None, memory: Memory | None = None) -> None:
        prepared, upload, forced, refused = (
            self._source.prepared,
            self._source.upload,
            self.predicting,
            self._refused,
        )
        own = upload if self._source.uploaded else None
        self.cancel()
        self._refused = None
        if prepared is None or content is not None or not (forced or (own and memory is None)):
            super().take(name, raw, content, memory)
            return
        options = {**own.reading.options, "sheet": "auto"} if own else {}

        def job(handle: JobHandle) -> None:
            from explorer.files import tables

            table, wanted = None, forced
            try:
                with handle.reporting(f"Reading {name}"):
                    table = tables.read_table(raw, name, tables.ReadOptions(**options))
                    wanted = forced or (hash(raw) != refused and _like_new_rows(table, prepared.table))
                    if wanted:
                        handle.publish(new_rows=tables.to_new_rows(table, prepared.table))
            except ValueError as error:
                if wanted:
                    again = " To fit it instead, open it again." * (not forced)
                    handle.publish(remark=("file", refusal(name, error) + again), refused=hash(raw))
            if not wanted:
                plain = tables.ReadOptions(**options) == tables.ReadOptions()
                handle.publish(to_fit=(name, raw, table if plain else None))

        self._state.note("file")
        self._sorting.submit(job)

    def _sorted(
        self, to_fit: tuple[str, bytes, Any] | None = None, refused: int | None = None, **values: Any
    ) -> None:
        self._refused = refused or self._refused
        self._state.receive(**values)
        if to_fit is not None:
            super().take(*to_fit)


def _like_new_rows(table: Any, fitted: Predictors) -> bool:
    """Whether it has most of the fit's predictors, by name, and no response."""
    from explorer.files.tables.new_rows import absent_columns, has_response

    named = not all(column.unnamed for column in table.columns)
    return (
        named
        and not has_response(table, fitted)
        and 2 * len(absent_columns(table, fitted)) < len(fitted.terms)
    )
