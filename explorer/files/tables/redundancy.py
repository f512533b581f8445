"""Columns that should not predict a response."""

import math
import re

import numpy as np

from explorer.files.tables.table import Column, Table

LABELS_ROWS = "labels the rows"
_ID_KEY = re.compile(
    r"id|index|idx|row(names?|id|number)?|obs|unnamed0|(sample|subject|patient|case)(id|no)?"
)
_ID_SUFFIX = re.compile(r"[ _.](?i:id)$|[a-z]I[dD]$")
_SPLIT_KEY = re.compile(r"(is)?(train(ing)?|test|holdout|validation)(set|flag)?|split|(cv)?fold(id)?")
_SPLIT_LEVELS = {"train", "training", "test", "testing", "val", "valid", "validation", "holdout"}
# With fewer rows, a column follows the response by chance too often.
_FEWEST_ROWS = 20


def reason_to_leave_out(table: Table, column: Column, response: Column | None) -> str | None:
    n = table.n_rows
    if column.n_missing > n / 2:
        return "mostly missing"
    if column.kind == "date":
        return "dates"
    if column.kind == "text":
        labels = {label.lower() for label in column.values[:5000]} - {""}
        if labels <= _SPLIT_LEVELS or (_SPLIT_KEY.fullmatch(column.key) and len(labels) == 2):
            return "marks training and test rows"
        if len(labels) > max(min(n, 5000) / 2, 4) or (len(labels) == n and _ID_KEY.fullmatch(column.key)):
            return LABELS_ROWS
    elif _numbers_the_rows(table, column):
        return LABELS_ROWS
    elif _SPLIT_KEY.fullmatch(column.key) and np.unique(column.values).size <= (
        20 if "fold" in column.key else 2
    ):
        return "marks training and test rows"
    if response and response.kind == "number" and _follows(column, response):
        return "a function of the response"
    return None


def separating_columns(X: np.ndarray, higher: np.ndarray) -> np.ndarray:
    """The columns of X in which the rows marked `higher` all lie on one side of the others."""
    n, k = higher.size, int(higher.sum())
    orders = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    if 2 * X.shape[1] * math.exp(-orders) > 0.001:  # the chance that some column does so by luck
        return np.zeros(0, int)
    one, other = X[higher], X[~higher]
    return np.flatnonzero((one.min(axis=0) > other.max(axis=0)) | (one.max(axis=0) < other.min(axis=0)))


def _numbers_the_rows(table: Table, column: Column) -> bool:
    values = column.values
    if _ID_KEY.fullmatch(column.key) or _ID_SUFFIX.search(column.name):
        return not (values % 1 > 0).any() and np.unique(values).size > values.size / 2
    first = column is table.columns[0] and (values.size >= _FEWEST_ROWS or column.key == "column1")
    return first and len(table.columns) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _follows(column: Column, response: Column) -> bool:
    """Whether the column is the response rescaled, transformed or cut into classes."""
    values = column.levels()[0].astype(float) if column.kind == "text" else column.values
    rows = np.flatnonzero(~(column.missing | response.missing))[:20_000]
    if rows.size < _FEWEST_ROWS:
        return False
    order = rows[np.argsort(response.values[rows])]
    steps, rises = np.diff(values[order]), np.diff(response.values[order])
    changes = np.flatnonzero(steps)
    if not changes.size or (rises[changes] == 0).any():
        return False
    if column.kind == "text":
        in_runs = changes.size + 1 == np.unique(values[order]).size
    else:
        in_runs = bool((steps >= 0).all() or (steps <= 0).all())
    # A rare flag can sit on the most extreme responses by luck.
    longest = np.diff(np.r_[-1, changes, steps.size]).max()
    return in_runs and rows.size - longest >= 5
