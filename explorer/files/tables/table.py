"""A parsed table: named, typed columns, and notes on how they were read."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from explorer.files.errors import Ambiguous
from explorer.files.tables.wording import listing, quote
from explorer.times import spell_date, spell_elapsed

if TYPE_CHECKING:
    from explorer.files.tables.signals import SignalRoles


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers and dates (milliseconds since 1970) are floats, NaN where missing; text is str, "" if missing.

    `doubt` is set if the file cannot settle how to read the column, and is raised by whatever uses it.
    `written` keeps the cells' text wherever `values` may not do it justice. Dates that are `elapsed`
    count from zero and have no day. `aliases` are what the header's other rows call the column.
    """

    name: str
    kind: Literal["number", "date", "text"]
    values: np.ndarray
    doubt: Ambiguous | None = None
    written: np.ndarray | None = None
    elapsed: bool = False
    aliases: tuple[str, ...] = ()

    @property
    def unnamed(self) -> bool:
        return bool(re.fullmatch(r"column \d+", self.name))

    @cached_property
    def title(self) -> str:
        """The name to show in a list. A column without a header is known by its first values too.

        >>> Column("column 3", "number", np.array([0.5, np.nan, 2, 7, 1])).title
        'column 3 (0.5, 2, 7, …)'
        """
        return f"{self.name} ({self.first_values})" if self.unnamed else self.name

    @property
    def first_values(self) -> str:
        given = self.values[np.flatnonzero(~self.missing)[:4]]
        cells = [f"{value:.7g}" if self.kind == "number" else self.spell(value) for value in given[:3]]
        cells = [" ".join(cell[:19].split()) + "…" * (len(cell) > 19) for cell in cells]
        return ", ".join(cells + ["…"] * (given.size > 3)) or "empty"

    @property
    def missing(self) -> np.ndarray:
        return self.values == "" if self.kind == "text" else np.isnan(self.values)

    @cached_property
    def n_missing(self) -> int:
        return int(self.missing.sum())

    @cached_property
    def key(self) -> str:
        """The name's letters and digits in lower case, to recognise it by."""
        return re.sub(r"[\W_]+", "", fold(self.name))

    def numbers(self, role: str) -> np.ndarray:
        """The values, for a role that needs numbers or dates beyond doubt."""
        if self.doubt:
            raise Ambiguous(str(self.doubt), self.doubt.option, self.doubt.choices)
        if self.kind == "text":
            example = quote(next(filter(None, self.values), ""))
            raise ValueError(f"The {role} must be numbers, but {quote(self.name)} holds text like {example}.")
        return self.values

    def levels(self) -> tuple[np.ndarray, list[str]]:
        """The column as categories in natural order: each row's code (−1 if missing) and their labels."""
        import pandas as pd

        codes, found = pd.factorize(self.values if self.written is None else self.written)
        labels = [value if isinstance(value, str) else self.spell(value) for value in found]
        # "Yes" and "yes" are one level, named by its first spelling.
        spellings = {fold(label): label for label in reversed(labels) if label}
        plain = self.kind == "number" and self.written is None
        ordered = sorted(spellings, key=float) if plain else sorted(spellings, key=natural)
        rank = {key: i for i, key in enumerate(ordered)}
        recode = np.array([*(rank.get(fold(label), -1) for label in labels), -1])
        return recode[codes], [spellings[key] for key in ordered]

    def spell(self, value: float | str) -> str:
        if isinstance(value, str):
            return value
        if np.isnan(value):
            return ""
        if self.kind == "date":
            return spell_elapsed(value) if self.elapsed else spell_date(value)
        return f"{value:.15g}"


@dataclass(frozen=True, eq=False)
class Table:
    """`notes` say what was skipped or assumed, `description` names the dialect, `sheets` a workbook's.

    A file in a genome `format` has the `roles` that the format gives its columns. `origin` is the number of a
    chromosome's first base, where the format or the user says so.
    """

    name: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()
    description: str = ""
    sheets: tuple[str, ...] = ()
    format: str | None = None
    roles: "SignalRoles | None" = None
    origin: int | None = None

    @property
    def n_rows(self) -> int:
        return self.columns[0].values.size

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        claims = Counter(fold(alias) for column in self.columns for alias in column.aliases)
        aliases = {fold(a): column for column in self.columns for a in column.aliases if claims[fold(a)] == 1}
        return aliases | {fold(column.name): column for column in self.columns}

    def column(self, name: str) -> Column:
        """The column of that name, whatever its letter case and spacing."""
        if fold(name) not in self._by_name:
            names = listing([column.title for column in self.columns])
            raise ValueError(f"There is no column {quote(name)}. The columns are {names}.")
        return self._by_name[fold(name)]

    def preview(self, rows: int = 8) -> list[list[str]]:
        """The first rows as understood, without the names. Cells in doubt are as written, with a "?"."""
        cells = [
            [f"{text} ?" if text else "" for text in column.written[:rows]]
            if column.doubt and column.written is not None
            else [column.spell(value) for value in column.values[:rows]]
            for column in self.columns
        ]
        return [list(row) for row in zip(*cells, strict=True)]


def fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def natural(label: str) -> list[str | int]:
    """A sort key that puts "a2" before "a10"."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]{1,30})", label))]


def unique_names(names: Iterable[str]) -> list[str]:
    """
    >>> unique_names([" a ", "A", ""])
    ['a', 'A (2)', 'column 3']
    """
    taken: dict[str, int] = {}
    result = []
    for i, given in enumerate(names, 1):
        name = base = " ".join(unicodedata.normalize("NFC", given).split()) or f"column {i}"
        while fold(name) in taken:
            taken[fold(base)] += 1
            name = f"{base} ({taken[fold(base)]})"
        taken[fold(name)] = 1
        result.append(name)
    return result
