"""Splitting a table that holds several series into a table for each."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.files.tables.names import DAY, MONTH, PERIODS, QUARTER, YEAR
from explorer.files.tables.table import Column, Table, fold, unique_names
from explorer.files.tables.wording import listing, quote

if TYPE_CHECKING:
    from explorer.files.tables.signals import SignalRoles


@dataclass(frozen=True, eq=False)
class _Series:
    """Some rows of a value column. With no column, it is one row across the periods."""

    column: str | None
    rows: np.ndarray | slice


class Split:
    """The series that `roles` find in `table`. Those without any value are named in `notes` only."""

    def __init__(self, table: Table, roles: "SignalRoles") -> None:
        self._table, self._roles, self.notes = table, roles, list[str]()
        found = self._rows() if roles.across else self._columns()
        self._series = {name: series for name, series, filled in found if filled}
        if not self._series:
            raise ValueError(f"Column {quote(roles.value)} has no values to fit.")
        if empty := [name for name, _, filled in found if not filled]:
            self.notes.append(f"Found no values for {listing(empty, 5)}.")
        self.names = tuple(self._series)

    def find(self, name: str) -> str:
        """The series of that name, whatever its letter case and spacing."""
        for known in self.names:
            if fold(known) == fold(name):
                return known
        raise ValueError(f"There is no series {quote(name)}. The series are {listing(self.names)}.")

    def part(self, name: str) -> tuple[Table, "SignalRoles"]:
        """A table that holds only this series, and the roles in it."""
        series, table = self._series[name], self._table
        roles = replace(self._roles, values=(), by=None, across=False, series=None)
        if series.column is None:
            value = Column("value", "number", self._grid[series.rows].ravel())
            roles = type(roles)(value.name, self._periods.name)
            return replace(table, columns=(self._periods, value), notes=(*table.notes, *self.notes)), roles
        roles = replace(roles, value=series.column)
        used = (roles.value, roles.position, roles.chromosome, roles.weight, roles.end, roles.label)
        columns = tuple(_some(table.column(name), series.rows) for name in dict.fromkeys(used) if name)
        return replace(table, columns=columns, notes=(*table.notes, *self.notes)), roles

    def _columns(self) -> list[tuple[str, _Series, bool]]:
        roles = self._roles
        names = roles.values if roles.value in roles.values else (roles.value,)
        present = {name: ~self._table.column(name).missing for name in names}
        if not roles.by:
            return [(name, _Series(name, slice(None)), bool(present[name].any())) for name in names]
        return [
            (f"{level}: {name}" if len(names) > 1 else level, _Series(name, rows), present[name][rows].any())
            for level, rows in groups(self._table, roles.by)
            for name in names
        ]

    def _rows(self) -> list[tuple[str, _Series, bool]]:
        table, roles = self._table, self._roles
        columns = [table.column(name) for name in roles.values] or period_columns(table)
        if not columns:
            raise ValueError("No column is named by a period, such as 2024, 2024-Q1 or 2024-01-31.")
        self._periods = _periods([column.name for column in columns])
        blank = np.full(table.n_rows, np.nan)
        self._grid = np.column_stack([blank if c.missing.all() else c.numbers("value") for c in columns])
        by = table.column(roles.by) if roles.by else None
        cells = [by.spell(value) for value in by.values] if by else [""] * table.n_rows
        names = unique_names(cell or f"row {i}" for i, cell in enumerate(cells, 1))
        filled = ~np.isnan(self._grid).all(axis=1)
        return [(name, _Series(None, slice(i, i + 1)), filled[i]) for i, name in enumerate(names)]


def series_names(table: Table, roles: "SignalRoles") -> tuple[str, ...]:
    r"""The names of the series, in the file's order. There are none if it holds only one.

    >>> from explorer.files.tables import SignalRoles, read_table
    >>> series_names(read_table(b"site,y\nsouth,1\nnorth,2\nsouth,3\n", "a.csv"), SignalRoles("y", by="site"))
    ('south', 'north')
    """
    names = Split(table, roles).names if roles.several else ()
    return names if len(names) > 1 else ()


def period_columns(table: Table) -> list[Column]:
    """The columns that are named by a year, a quarter, a month or a day, whichever are most."""
    return max(([c for c in table.columns if pattern.fullmatch(c.name)] for pattern in PERIODS), key=len)


def _periods(names: list[str]) -> Column:
    """The positions that the columns' names stand for, and failing that their order."""
    from explorer.files.tables.reading import read_table

    years = [YEAR.fullmatch(name) for name in names]
    if all(years):
        return Column("year", "number", np.array([float(year[1]) for year in years if year]))
    days = []
    for name in names:
        if quarter := QUARTER.fullmatch(name):
            name = f"{quarter[1]}-{3 * int(quarter[2]) - 2:02}-01"
        elif month := MONTH.fullmatch(name):
            name = f"{month[1]}-{month[2]}-01"
        days.append(name)
    if all(map(DAY.fullmatch, days)):
        # Three columns, since a doubt about one of two would be raised, and no option could settle it.
        text = "\n".join(["date\ta\tb", *(f"{day}\t0\t0" for day in days)])
        dates = read_table(text.encode(), "the header").columns[0]
        if dates.kind == "date" and not (dates.doubt or dates.n_missing):
            return dates
    return Column("column", "number", np.arange(1.0, len(names) + 1))


def id_columns(table: Table, by: str) -> list[Column]:
    """The columns that `by` names. A comma separates names, unless it is part of one."""
    try:
        return [table.column(by)]
    except ValueError:
        return [table.column(name) for name in by.split(",")]


def groups(table: Table, by: str) -> list[tuple[str, np.ndarray]]:
    """Each ID with its rows, in order of first appearance. Rows without an ID are a series too."""
    columns = id_columns(table, by)
    levels = [column.levels() for column in columns]
    labels = [[*found, f"(no {c.name})"] for c, (_, found) in zip(columns, levels, strict=True)]
    codes = np.array([codes for codes, _ in levels])
    order = np.lexsort(codes)
    parts = np.split(order, np.flatnonzero(np.diff(codes[:, order]).any(axis=0)) + 1)
    parts.sort(key=lambda rows: rows[0])
    ids = (
        ", ".join(own[code] for own, code in zip(labels, codes[:, rows[0]], strict=True)) for rows in parts
    )
    return list(zip(unique_names(ids), parts, strict=True))


def _some(column: Column, rows: np.ndarray | slice) -> Column:
    written = None if column.written is None else column.written[rows]
    return replace(column, values=column.values[rows], written=written)
