"""Codes a table's columns as a regression's X, alike for the rows that are fitted and for new ones."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from explorer.data import Term
from explorer.files.tables.table import Column, fold
from explorer.times import DAY


def encode(terms: Sequence[Term], columns: Sequence[Column], rows: np.ndarray) -> np.ndarray:
    """X for `rows`, with NaN for an unknown level and for a number that is missing and has no fill."""
    widths = [len(term.names) for term in terms]
    X = np.zeros((rows.size, sum(widths)), order="F")
    for term, column, start in zip(terms, columns, np.cumsum([0, *widths]), strict=False):
        if term.levels:
            rank = level_ranks(term.levels, column)[rows]
            X[np.flatnonzero(rank > 0), start + rank[rank > 0] - 1] = 1
            X[rank < 0, start] = np.nan
        else:
            values = magnitudes(column)[rows]
            X[:, start] = np.where(np.isnan(values), term.fill, values)
    return X


def magnitudes(column: Column) -> np.ndarray:
    """A predictor's numbers. Dates count in days."""
    if column.n_missing == column.values.size:
        return np.full(column.values.size, np.nan)
    return column.numbers("predictor") / (DAY if column.kind == "date" else 1)


def level_ranks(levels: Sequence[str], column: Column) -> np.ndarray:
    """Each row's place among `levels`, or −1."""
    codes, labels = column.levels()
    ranks = {fold(level): rank for rank, level in enumerate(levels)}
    if column.kind == "number":
        # Among "01", "02" and "3b", the first two are text. In a file without the third, they are 1 and 2.
        for rank, level in enumerate(levels):
            with suppress(ValueError):
                ranks.setdefault(column.spell(float(level)), rank)
    return np.array([ranks.get(fold(label), -1) for label in (*labels, "")])[codes]
