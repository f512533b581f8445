"""Guessing a table's response and predictors."""

import re
from collections import Counter

import numpy as np

from explorer.files.tables.predictors import RegressionRoles
from explorer.files.tables.redundancy import reason_to_leave_out
from explorer.files.tables.table import Column, Table
from explorer.files.tables.wording import listing

_RESPONSE = re.compile("y|response|target|outcome|label|dependent")


def guess_regression(table: Table, response: str | None = None) -> RegressionRoles:
    r"""Every useful column as a predictor. `to_predictors` notes why the others are left out.

    >>> from explorer.files.tables import read_table
    >>> roles = guess_regression(read_table(b"id,dose,gain\n1,5,2.5\n2,8,3.1\n3,6,2.9\n", "trial.csv"))
    >>> roles.response, roles.predictors
    ('gain', ('dose',))
    """
    chosen = table.column(response) if response else _response(table)
    others = [column for column in table.columns if column is not chosen]
    if not others:
        raise ValueError("A regression needs a response and a predictor, but the table has one column.")
    useful = [column for column in others if not reason_to_leave_out(table, column, chosen)]
    useful = useful or [column for column in others if column.kind != "text"] or others
    return RegressionRoles(chosen.name, tuple(column.name for column in useful))


def _response(table: Table) -> Column:
    numbers = [c for c in table.columns if c.kind == "number" and c.n_missing < table.n_rows]
    for column in table.columns:
        if _RESPONSE.fullmatch(column.key) and (column in numbers or _two_valued(column)):
            return column
    if not numbers:
        raise ValueError(
            f"The table has no column with numbers among {listing([c.title for c in table.columns])}."
        )
    useful = [column for column in table.columns if not reason_to_leave_out(table, column, None)]
    # A table for classification ends with its only yes/no column.
    if useful[1:] and _two_valued(useful[-1]) and not any(map(_two_valued, useful[:-1])):
        return useful[-1]
    numbers = [column for column in useful if column.kind == "number"] or numbers
    # Among x1, x2, … or a spectrum, the response is the column named otherwise.
    family = set(_family(numbers))
    candidates = [column for column in numbers if column not in family] or numbers
    varied = (c for c in reversed(candidates) if np.unique(c.values[:5000]).size > 2)
    return next(varied, candidates[-1])


def _two_valued(column: Column) -> bool:
    given = column.values[~column.missing]
    if column.kind == "text":
        return given.size > 2 and len(column.levels()[1]) == 2
    return column.kind == "number" and given.size > 2 and np.unique(given).size == 2


def _family(columns: list[Column]) -> list[Column]:
    """The most columns, if three or more, whose names differ only by a number."""
    stems = [re.sub(r"\d+", "0", column.key) for column in columns]
    stem, size = Counter(stems).most_common(1)[0]
    return [column for column, own in zip(columns, stems, strict=True) if own == stem and size >= 3]
