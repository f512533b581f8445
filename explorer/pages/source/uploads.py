"""Takes in a visitor's file. Until it has been read and built, the page keeps the data that it has."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

import param

from explorer.files import snippets
from explorer.files.errors import Ambiguous
from explorer.pages.source.state import ExampleState, Upload
from explorer.runtime.jobs import JobHandle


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


class Uploads(param.Parameterized):
    """`reader` is None for a page that takes images."""

    reading = param.Parameter(None, doc="The latest table's `Reading`.")
    shown = param.Boolean(False, doc="Whether its preview is open.")

    def __init__(self, state: ExampleState, reader: Reader | None = None) -> None:
        super().__init__()
        self._state, self.reader = state, reader
        self._runner = state.runner(self._receive)

    def take(self, name: str, raw: bytes) -> None:
        self._read(Reading(name, raw, {}), afresh=True)

    def cancel(self) -> None:
        self._runner.cancel()

    def set_option(self, option: str, value: str) -> None:
        """Read the file again with another of the table reader's options."""
        old = self.reading
        self._read(Reading(old.name, old.raw, {**old.options, option: value}, roles=old.roles))

    def set_role(self, column: str, role: str) -> None:
        assert self.reader is not None
        self.set_roles(self.reader.assign(self.reading.table, self.reading.roles, column, role))

    def set_roles(self, roles: Any) -> None:
        self.reading = replace(self.reading, roles=roles, question=None, problem="")
        self._read(self.reading)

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

    def _picture(self, reading: Reading) -> Upload:
        from explorer.files.images import read_image  # The readers' libraries are slow to import.

        return self._state.prepare(
            reading.name, read_image(reading.raw, reading.name), snippets.image_source(reading.name)
        )

    def _table(self, handle: JobHandle, reader: Reader, reading: Reading, afresh: bool) -> None:
        from explorer.files import tables

        try:
            if reading.table is None:
                table = tables.read_table(reading.raw, reading.name, tables.ReadOptions(**reading.options))
                reading = replace(reading, table=table, roles=_still_fitting(reader, table, reading.roles))
            data = reader.build(reading.table, reading.roles)
            upload = self._state.prepare(
                reading.name, data, snippets.table_source(reading.name, reading.options, reading.roles)
            )
        except Ambiguous as question:
            handle.publish(reading=replace(reading, question=question), shown=True)
        except ValueError as error:
            if afresh and reading.table is None:
                raise
            handle.publish(reading=replace(reading, problem=str(error)), shown=True)
        else:
            empty = tables.empty_bins(reading.table, reading.roles) if hasattr(reading.roles, "value") else 0
            handle.publish(
                reading=replace(reading, notes=data.notes, empty_bins=empty), shown=True, upload=upload
            )

    def _receive(self, upload: Upload | None = None, **values: Any) -> None:
        self.param.update({name: values.pop(name) for name in list(values) if name in self.param})
        if upload is not None:
            self._state.adopt(upload)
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
