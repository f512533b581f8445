"""Names that take several rows, and an instrument's settings written beside its readings."""

from dataclasses import replace

import numpy as np

from explorer.files.tables.table import Table
from explorer.files.tables.wording import listing


def names_apart(row: list[str]) -> bool:
    """Whether a row gives each column a name of its own. The first, often an index, may go without."""
    return all(row[1:]) and len(set(row[1:])) == len(row[1:])


def merge_names(rows: list[list[str]]) -> list[str]:
    """One name a column: from the top row that tells them apart, or else from all rows that vary.

    >>> merge_names([["", "north", "", "south", ""], ["day", "min", "max", "min", "max"]])
    ['day', 'north min', 'north max', 'south min', 'south max']
    """
    if whole := next(filter(names_apart, rows), None):
        # Above an index's own row, the first column holds the names of the header's levels.
        index = rows[-1][0] if not any(rows[-1][1:]) else whole[0]
        return [index or next((row[0] for row in rows if row[0]), ""), *whole[1:]]
    spread = [*map(_spread, rows[:-1]), rows[-1]]
    varying = [row for row in spread if len(set(row[1:])) > 1] or spread
    names = [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*varying, strict=True)]
    return [next((row[0] for row in reversed(rows) if row[0]), ""), *names[1:]]


def _spread(row: list[str]) -> list[str]:
    """A merged cell's text stands in its first column only."""
    spread = row[:2]
    for cell in row[2:]:
        spread.append(cell or spread[-1])
    return spread


def without_settings(table: Table) -> Table:
    """Leave out a short list of names and values to the left of the readings, as oscilloscopes write."""
    columns = table.columns
    if columns[0].kind != "text" or not all(column.unnamed for column in columns):
        return table
    # A setting has a name, a value and perhaps a unit.
    n = next((j for j, c in enumerate(columns[:4]) if c.kind != "text" and not c.missing[-1]), 0)
    keys = columns[0].values[~columns[0].missing]
    if n < 2 or not 1 < keys.size == len(set(keys)):
        return table
    last = int(np.flatnonzero(~columns[0].missing)[-1])
    if 3 * last > 2 * table.n_rows or not all(c.missing[last + 1 :].all() for c in columns[:n]):
        return table
    dropped = tuple(f"column “{column.name}”" for column in columns[:n])
    notes = [note for note in table.notes if not any(name in note for name in dropped)]
    notes.append(f"Skipped the settings beside the table: {listing(list(keys), 3)}.")
    return replace(table, columns=columns[n:], notes=tuple(notes))
