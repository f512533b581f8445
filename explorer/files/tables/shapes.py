"""Telling the tables that belong on another page from signals."""

import re

import numpy as np

from explorer.files.tables.names import VALUE, is_named, numbered_alike
from explorer.files.tables.table import Column, Table

_ENDS = (
    ("source|src|from", "target|dst|dest|destination|to"),
    ("(node|vertex|id)?(1|a)", "(node|vertex|id)?(2|b)"),
    ("u|i", "v|j"),
)


def looks_like_regression(measured: list[Column]) -> bool:
    """Whether these numbers, in rows without an order, are variables and not a signal or its samples."""
    signals = (c for c in measured if is_named(c, *VALUE) and not is_named(c, "y|response|score"))
    return len(measured) >= 3 and not any(signals) and not numbered_alike(measured)


def lists_edges(table: Table) -> bool:
    """Whether the first two columns name nodes, and at most two more describe each edge."""
    if not 2 <= len(table.columns) <= 4:
        return False
    first, second = table.columns[:2]
    if first.kind != second.kind or not (_names_nodes(first) and _names_nodes(second)):
        return False
    if re.fullmatch(_ENDS[0][0], first.key) and re.fullmatch(_ENDS[0][1], second.key):
        # Intervals run from and to as well, but each begins after the one before.
        return first.kind == "text" or not (np.diff(first.values) > 0).all()
    named = any(re.fullmatch(a, first.key) and re.fullmatch(b, second.key) for a, b in _ENDS)
    if not (named or first.kind == "text" or first.key == "column1"):
        return False
    # Two columns of counts share values too, but they also agree in some rows and repeat pairs.
    pairs = list(zip(first.values[:5000].tolist(), second.values[:5000].tolist(), strict=True))
    starts, ends = (set(side) for side in zip(*pairs, strict=True))
    simple = len(set(pairs)) == len(pairs) and all(a != b for a, b in pairs)
    return simple and len(starts) < len(pairs) and 2 * len(starts & ends) >= min(len(starts), len(ends))


def _names_nodes(column: Column) -> bool:
    whole = column.kind == "number" and not np.any(column.values % 1)
    return not column.n_missing and (whole or column.kind == "text")
