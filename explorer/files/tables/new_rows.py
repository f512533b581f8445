"""From a table to rows that a fitted regression can predict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer.data import NewRows, Predictors, Term
from explorer.files import limits
from explorer.files.tables.redundancy import LABELS_ROWS, reason_to_leave_out
from explorer.files.tables.table import Column, Table
from explorer.files.tables.terms import encode, level_ranks
from explorer.files.tables.wording import count, listing, quote

_MOST_NOTES = 4


def to_new_rows(table: Table, fitted: Predictors) -> NewRows:
    r"""Columns are matched by name. The notes say which rows cannot be predicted, and why.

    >>> from explorer.files.tables import RegressionRoles, read_table, to_predictors
    >>> old = read_table(b"y,soil,rain\n1,clay,5\n2,sand,3\n4,clay,8\n", "old.csv")
    >>> fitted = to_predictors(old, RegressionRoles("y", ("soil", "rain")))
    >>> to_new_rows(read_table(b"Rain,soil\n7,Sand\n2,peat\n", "new.csv"), fitted).X.tolist()
    [[1.0, 7.0], [nan, 2.0]]
    """
    table, terms = _aligned(table, fitted), _terms(fitted)
    if absent := absent_columns(table, fitted):
        raise ValueError(
            f"{table.name} lacks {listing(absent)}, which the fit uses. "
            f"Its columns are {listing([column.title for column in table.columns])}."
        )
    if table.n_rows * len(fitted.names) > limits.MOST_CELLS:
        raise ValueError(f"The rows of {table.name} pass the limit of {limits.MOST_CELLS:,} cells.")
    columns = [table.column(term.name) for term in terms]
    notes = [note for pair in zip(terms, columns, strict=True) for note in _problems(*pair)]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"Other columns have {count(len(notes) - _MOST_NOTES, 'such problem')}."]
    X = encode(terms, columns, np.arange(table.n_rows))
    if np.isnan(X).any(axis=1).all():
        raise ValueError(" ".join([f"No row of {table.name} can be predicted.", *notes]))
    response = _find(table, fitted.response)
    used = {response, *columns}
    naming = (
        c for c in table.columns if c not in used and reason_to_leave_out(table, c, None) == LABELS_ROWS
    )
    labels = tuple(map(label.spell, label.values)) if (label := next(naming, None)) else ()
    return NewRows(table.name, X, _observed(response, fitted), labels, (*table.notes, *notes))


def absent_columns(table: Table, fitted: Predictors) -> list[str]:
    """The fit's predictors that `table` does not have."""
    return [term.name for term in _terms(fitted) if _find(table, term.name) is None]


def has_response(table: Table, fitted: Predictors) -> bool:
    column = _find(table, fitted.response)
    return column is not None and column.n_missing < table.n_rows


def _terms(fitted: Predictors) -> tuple[Term, ...]:
    return fitted.terms or tuple(map(Term, fitted.names))


def _find(table: Table, name: str) -> Column | None:
    try:
        return table.column(name)
    except ValueError:
        return None


def _aligned(table: Table, fitted: Predictors) -> Table:
    """Columns without a header are known only by their places, which move if the response is left out."""
    header = list(fitted.header)
    lone = [column.name for column in table.columns] == ["value"]  # as the reader names a bare list
    if not (lone or all(column.unnamed for column in table.columns)) or "column 1" not in header:
        return table
    if len(table.columns) == len(header) - 1:
        header.remove(fitted.response)
    if len(table.columns) != len(header):
        raise ValueError(
            f"{table.name} has no header, so it needs the same {len(header):,} columns as the fitted file, "
            f"or all but the response. It has {len(table.columns):,}."
        )
    columns = (replace(column, name=name) for column, name in zip(table.columns, header, strict=True))
    return replace(table, columns=tuple(columns))


def _problems(term: Term, column: Column) -> Iterator[str]:
    name = quote(term.name)
    if term.levels:
        codes, labels = column.levels()
        unknown = level_ranks(term.levels, column) < 0
        if (unseen := unknown & (codes >= 0)).any():
            found = listing([labels[code] for code in np.unique(codes[unseen])], 4)
            known = listing([level for level in term.levels if level], 6)
            yield f"No prediction for {_rows(unseen)}: {name} is {found}, and the fit has only seen {known}."
        if not labels and "" in term.levels:
            yield f"{name} is missing in every row, which the fit takes for a level."
        missing = unknown & (codes < 0)
    else:
        missing = column.missing
        if not missing.all() and column.kind != "text" and term.dated != (column.kind == "date"):
            raise ValueError(f"{name} must hold {'dates' if term.dated else 'numbers'}, as in the fit.")
    if missing.any():
        if np.isnan(term.fill):
            yield f"No prediction for {_rows(missing)}: {name} is missing."
        else:
            yield f"In {_rows(missing)}, {name} is missing and taken as {term.fill:.6g}, its mean in the fit."


def _rows(marked: np.ndarray) -> str:
    rows = np.flatnonzero(marked) + 1
    more = f" and {rows.size - 3:,} more" * (rows.size > 3)
    return f"row{'s' * (rows.size > 1)} {', '.join(map(str, rows[:3]))}{more}"


def _observed(response: Column | None, fitted: Predictors) -> np.ndarray | None:
    if response is None or response.doubt or response.missing.all():
        return None
    if response.kind == "number":
        return response.values
    if fitted.classes is None:
        return None
    return np.array([fitted.y.min(), fitted.y.max(), np.nan])[level_ranks(fitted.classes, response)]
