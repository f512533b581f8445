"""Which rows a regression uses, when some cells are missing."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from explorer.files.tables.table import Column
from explorer.files.tables.wording import count, listing, quote

MISSING_RULES = ("auto", "drop", "fill")
_MOST_LOST = 0.1


@dataclass(frozen=True, eq=False)
class ChosenRows:
    """With `fill`, some of `rows` may lack a predictor."""

    rows: np.ndarray
    fill: bool
    notes: list[str]
    warnings: list[str]


def choose_rows(
    response: Column, weight: Column | None, gaps: Mapping[Column, np.ndarray], rule: str
) -> ChosenRows:
    """`gaps` marks each predictor's missing cells. No `rule` keeps a row without a response or a weight."""
    if rule not in MISSING_RULES:
        raise ValueError(f"missing must be one of {', '.join(MISSING_RULES)}, not {rule!r}.")
    needed = {column: column.missing for column in (response, weight) if column}
    weightless = _weightless(weight) if weight else np.zeros(response.values.size, bool)
    usable = ~(_any(needed) | weightless)
    lost = int(np.sum(usable & _any(gaps)))
    many = lost > _MOST_LOST * int(usable.sum())
    fill = rule == "fill" or (rule == "auto" and many)
    causes = needed if fill else {**needed, **gaps}
    dropped = _any(causes)
    rows = np.flatnonzero(~(dropped | weightless))
    remedy = " To keep rows that only lack a predictor, fill the gaps (--missing fill)." * (many and not fill)
    if rows.size < 2:
        cause = f" Values are missing in {_culprits(causes)}." if dropped.any() else ""
        cause += " Rows of weight 0 do not count." * bool(weightless.any())
        raise ValueError(
            f"A regression needs at least 2 complete rows, but there are {rows.size}.{cause}{remedy}"
        )
    notes: list[str] = []
    warnings: list[str] = []
    if weightless.any():
        notes.append(f"Dropped {count(weightless.sum(), 'row')} of weight 0.")
    if dropped.any():
        (warnings if remedy or dropped.mean() > _MOST_LOST else notes).append(
            f"Dropped {count(dropped.sum(), 'row')} of {dropped.size:,} "
            f"with a missing value in {_culprits(causes)}.{remedy}"
        )
    if fill and lost:
        culprits = _culprits({column: missing & usable for column, missing in gaps.items()})
        (warnings if many and rule == "auto" else notes).append(
            f"Kept {count(lost, 'row')} of {rows.size:,} with a missing value in {culprits}: a missing "
            "category is a level, and a missing number is its column's mean. Or drop them (--missing drop)."
        )
    return ChosenRows(rows, fill, notes, warnings)


def _weightless(weight: Column) -> np.ndarray:
    values = weight.numbers("weight")
    if weight.kind == "date":
        raise ValueError(f"The weight must be numbers, but {quote(weight.name)} holds dates.")
    if (negative := np.flatnonzero(values < 0)).size:
        row = negative[0]
        raise ValueError(
            f"A weight cannot be negative, but {quote(weight.name)} is {values[row]:g} in row {row + 1:,}."
        )
    return values == 0


def _any(gaps: Mapping[Column, np.ndarray]) -> np.ndarray:
    return np.logical_or.reduce(list(gaps.values()))


def _culprits(gaps: Mapping[Column, np.ndarray]) -> str:
    counts = {column.name: int(missing.sum()) for column, missing in gaps.items() if missing.any()}
    return listing(sorted(counts, key=counts.__getitem__, reverse=True), 4)
