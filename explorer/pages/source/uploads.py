"""Takes in a visitor's file. Until it has been read and built, the page keeps the data that it has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol

import param

from explorer.examples.example import Example
from explorer.files import snippets
from explorer.files.errors import Ambiguous
from explorer.pages.source.memory import Memory, fingerprint
from explorer.pages.source.state import DataSource, Prepared, Upload
from explorer.runtime import url
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import Part, State, output

_ABOUT = "Your file stays in this tab. A copied link does not carry it."


class Reader(Protocol):
    """How a page turns a table into its data, by giving roles to columns."""

    choices: tuple[str, ...]

    def guess(self, table: Any, answers: Mapping[str, str]) -> Any: ...
    def role(self, roles: Any, column: str) -> str: ...
    def assign(self, table: Any, roles: Any, column: str, role: str) -> Any: ...
    def build(self, table: Any, roles: Any) -> Any: ...


@dataclass(frozen=True, eq=False)
class Reading:
    """How far a table has been understood. With a `question` or a `problem` it is not the page's data.

    `options` are those of the table reader, and `answers` settle the guess of the roles.
    """

    name: str
    raw: bytes
    options: dict[str, str]
    table: Any = None
    roles: Any = None
    question: Ambiguous | None = None
    problem: str = ""
    notes: tuple[str, ...] = ()
    empty_bins: int = 0
    answers: dict[str, str] = field(default_factory=dict)
    series: tuple[str, ...] = ()
    fingerprint: str = ""
    memory: Memory | None = None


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

    def take(self, name: str, raw: bytes, content: Any = None, memory: Memory | None = None) -> None:
        """`content` is the file's table or picture, if that has been read. `memory` says how to open it."""
        options = memory.options if memory else {}
        self._read(Reading(name, raw, options, None if options else content, memory=memory), afresh=True)

    def hand_over(self) -> None:
        """Open the table on the page that it was found to suit."""
        if self.reading and (page := getattr(self.reading.question, "page", None)):
            reading, self._state.handover = self.reading, None
            self.param.update(reading=self._source.upload and self._source.upload.reading, previewing=False)
            self._state.handover = page, reading.name, reading.raw, reading.table

    def show_series(self, name: str, settings: dict[str, Any]) -> None:
        """Go to another of the upload's series, and open it with `settings`."""
        if (upload := self._source.upload) and name in upload.reading.series:
            roles = replace(upload.reading.roles, series=name)
            self._read(replace(upload.reading, roles=roles), settings=settings)

    def cancel(self) -> None:
        self._runner.cancel()

    def set_option(self, option: str, value: str) -> None:
        """Read the file again with another of the table reader's options, or answer the guess's question."""
        from explorer.files.tables import ReadOptions

        if (old := self.reading) is None:
            return
        if hasattr(ReadOptions, option):
            self._read(
                Reading(
                    old.name, old.raw, {**old.options, option: value}, roles=old.roles, answers=old.answers
                )
            )
        else:
            self._read(
                Reading(old.name, old.raw, old.options, old.table, answers={**old.answers, option: value})
            )

    def set_role(self, column: str, role: str) -> None:
        if self.reading and self.reading.roles is None:
            self.set_option(role, column)
        elif self.reader and self.reading:
            self.set_roles(self.reader.assign(self.reading.table, self.reading.roles, column, role))

    def set_roles(self, roles: Any) -> None:
        if self.reading:
            self.reading = replace(self.reading, roles=roles, question=None, problem="")
            self._read(self.reading)

    def _prepare(
        self, reading: Reading, data: Any, code: str, settings: dict[str, Any] | None = None
    ) -> Upload[Prepared]:
        """Build everything that could fail, on the worker thread."""
        key = object()
        prepared = self._source.prepare(key, data)
        example = Example(reading.name, _ABOUT, lambda: data, settings or self._opening(prepared))
        kept = self._state.parse_fields(url.split(reading.memory.settings)) if reading.memory else {}
        return Upload(example, key, prepared, code, replace(reading, memory=None), kept)

    def _read(self, reading: Reading, afresh: bool = False, settings: dict[str, Any] | None = None) -> None:
        def job(handle: JobHandle) -> None:
            nonlocal reading
            handle.publish(progress=(f"Reading {reading.name}", None))
            reading = replace(reading, fingerprint=reading.fingerprint or fingerprint(reading.raw))
            try:
                if self.reader is None:
                    handle.publish(upload=self._picture(reading))
                else:
                    self._table(handle, self.reader, reading, afresh, settings)
            except ValueError as error:
                handle.publish(remark=("file", refusal(reading.name, error)))
            finally:
                handle.publish(progress=None)

        self._state.note("file")
        self._runner.cancel()
        self._runner.submit(job)

    def _picture(self, reading: Reading) -> Upload[Prepared]:
        from explorer.files.images import read_image  # The readers' libraries are slow to import.

        picture = reading.table or read_image(reading.raw, reading.name)
        return self._prepare(
            replace(reading, raw=b"", table=None), picture, snippets.image_source(reading.name)
        )

    def _table(
        self,
        handle: JobHandle,
        reader: Reader,
        reading: Reading,
        afresh: bool,
        settings: dict[str, Any] | None,
    ) -> None:
        from explorer.files import tables

        try:
            if reading.table is None:
                table = tables.read_table(reading.raw, reading.name, tables.ReadOptions(**reading.options))
                reading = replace(reading, table=table, roles=_if_suitable(reader, table, reading.roles))
            if reading.memory and reading.memory.roles:
                reading = replace(reading, roles=_recalled(reader, reading.table, reading.memory))
            if reading.roles is None:
                reading = replace(reading, roles=reader.guess(reading.table, reading.answers))
            table, roles = reading.table, reading.roles
            data = reader.build(table, roles)
            reading = replace(reading, notes=data.notes)
            if isinstance(roles, tables.SignalRoles):
                series = reading.series if settings else tables.series_names(table, roles)
                reading = replace(reading, empty_bins=tables.empty_bins(table, roles), series=series)
            upload = self._prepare(
                reading, data, snippets.table_source(reading.name, reading.options, roles), settings
            )
        except Ambiguous as question:
            handle.publish(reading=replace(reading, question=question), previewing=True)
        except ValueError as error:
            if afresh and reading.table is None:
                raise
            offer = _graph_offer(reading.table) if afresh else None
            handle.publish(reading=replace(reading, question=offer, problem=str(error)), previewing=True)
        else:
            previewing = settings is None and reading.memory is None
            handle.publish(reading=upload.reading, previewing=previewing, upload=upload)

    def _receive(self, upload: Upload[Prepared] | None = None, **values: Any) -> None:
        if upload is not None:
            self._source.adopt(upload)
        self._state.receive(**values)


def refusal(name: str, error: Exception) -> str:
    return str(error) if name in str(error) else f"Could not open {name}: {error}"


def _recalled(reader: Reader, table: Any, memory: Memory) -> Any:
    from explorer.files.tables import RegressionRoles, SignalRoles

    try:
        kind = {"signal": SignalRoles, "regression": RegressionRoles}[memory.page]
        return _if_suitable(reader, table, kind(**memory.roles))
    except (KeyError, TypeError):
        return None


def _graph_offer(table: Any) -> Ambiguous | None:
    """An edge list of names has no numbers, so the guess of a signal fails before it can make this offer."""
    from explorer.files.tables.signal_guess import UnclearValue, suggested_page

    problem = "The table looks like a graph's list of edges."
    return UnclearValue(problem, [], page="graph") if suggested_page(table) == "graph" else None


def _if_suitable(reader: Reader, table: Any, roles: Any) -> Any:
    """The earlier `roles` if the table still suits them, and else None."""
    if roles is not None:
        try:
            reader.build(table, roles)
        except ValueError as error:
            return roles if isinstance(error, Ambiguous) else None
    return roles
