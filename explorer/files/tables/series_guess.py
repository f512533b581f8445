"""Guessing how a table holds several series: by an ID column, or one to a row."""

from itertools import combinations

import numpy as np

from explorer.files.errors import Ambiguous
from explorer.files.tables import names
from explorer.files.tables.names import first_named, is_named
from explorer.files.tables.series import period_columns
from explorer.files.tables.signals import SignalRoles
from explorer.files.tables.table import Column, Table
from explorer.files.tables.wording import quote

# IDs stand before the measurements, or just after a few. This also bounds the work on a wide table.
_FIRST_COLUMNS = 12
_FEWEST_ROWS = 3


def guess_across(table: Table) -> SignalRoles | None:
    """The roles of a table that has a series in each row, if its columns are periods."""
    periods = period_columns(table)
    dated = set(periods)
    others = [column for column in table.columns if column not in dated]
    numbers = [c for c in others if c.kind != "text" and c.n_missing < table.n_rows]
    if len(periods) < max(3, len(numbers) + 1) or any(c.name.isdecimal() for c in others):
        return None
    # With months down the side, each year is a series of its own.
    if any(c.kind == "date" or is_named(c, names.CLOCK, names.AXIS, names.POSITION) for c in others):
        return None
    return across_roles(table, periods)


def across_roles(table: Table, periods: list[Column]) -> SignalRoles:
    """Each row is a series over `periods`, named by the first column of text that best tells them apart."""
    texts = [column for column in table.columns[:_FIRST_COLUMNS] if column.kind == "text"]
    by = max(texts, key=lambda column: len(set(column.values)), default=None)
    by = by or first_named(table.columns, names.SERIES)
    values = tuple(column.name for column in periods)
    return SignalRoles(values[0], values=values, by=by.name if by else None, across=True)


def guess_by(table: Table, free: list[Column], place: Column, chromosome: str | None) -> str | None:
    """The ID column that explains why positions repeat, or two with a comma between them."""
    if not (ids := _ids(table, free)):
        return None
    # In a genome, each sample may have its own positions.
    if chromosome and (sample := first_named(ids, "sample(id|name)?")):
        return sample.name
    where = [_codes(column) for column in ([table.column(chromosome), place] if chromosome else [place])]
    # A genome has a few probes at one position, and a log a few entries at one time.
    if (places := _distinct(where)) > 0.75 * table.n_rows:
        return None

    def explains(*columns: Column) -> bool:
        """Whether, but for a few slips, no position repeats under one ID."""
        return _distinct([*where, *(ids[column] for column in columns)]) >= 0.95 * table.n_rows

    likely = [column for column in ids if column.kind == "text" or is_named(column, names.SERIES)]
    if fitting := [column for column in likely if explains(column)]:
        return min(fitting, key=lambda c: (ids[c].max(), not is_named(c, names.SERIES))).name
    for first, second in combinations(likely, 2):
        if explains(first, second):
            return f"{first.name},{second.name}"
    # Other whole numbers can be measurements, even if nearly every one occurs at every position.
    if crossed := [c for c in ids if (ids[c].max() + 1) * places <= 1.25 * table.n_rows and explains(c)]:
        choices = {f"a series for each {quote(column.name)}": column.name for column in crossed}
        problem = f"Several rows share each {quote(place.name)}, so the table may hold several series."
        raise Ambiguous(problem, "by", {**choices, "one series": "none"})
    return None


def possible_id(table: Table, roles: SignalRoles) -> str | None:
    """A column that may tell series apart, in a table that `roles` read as one."""
    if roles.by or roles.across:
        return None
    used = (roles.value, roles.position, roles.chromosome, roles.weight, roles.end)
    ids = _ids(table, [column for column in table.columns if column.name not in used])
    for column, codes in ids.items():
        mixed = column.kind == "text" and not roles.chromosome and _alternates(codes)
        if mixed or is_named(column, names.SERIES):
            return column.name
    return None


def _ids(table: Table, columns: list[Column]) -> dict[Column, np.ndarray]:
    """The columns of text or whole numbers that put the rows in a few groups, with each row's group."""
    found = {}
    for column in columns[:_FIRST_COLUMNS]:
        whole = column.kind == "number" and not np.any(column.values[:1000] % 1)
        if not (whole or column.kind == "text") or 2 * column.n_missing > table.n_rows:
            continue
        if not is_named(column, names.CLOCK, names.AXIS, names.END, "strand", *names.VALUE):
            codes = _codes(column)
            if 2 <= codes.max() + 1 <= table.n_rows / _FEWEST_ROWS:
                found[column] = codes
    return found


def _codes(column: Column) -> np.ndarray:
    import pandas as pd

    return pd.factorize(column.values, use_na_sentinel=False)[0]


def _distinct(columns: list[np.ndarray]) -> int:
    """How many different rows some columns of codes have."""
    import pandas as pd

    joint = columns[0]
    for codes in columns[1:]:
        joint = pd.factorize(joint * (codes.max() + 1) + codes)[0]
    return int(joint.max()) + 1


def _alternates(codes: np.ndarray) -> bool:
    """Whether the groups keep coming back, unlike the stages of one series."""
    return bool(np.count_nonzero(np.diff(codes)) >= max(2 * (codes.max() + 1), codes.size / 10))
