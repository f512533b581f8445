"""Deciding whether a column's cells are numbers, dates or text, and reading them so."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from explorer.files.errors import Ambiguous
from explorer.files.tables.dates import Dates, compact_dates, is_date, parse_dates, serial_dates
from explorer.files.tables.numbers import (
    MISSING,
    MISSING_TEXT,
    TWO_WAYS,
    is_number,
    marks_shown,
    parse_numbers,
    tidy,
)
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.table import Column
from explorer.files.tables.wording import at_lines, count, quote

_DATE_NAME = re.compile(r"dat[eu]|day|time|week|month|period|fecha|yyyy|ymd|^dt$|^tag$|^column 1$", re.I)
# Stricter, since a count or a price can be 45,000 too.
_SERIAL_NAME = re.compile(
    r"(?i:^(?:day|week|month|period|dt|tag)$|(?<![a-z])(?<!to[ _-])(?:date(?:time)?|datum|fecha)(?![a-z]))"
    r"|[a-z](?<!To)Date(?![a-z])"
)
_CLOCK_NAME = re.compile(r"time|(uhr)?zeit|heure|h?ora", re.I)
_DOTTED_CLOCK = re.compile(r"(?:[01]?\d|2[0-4])\.[0-5]\d\.[0-5]\d")
_CHROMOSOME = re.compile(r"[XYZW]|MT?|Un.*|(?:GL|KI)\d+.*|\d+[LRAB]|\w+_random", re.I)


@dataclass(frozen=True)
class Cells:
    """A column's text: row i holds ``distinct[codes[i]]``."""

    codes: np.ndarray
    distinct: list[str]

    @classmethod
    def of(cls, texts: np.ndarray) -> "Cells":
        codes, distinct = pd.factorize(texts)
        return cls(codes, list(map(str.strip, distinct)))

    @cached_property
    def kind(self) -> str:
        """The commonest type in an evenly spaced sample of the cells."""
        given = [self.distinct[code] for code in self.codes[:: 1 + self.codes.size // 200]]
        given = [cell for cell in given if cell.lower() not in MISSING]
        given = given or [cell for cell in self.distinct[:200] if cell.lower() not in MISSING]
        words = sum(not is_number(cell) for cell in given)
        if 2 * words <= len(given):
            # A few levels such as 1, 2, 3 and "warm-up" are categories, not numbers with slips.
            coded = words > max(len(given) / 5, 2) and len(set(given)) <= min(20, len(given) / 3)
            return "text" if coded else "number"
        return "date" if 2 * sum(map(is_date, given)) > len(given) else "text"

    @cached_property
    def tidied(self) -> str:
        return tidy(self.distinct)

    @cached_property
    def marks(self) -> set[str]:
        return marks_shown(self.tidied) if self.kind == "number" else set()

    @cached_property
    def dates(self) -> Dates:
        return parse_dates(self.distinct)

    @cached_property
    def order(self) -> str | None:
        """The order of day and month that reads more of the cells, if one does."""
        if self.kind != "date":
            return None
        dmy, mdy = np.isnan(self.dates.dmy).sum(), np.isnan(self.dates.mdy).sum()
        return None if dmy == mdy else "dmy" if dmy < mdy else "mdy"

    def written(self) -> np.ndarray:
        cells = ["" if len(cell) < 5 and cell.lower() in MISSING_TEXT else cell for cell in self.distinct]
        return np.array(cells, dtype=object)[self.codes]


class ColumnTypes:
    """Parses a table's columns. An unclear decimal mark or date order follows the other columns."""

    def __init__(
        self, options: ReadOptions, delimiter: str, lines: np.ndarray, mark: str | None, texts: list[Cells]
    ) -> None:
        self._options, self._delimiter, self._lines = options, delimiter, lines
        self.mark = mark or _only({found for cells in texts for found in cells.marks})
        self._order = _only({cells.order for cells in texts if cells.order})
        self.notes: list[str] = []

    def column(self, name: str, field: np.ndarray | Cells) -> Column:
        if isinstance(field, np.ndarray):
            return self._finish(name, field)
        if field.kind != "number" and _CLOCK_NAME.fullmatch(name) and _dotted_clock(field):
            field = Cells(
                field.codes, [cell.replace(".", ":") if cell[1:] else cell for cell in field.distinct]
            )
        if field.kind == "text":
            return Column(name, "text", field.written())
        return self._numbers(name, field) if field.kind == "number" else self._dates(name, field)

    def _numbers(self, name: str, cells: Cells) -> Column:
        mark = self._options.decimal if self._options.decimal != "auto" else _only(cells.marks) or self.mark
        doubt = None
        if len(cells.marks) == 2 and self._options.decimal == "auto":
            doubt = _mark_doubt(f"Column {quote(name)} mixes decimal points and decimal commas.")
        elif mark is None and (unclear := TWO_WAYS.search(cells.tidied)):
            doubt = self._resolve_mark(name, cells, unclear[0])
        elif mark and not cells.marks and self._options.decimal == "auto":
            self._note_thousands(name, cells, "." if mark == "comma" else ",")
        values = parse_numbers(cells.tidied, mark or "point")
        if doubt:
            return self._doubted(Column(name, "number", values[cells.codes], doubt, cells.written()))
        strays = _strays(cells, values)
        if strays and all(_CHROMOSOME.fullmatch(cells.distinct[i]) for i in strays) and _whole(values):
            chromosome_name = re.search("chr|contig|^column 1$", name, re.I)
            if chromosome_name or len(strays) > 1:
                return Column(name, "text", cells.written())
        self._note_strays(name, cells, strays, "number")
        if any("%" in cell for cell in cells.distinct[:200]):
            self.notes.append(f"Column {quote(name)} is in percent: 5% is read as 5.")
        return self._finish(name, values[cells.codes], cells.written() if strays else None)

    def _note_thousands(self, name: str, cells: Cells, separator: str) -> None:
        if separator in cells.tidied and (found := TWO_WAYS.search(cells.tidied)) and separator in found[0]:
            meant = found[0].replace(separator, "")
            self.notes.append(f"Going by the other columns, {found[0]} in {quote(name)} is read as {meant}.")

    def _resolve_mark(self, name: str, cells: Cells, example: str) -> Ambiguous | None:
        """Nothing in the file shows whether `example`, such as 1.234, is about one or about a thousand."""
        if "," not in cells.tidied:
            if self._delimiter == ",":
                return None
            # Three decimals throughout are common; beside bare integers or semicolons they are suspect.
            if self._delimiter != ";" and not re.search(r"(?m)^[-+]?\d+$", cells.tidied):
                self.notes.append(f"Took the point in {example} (column {quote(name)}) for a decimal point.")
                return None
        line = self._line_of(cells, cells.tidied.split("\n").index(example))
        small, large = example.replace(",", "."), re.sub("[.,]", "", example)
        return _mark_doubt(
            f"{quote(example)} in column {quote(name)} (line {line}) can mean {small} or {large}."
        )

    def _dates(self, name: str, cells: Cells) -> Column:
        dates, chosen = cells.dates, self._options.date_order
        order = chosen if chosen != "auto" else cells.order or self._order
        only_dmy, only_mdy = (
            np.isnan(dates.mdy) > np.isnan(dates.dmy),
            np.isnan(dates.dmy) > np.isnan(dates.mdy),
        )
        differ = np.abs(dates.dmy - dates.mdy) > 0
        problem = None
        if chosen == "auto" and only_dmy.any() and only_mdy.any():
            one, other = (quote(cells.distinct[mask.argmax()]) for mask in (only_dmy, only_mdy))
            problem = f"Column {quote(name)} mixes day-first ({one}) and month-first ({other}) dates."
        elif order is None and differ.any():
            at = int(differ.argmax())
            line = self._line_of(cells, at)
            problem = (
                f"The date {quote(cells.distinct[at])} in column {quote(name)} (line {line}) "
                "can have the day or the month first."
            )
        values = dates.mdy if order == "mdy" else dates.dmy
        if problem:
            doubt = Ambiguous(problem, "date_order", {"Day first": "dmy", "Month first": "mdy"})
            return self._doubted(Column(name, "date", values[cells.codes], doubt, cells.written()))
        if np.isnan(values).all() and chosen == "auto":
            return Column(name, "text", cells.written())
        self._note_strays(name, cells, _strays(cells, values), "time" if dates.elapsed else "date")
        column = Column(name, "date", values[cells.codes], elapsed=dates.elapsed)
        if dates.short_years and not np.isnan(values).all():
            at = int(np.nanargmin(values))
            self.notes.append(
                f"Column {quote(name)} has two-digit years: {quote(cells.distinct[at])} is read as "
                f"{column.spell(values[at])}."
            )
        if dates.zoned:
            self.notes.append(f"Times in column {quote(name)} are converted to UTC.")
        return column

    def _finish(self, name: str, values: np.ndarray, written: np.ndarray | None = None) -> Column:
        if (infinite := np.isinf(values)).any():
            values[infinite] = np.nan
            self._note_cells(name, infinite, "infinite value", "")
        if _DATE_NAME.search(name) and (dates := compact_dates(values)) is not None:
            return Column(name, "date", dates)
        if _SERIAL_NAME.search(name) and (dates := serial_dates(values)) is not None:
            column, at = Column(name, "date", dates), np.nanargmin(values)
            self.notes.append(
                f"Column {quote(name)} holds a spreadsheet's day numbers: {values[at]:.15g} is read as "
                f"{column.spell(dates[at])}."
            )
            return column
        if values.size > 5 and values[-1] and math.isclose(values[-1], np.nansum(values[:-1]), rel_tol=1e-6):
            self._note_sum(name, values)
        return Column(name, "number", values, written=written)

    def _note_sum(self, name: str, values: np.ndarray) -> None:
        if np.count_nonzero(values) > 5:
            self.notes.append(
                f"The last value in column {quote(name)} (line {self._lines[-1]}) is the sum of the others. "
                "It was kept; if it is a total, remove it."
            )

    def _doubted(self, column: Column) -> Column:
        self.notes.append(f"{column.doubt} That must be settled before the column is used.")
        return column

    def _note_strays(self, name: str, cells: Cells, strays: list[int], kind: str) -> None:
        if strays:
            what = f" with no {kind}, such as {quote(cells.distinct[strays[0]])},"
            self._note_cells(name, np.isin(cells.codes, strays), "cell", what)

    def _note_cells(self, name: str, rows: np.ndarray, noun: str, what: str) -> None:
        self.notes.append(
            f"In column {quote(name)}, read {count(rows.sum(), noun)}{what} as missing "
            f"({at_lines(self._lines[rows])})."
        )

    def _line_of(self, cells: Cells, distinct: int) -> int:
        return int(self._lines[(cells.codes == distinct).argmax()])


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


def _dotted_clock(cells: Cells) -> bool:
    """Whether the cells are times such as 18.00.00, of which some could not be dates."""
    given = [cell for cell in cells.distinct if cell.lower() not in MISSING]
    return all(map(_DOTTED_CLOCK.fullmatch, given)) and bool(np.isnan(parse_dates(given).dmy).any())


def _whole(values: np.ndarray) -> bool:
    return not (values[np.isfinite(values)] % 1).any()


def _strays(cells: Cells, values: np.ndarray) -> list[int]:
    return [i for i in np.flatnonzero(np.isnan(values)).tolist() if cells.distinct[i].lower() not in MISSING]


def _mark_doubt(message: str) -> Ambiguous:
    return Ambiguous(
        message, "decimal", {"Decimal point (1,234.5)": "point", "Decimal comma (1.234,5)": "comma"}
    )
