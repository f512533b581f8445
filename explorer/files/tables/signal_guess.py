"""Guessing which columns make a signal."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from explorer.files.tables.shapes import shape_without_position
from explorer.files.tables.signals import SignalRoles
from explorer.files.tables.table import Column, Table
from explorer.files.tables.wording import listing

_CHROMOSOME = "chr|chrom|chromosome|chrname|seqnames?|contig"
_POSITION = "(chrom|bin|loc)?start(pos|position|bp)?|(pos|position)(bp|kb|mb)?|maploc|bp|location|coordinate"
_AXIS = "x|t|time(s|ms|sec|stamp)?|date|year|jahr|day|seconds|wavelength(nm)?"
_ROW = "index|idx|row|id|n|no|obs|unnamed0"
_VALUE = (
    "log2.*|logr|lrr|.*log2?ratio|segmean",
    "values?|y|signal|response|ratio|score|close",
    "(avg|mean|average).*",
)


def guess_signal(table: Table, value: str | None = None) -> SignalRoles:
    r"""Roles by the columns' names, and failing those by their content. `value` fixes that one role.

    >>> from explorer.files.tables import read_table
    >>> roles = guess_signal(read_table(b"year,flow\n1871,1120\n1872,1160\n", "nile.csv"))
    >>> roles.position, roles.value
    ('year', 'flow')
    """
    if table.roles and not value:
        return table.roles
    if table.roles and value and (name := table.column(value).name) not in _placing(table.roles):
        return replace(table.roles, value=name)
    chosen = table.column(value) if value else None
    free = [c for c in table.columns if c is not chosen and c.n_missing < table.n_rows]
    if not chosen and not any(column.kind == "number" for column in free):
        raise ValueError(
            f"The table has no column with numbers among {listing([c.name for c in table.columns])}."
        )

    def take(column: Column | None) -> str | None:
        """Give a column its role, unless it is the last that could be the value."""
        if column is None or not (chosen or any(c.kind == "number" and c is not column for c in free)):
            return None
        free.remove(column)
        return column.name

    def numbers() -> list[Column]:
        return [column for column in free if column.kind == "number"]

    chromosome = take(_named(free, _CHROMOSOME) or next(filter(_holds_chromosomes, free), None))
    position = take(
        _named(numbers(), _POSITION)
        or next((column for column in free if column.kind == "date"), None)
        or next((c for c in numbers() if re.fullmatch(_AXIS, c.key) and _is_axis(c, table)), None)
        or _named(numbers(), _ROW)
        or next((c for c in numbers()[:1] if c in table.columns[:2] and _runs_one_way(c)), None)
    )
    end = _named(numbers(), "(chrom|bin|loc)?(end|stop)(pos|position|bp)?")
    binned = end and position and (end.values >= table.column(position).values).all()
    end_name = take(end) if binned else None
    weight = _named(numbers(), "weights?|wt|w")
    # Outside a genome, a "weight" is as likely to be what was measured.
    weighs = weight and (chromosome or weight.key != "weight" or _named(numbers(), _VALUE[1]))
    weight_name = take(weight) if weight and weighs and not (weight.values < 0).any() else None
    chosen = chosen or _value(numbers())
    texts = [column for column in free if column.kind == "text"]
    label = _named(texts, "gene.*|name|label") or next(iter(texts), None)
    return SignalRoles(
        chosen.name, position, chromosome, weight_name, end_name, label=label.name if label else None
    )


def suggested_page(table: Table) -> Literal["regression", "graph"] | None:
    """The page for a table that has no position, and looks like a regression or a list of edges."""
    return None if guess_signal(table).position else shape_without_position(table)


def _placing(roles: SignalRoles) -> set[str | None]:
    return {roles.chromosome, roles.position, roles.end, roles.weight}


def _named(columns: Iterable[Column], pattern: str) -> Column | None:
    return next((column for column in columns if re.fullmatch(pattern, column.key)), None)


def _holds_chromosomes(column: Column) -> bool:
    return column.kind == "text" and all(re.match(r"(?i)chr[\dXYMIV]", text) for text in column.values[:20])


def _runs_one_way(column: Column) -> bool:
    steps = np.diff(column.values[~column.missing])
    return steps.size > 0 and bool((steps > 0).all() or (steps < 0).all())


def _is_axis(column: Column, table: Table) -> bool:
    """Whether the column can be the position. A year that twelve rows share cannot."""
    return np.unique(column.values[:1000]).size > min(table.n_rows, 1000) / 2


def _value(columns: list[Column]) -> Column:
    for pattern in _VALUE:
        if found := _named(columns, pattern):
            return found

    def merit(column: Column) -> tuple[bool, bool, bool]:
        start = column.values[:2000]
        start = start[~np.isnan(start)]
        counts = re.fullmatch(f"{_ROW}|{_AXIS}|month", column.key)
        return not counts, np.unique(start).size > 2, bool((start % 1).any())

    return max(columns[:200], key=merit)
