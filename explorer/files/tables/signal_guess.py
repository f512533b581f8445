"""Guessing which columns make a signal, or asking."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from explorer.files.errors import Ambiguous
from explorer.files.tables import names
from explorer.files.tables.names import first_named, is_named
from explorer.files.tables.series import groups, id_columns
from explorer.files.tables.series_guess import guess_across, guess_by
from explorer.files.tables.shapes import lists_edges, looks_like_regression
from explorer.files.tables.signals import SignalRoles
from explorer.files.tables.table import Column, Table
from explorer.files.tables.wording import listing, quote

Page = Literal["regression", "graph"]
_ROLES = ("position", "chromosome", "weight", "end", "label", "by")
_MOST_CHOICES = 200
_LOOKS = {
    "regression": "The table looks like a regression, not a signal: nothing orders its rows.",
    "graph": "The table looks like a graph's list of edges, not a signal.",
}


class UnclearValue(Ambiguous):
    """No column is clearly the value. `likeliest` is one that would do, and `page` suits the table better."""

    def __init__(
        self, message: str, columns: list[Column], likeliest: str | None = None, page: Page | None = None
    ) -> None:
        choices = {f"{c.name}: {c.first_values}": c.name for c in columns[:_MOST_CHOICES]}
        super().__init__(message, "column", choices)
        self.likeliest, self.page = likeliest, page


def guess_signal(
    table: Table, value: str | None = None, given: Mapping[str, str | None] | None = None
) -> SignalRoles:
    r"""Roles by the file's format, the columns' names, and failing those their content.

    `value` fixes that role, and `given` any of the others, where None or "none" is no column. A weak guess
    raises `Ambiguous`, with the option "column" (for `value`) or "by".

    >>> from explorer.files.tables import read_table
    >>> roles = guess_signal(read_table(b"year,flow\n1871,1120\n1872,1160\n", "nile.csv"))
    >>> roles.position, roles.value
    ('year', 'flow')
    """
    fixed = {role: _resolve(table, role, name) for role, name in (given or {}).items()}
    chosen = table.column(value) if value else None
    roles = table.roles
    if roles and chosen:
        freed: dict[str, Any] = {role: None for role in _ROLES if getattr(roles, role) == chosen.name}
        roles = replace(roles, value=chosen.name, values=(), **freed)
    if not (roles or chosen or fixed.keys() - {"by"}):
        roles = guess_across(table)
    roles = roles or _guess(table, chosen, fixed)
    taken = set(filter(None, fixed.values()))
    if not chosen and roles.value in taken:
        raise ValueError(f"{quote(roles.value)} was the guess for the values, so name them with --column")
    # A column has one role, and a bin's end belongs with its own start.
    freed = {role: None for role in _ROLES if getattr(roles, role) in taken}
    if fixed.get("position", roles.position) != roles.position:
        freed["end"] = None
    return replace(roles, **{**freed, **fixed}, values=tuple(v for v in roles.values if v not in taken))


def suggested_page(table: Table) -> Page | None:
    """The page for a table that has no position, and looks like a regression or a list of edges."""
    try:
        guess_signal(table)
    except UnclearValue as question:
        return question.page
    except ValueError:
        return "graph" if lists_edges(table) else None
    return None


def value_columns(table: Table, roles: SignalRoles) -> tuple[str, ...]:
    """The value, and every other column of numbers that has no role and is no clock or counter."""
    if table.roles or (roles.across and roles.values):
        return roles.values or (roles.value,)
    used = {getattr(roles, role) for role in _ROLES}
    used |= {column.name for column in id_columns(table, roles.by)} if roles.by else set()
    spare = (c for c in table.columns if c.kind == "number" and c.n_missing < table.n_rows)
    return tuple(c.name for c in spare if c.name == roles.value or not (c.name in used or _counts(c)))


def _resolve(table: Table, role: str, name: str | None) -> str | None:
    if name is None or name.lower() in ("none", ""):
        return None
    return ",".join(c.name for c in id_columns(table, name)) if role == "by" else table.column(name).name


def _guess(table: Table, chosen: Column | None, fixed: dict[str, str | None]) -> SignalRoles:
    free = [c for c in table.columns if c is not chosen and c.n_missing < table.n_rows]
    every = [column for column in free if column.kind == "number"]
    if not chosen and not every:
        raise ValueError(
            f"The table has no column with numbers among {listing([c.name for c in table.columns])}."
        )
    if not (chosen or fixed) and lists_edges(table):
        raise UnclearValue(_LOOKS["graph"], every, page="graph")

    def take(column: Column | None) -> str | None:
        """Give a column its role, unless it is the last that could be the value."""
        if column is None or not (chosen or any(c.kind == "number" and c is not column for c in free)):
            return None
        free.remove(column)
        return column.name

    def numbers() -> list[Column]:
        return [column for column in free if column.kind == "number"]

    chromosome = take(first_named(free, names.CHROMOSOME) or next(filter(_holds_chromosomes, free), None))
    if "by" in fixed:
        by = fixed["by"]
    else:
        place = table.column(name) if (name := fixed.get("position")) else _shared_position(free, chosen)
        spare = [c for c in free if c is not place and c.name not in fixed.values()]
        if not chosen and sum(column.kind == "number" for column in spare) == 1:
            spare = [column for column in spare if column.kind != "number"]
        by = guess_by(table, spare, place, fixed.get("chromosome", chromosome)) if place else None
    rows: np.ndarray | slice = slice(None)
    if by:
        ids = id_columns(table, by)
        free[:] = [column for column in free if column not in ids]
        rows = max((rows for _, rows in groups(table, by)), key=len)
    leading = [c for c in table.columns[:20] if 2 * c.n_missing < table.n_rows][: 2 + bool(by)]
    position = take(
        first_named(numbers(), names.POSITION)
        or next((column for column in free if column.kind == "date"), None)
        or next((c for c in numbers() if is_named(c, names.AXIS) and _is_axis(c.values[rows])), None)
        or first_named(numbers(), names.ROW)
        or next(
            (c for c in [c for c in numbers() if c in leading][:1] if _runs_one_way(c.values[rows])), None
        )
    )
    end = first_named(numbers(), names.END)
    binned = end and position and (end.values >= table.column(position).values).all()
    end_name = take(end) if binned else None
    weight = first_named(numbers(), "weights?|wt|w")
    # Outside a genome, a "weight" is as likely to be what was measured.
    weighs = weight and (chromosome or weight.key != "weight" or first_named(numbers(), names.VALUE[1]))
    weight_name = take(weight) if weight and weighs and not (weight.values < 0).any() else None
    texts = [column for column in free if column.kind == "text"]
    label = first_named(texts, "gene.*|name|label") or next(iter(texts), None)
    roles = SignalRoles(
        "", position, chromosome, weight_name, end_name, label=label.name if label else None, by=by
    )
    if chosen:
        return replace(roles, value=chosen.name)
    left = [column for column in numbers() if column.name not in fixed.values()] or numbers() or every
    found = _values(table, left, replace(roles, position=fixed.get("position") or position), every)
    return replace(roles, value=found[0].name, values=tuple(c.name for c in found) * (len(found) > 1))


def _values(table: Table, left: list[Column], roles: SignalRoles, every: list[Column]) -> list[Column]:
    """The columns that are clearly values, among the numbers `left` without a role."""
    measured = [column for column in left if not _counts(column)]
    place = table.column(roles.position) if roles.position else None
    ordered = roles.chromosome or roles.by or (place and place.key != "id" and _is_axis(place.values))
    if not ordered and looks_like_regression(measured):
        raise UnclearValue(_LOOKS["regression"], measured, page="regression")
    for pattern in names.VALUE:
        if found := [column for column in left if is_named(column, pattern)]:
            return found
    if len(table.columns) == 1:
        return left
    if not measured:
        ramp = next((c.name for c in left if not is_named(c, names.CLOCK, names.ROW)), None)
        blank = [column.name for column in table.columns if column.n_missing == table.n_rows]
        problem = f"Found no values in {listing(blank)}. " * bool(blank)
        raise UnclearValue(f"{problem}{quote(left[0].name)} looks like a clock or a counter.", every, ramp)
    # Beside a measurement, a column with one or two values is a setting or a flag.
    varied = [column for column in measured if np.unique(_start(column)).size > 2] or measured
    likeliest = next((column for column in varied if (_start(column) % 1).any()), varied[0])
    if len(varied) == 1:
        return varied
    if place and likeliest is varied[0] and (roles.chromosome or names.numbered_alike(varied)):
        return measured if measured[0] is likeliest else varied
    filled = 2 * likeliest.n_missing < table.n_rows
    raise UnclearValue("No column is clearly the value.", measured, likeliest.name if filled else None)


def _shared_position(free: list[Column], chosen: Column | None) -> Column | None:
    """The column that would be the position, were the table long."""
    numbers = [c for c in free if c.kind == "number" and not is_named(c, names.SERIES)]
    spare = numbers if chosen or len(numbers) > 1 else []
    return (
        first_named(spare, names.POSITION)
        or next((column for column in free if column.kind == "date"), None)
        or first_named(spare, names.AXIS)
        or first_named(spare, f"{names.ROW}|{names.CLOCK}")
        or next((column for column in spare[:1] if _mostly_rises(column.values)), None)
    )


def _holds_chromosomes(column: Column) -> bool:
    return column.kind == "text" and all(re.match(r"(?i)chr[\dXYMIV]", text) for text in column.values[:20])


def _runs_one_way(values: np.ndarray) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return steps.size > 0 and bool((steps > 0).all() or (steps < 0).all())


def _mostly_rises(values: np.ndarray) -> bool:
    """Whether the values go back only now and then, as they would at the start of each series."""
    steps = np.diff(values)
    return bool(3 * np.count_nonzero(steps < 0) < np.count_nonzero(steps > 0))


def _is_axis(values: np.ndarray) -> bool:
    """Whether the values can be positions. A year that twelve rows share cannot."""
    return np.unique(values[:1000]).size > min(values.size, 1000) / 2


def _start(column: Column) -> np.ndarray:
    return column.values[~column.missing][:2000]


def _counts(column: Column) -> bool:
    """Whether the column is a clock or a counter: it is named so, or ten or more values rise evenly."""
    if is_named(column, names.CLOCK, "index|idx|row|id|obs|unnamed0"):
        return True
    steps = np.diff(_start(column))
    return steps.size >= 9 and steps[0] > 0 and bool(np.ptp(steps) <= 0.01 * steps[0])
