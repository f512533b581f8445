"""Codes that stand for a missing value: applying those declared, and pointing out likely ones."""

import re
from dataclasses import replace

import numpy as np

from explorer.files.tables import names
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.table import Column, Table, fold
from explorer.files.tables.wording import count, listing

_NINES = re.compile(r"-?9{2,}(\.9+)?")
_USUAL = (-999.0, -9999.0, -99.99, -999.9, -999.99, -99999.0)


def with_missing_codes(table: Table, options: ReadOptions) -> Table:
    """The table with the codes in `options.na` missing, and a note on any value that looks like a code."""
    codes = options.na.replace(";", " ").split()
    places = _places(table)
    columns, notes = list(table.columns), list(table.notes)
    if codes:
        columns = [c if c.name in places else _without(c, codes, options) for c in columns]
        lost = {
            new.name: new.n_missing - old.n_missing
            for old, new in zip(table.columns, columns, strict=True)
            if new.n_missing > old.n_missing
        }
        if lost:
            cells = count(sum(lost.values()), "cell")
            notes.append(f"Read {cells} of {' or '.join(codes)} as missing, in {listing(list(lost), 5)}.")
        elif all(_number(code) is not None for code in codes):
            notes.append(f"No value is {' or '.join(codes)}, so none was read as missing.")
    suspects: dict[float, dict[str, int]] = {}
    for column in columns:
        if column.kind == "number" and column.name not in places and (code := _suspect(column)) is not None:
            suspects.setdefault(code, {})[column.name] = int((column.values == code).sum())
    for code, found in list(suspects.items())[:3]:
        spelled = f"{code + 0.0:.15g}"
        flag = f"--na{'=' if 'e' in spelled else ' '}{spelled}"
        notes.append(
            f"Kept {count(sum(found.values()), 'value')} of {spelled}, far from the rest of "
            f"{listing(list(found), 5)}. If that is a code for missing values, declare it: {flag}."
        )
    return replace(table, columns=tuple(columns), notes=tuple(notes))


def _places(table: Table) -> set[str | None]:
    """The columns that say where a row is. A bin that starts at 0 is not missing under the code 0."""
    if roles := table.roles:
        return {roles.position, roles.end, roles.chromosome}
    patterns = (names.POSITION, names.END, names.CHROMOSOME, names.CLOCK, "index")
    return {column.name for column in table.columns[:20] if names.is_named(column, *patterns)}


def _number(code: str) -> float | None:
    try:
        return float(code.replace("−", "-").replace(",", "."))
    except ValueError:
        return None


def _without(column: Column, codes: list[str], options: ReadOptions) -> Column:
    if column.kind == "text":
        return _text_without(column, codes, options)
    numbers = np.array([number for code in codes if (number := _number(code)) is not None])
    with np.errstate(over="ignore"):  # an array of float32 holds the code rounded
        coded = np.isin(column.values, np.r_[numbers, numbers.astype(np.float32)])
    if column.kind == "date" or not coded.any():
        return column
    written = None if column.written is None else np.where(coded, "", column.written)
    return replace(column, values=np.where(coded, np.nan, column.values), written=written)


def _text_without(column: Column, codes: list[str], options: ReadOptions) -> Column:
    """A column that was text only for its many codes becomes numbers."""
    from explorer.files.tables.cells import Cells, ColumnTypes

    cells, folded = Cells.of(column.values), set(map(fold, codes))
    coded = np.array([fold(cell) in folded for cell in cells.distinct])[cells.codes]
    if not coded.any():
        return column
    column = replace(column, values=np.where(coded, "", column.values))
    if (cells := Cells.of(column.values)).kind != "number":
        return column
    types = ColumnTypes(options, ",", np.arange(coded.size), None, [cells])
    numbers = types.column(column.name, cells)
    return _without(numbers, codes, options) if numbers.n_missing == column.n_missing else column


def _suspect(column: Column) -> float | None:
    """The least or greatest value, if it is round, repeats exactly and lies far from the rest."""
    values = column.values
    for code in (np.fmin.reduce(values), np.fmax.reduce(values)):
        if np.isnan(code) or (code % 1 and not _NINES.fullmatch(f"{code:g}")):
            continue
        coded = values == code
        if code in _USUAL and not coded.all() and not (np.abs(values[~coded] - code) < -code / 2).any():
            return float(code)
        if coded.sum() < 2:
            continue
        rest = values[~coded & ~column.missing]
        gap, distinct = np.abs(rest - code).min(initial=np.inf), np.unique(rest[:5000])
        # Among a few distinct values, any one is a level of the signal.
        if distinct.size < 4 or gap < 5 * np.median(np.diff(distinct)):
            continue
        if code < 0 <= rest.min() or gap > 3 * np.ptp(np.percentile(distinct, [25, 75])):
            return float(code)
    return None
