"""Takes in a visitor's file. Until it has been read and built, the page keeps the data that it has."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, Generic, Protocol

import param

from explorer.examples.example import Example
from explorer.files import snippets
from explorer.files.errors import Ambiguous
from explorer.pages.source.state import DataSource, Prepared, Upload
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import Part, State, output

_TABLE_SUFFIXES = {
    *("", ".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".cnr", ".cns", ".cnn", ".bed", ".bedgraph", ".bg", ".wig", ".seg", ".cn", ".igv"),
}
_ABOUT = "Your file stays in this tab. A copied link does not carry it."


def page_for(name: str, raw: bytes, current: str) -> str:
    """The page that should take a file: the open one if it can."""
    from explorer.files.images import is_image

    if is_image(raw) or (current == "image" and PurePath(name).suffix.lower() not in _TABLE_SUFFIXES):
        return "image"
    return "regression" if current == "regression" else "signal"


class Reader(Protocol):
    """How a page turns a table into its data, by giving roles to columns."""

    choices: tuple[str, ...]

    def guess(self, table: Any) -> Any: ...
    def role(self, roles: Any, column: str) -> str: ...
    def assign(self, table: Any, roles: Any, column: str, role: str) -> Any: ...
    def build(self, table: Any, roles: Any) -> Any: ...


@dataclass(frozen=True, eq=False)
class Reading:
    """How far a table has been understood. With a `question` or a `problem` it is not the page's data."""

    name: str
    raw: bytes
    options: dict[str, str]
    table: Any = None
    roles: Any = None
    question: Ambiguous | None = None
    problem: str = ""
    notes: tuple[str, ...] = ()
    empty_bins: int = 0


class Uploads(Part, Generic[Prepared]):
    """``opening(prepared)`` gives the settings with which a file opens. Images need no `reader`."""

    reading: Reading | None = output("How the latest table was read.")
    previewing = param.Boolean(False, doc="Whether its preview is open.")

    def __init__(
        self,
        state: State,
        source: DataSource[Prepared],
        opening: Callable[[Prepared], dict[str, Any]],
        reader: Reader | None = None,
    ) -> None:
        super().__init__()
        self._state, self._source, self._opening, self.reader = state, source, opening, reader
        self._runner = state.runner(self._receive)

    def take(self, name: str, raw: bytes) -> None:
        self._read(Reading(name, raw, {}), afresh=True)

    def cancel(self) -> None:
        self._runner.cancel()

    def set_option(self, option: str, value: str) -> None:
        """Read the file again with another of the table reader's options."""
        if old := self.reading:
            self._read(Reading(old.name, old.raw, {**old.options, option: value}, roles=old.roles))

    def set_role(self, column: str, role: str) -> None:
        if self.reader and self.reading:
            self.set_roles(self.reader.assign(self.reading.table, self.reading.roles, column, role))

    def set_roles(self, roles: Any) -> None:
        if self.reading:
            self.reading = replace(self.reading, roles=roles, question=None, problem="")
            self._read(self.reading)

    def _prepare(self, name: str, data: Any, code: str) -> Upload[Prepared]:
        """Build everything that could fail, on the worker thread."""
        key = object()
        prepared = self._source.prepare(key, data)
        return Upload(Example(name, _ABOUT, lambda: data, self._opening(prepared)), key, prepared, code)

    def _read(self, reading: Reading, afresh: bool = False) -> None:
        def job(handle: JobHandle) -> None:
            handle.publish(progress=(f"Reading {reading.name}", None))
            try:
                if self.reader is None:
                    handle.publish(upload=self._picture(reading))
                else:
                    self._table(handle, self.reader, reading, afresh)
            except ValueError as error:
                lead = "" if reading.name in str(error) else f"Could not open {reading.name}: "
                handle.publish(remark=("file", f"{lead}{error}"))
            finally:
                handle.publish(progress=None)

        self._state.note("file")
        self._runner.cancel()
        self._runner.submit(job)

    def _picture(self, reading: Reading) -> Upload[Prepared]:
        from explorer.files.images import read_image  # The readers' libraries are slow to import.

        return self._prepare(
            reading.name, read_image(reading.raw, reading.name), snippets.image_source(reading.name)
        )

    def _table(self, handle: JobHandle, reader: Reader, reading: Reading, afresh: bool) -> None:
        from explorer.files import tables

        try:
            if reading.table is None:
                table = tables.read_table(reading.raw, reading.name, tables.ReadOptions(**reading.options))
                reading = replace(reading, table=table, roles=_still_fitting(reader, table, reading.roles))
            data = reader.build(reading.table, reading.roles)
            upload = self._prepare(
                reading.name, data, snippets.table_source(reading.name, reading.options, reading.roles)
            )
        except Ambiguous as question:
            handle.publish(reading=replace(reading, question=question), previewing=True)
        except ValueError as error:
            if afresh and reading.table is None:
                raise
            handle.publish(reading=replace(reading, problem=str(error)), previewing=True)
        else:
            empty = tables.empty_bins(reading.table, reading.roles) if hasattr(reading.roles, "value") else 0
            handle.publish(
                reading=replace(reading, notes=data.notes, empty_bins=empty), previewing=True, upload=upload
            )

    def _receive(self, upload: Upload[Prepared] | None = None, **values: Any) -> None:
        if upload is not None:
            self._source.adopt(upload)
        self._state.receive(**values)


def _still_fitting(reader: Reader, table: Any, roles: Any) -> Any:
    """The earlier `roles` if the table still suits them, and else a guess."""
    if roles is not None:
        try:
            reader.build(table, roles)
        except Ambiguous:
            return roles
        except ValueError:
            pass
        else:
            return roles
    return reader.guess(table)
