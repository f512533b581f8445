"""Making one date column of a time that a table spreads over several."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from explorer.files.tables.dates import MONTHS, calendar_dates
from explorer.files.tables.table import Column, Table, unique_names
from explorer.files.tables.wording import count, listing, quote
from explorer.times import DAY, HOUR, MINUTE, SECOND

_YEAR = "year|yr|yy|yyyy|jahr|année|annee|año|ano|anno"
_MONTH = "month|mon|mo|mm|mth|monat|mois|mes|mese"
_DAY = "day|dy|dd|dayofmonth|tag|jour|día|dia|giorno"
_CLOCK = (
    "(local|utc|gmt)?(time|timeofday|clock|uhrzeit|zeit|heure|hora|ora|hhmm(ss)?)(local|utc|gmt|hhmm(ss)?)?"
)
# Each with its length and its largest value. Hours are counted to 24 where they name an hour's end.
_CLOCK_PARTS = (
    ("hour|hr|hh|hourending|stunde|heure|hora", HOUR, 24),
    ("minute|min|mn|mi|mm2?", MINUTE, 59),
    ("second|sec|ss", SECOND, 60),
)

# Milliseconds for each row, and the columns that they were made from.
_Parts = tuple[np.ndarray, list[Column]]


def combine_times(table: Table) -> Table:
    """The table with a date column in front of its parts, which stay as they were."""
    day = next((c for c in table.columns if c.kind == "date" and not c.elapsed), None)
    found = (day.values, [day]) if day else _calendar(table)
    if found is None:
        return _past_midnight(table)
    values, parts = found
    if not (values % DAY > 0).any() and (clock := _time_of_day(table, values, parts)):
        values, parts = values + clock[0], parts + clock[1]
    # Where a part is mostly missing, the combination would lose rows that the first part can place.
    if len(parts) == 1 or 2 * np.isnan(values).sum() > table.n_rows:
        return table
    names = [part.name for part in parts]
    name = unique_names([*(c.name for c in table.columns), " + ".join(names)])[-1]
    combined = Column(name, "date", values)
    if day and day.doubt:
        combined = replace(combined, doubt=day.doubt, written=day.written)
    at = min(i for i, c in enumerate(table.columns) if c in parts or c.kind == "date")
    return replace(
        table,
        columns=(*table.columns[:at], combined, *table.columns[at:]),
        notes=(*table.notes, f"Combined {listing(names)} into the dates {quote(name)}."),
    )


def _named(columns: Iterable[Column], pattern: str) -> Column | None:
    return next((c for c in columns if re.fullmatch(pattern, c.key) and c.n_missing < c.values.size), None)


def _counting(columns: Iterable[Column], pattern: str, low: int, high: int) -> Column | None:
    """The column of such a name, if it holds whole numbers from `low` to `high`."""
    column = _named((c for c in columns if c.kind == "number" and not c.doubt), pattern)
    if column is None:
        return None
    given = column.values[~column.missing]
    return column if low <= given.min() and given.max() <= high and not (given % 1).any() else None


def _calendar(table: Table) -> _Parts | None:
    """Dates from a year with a month and perhaps a day, with a day of the year, or with a quarter."""
    columns = table.columns
    if not (year := _counting(columns, _YEAR, 1000, 2999)):
        return None
    ones = np.ones(table.n_rows)
    if month := _months(columns):
        day = _counting(columns, _DAY, 1, 31)
        dates = calendar_dates(year.values, month[0], day.values if day else ones)
        return dates, [year, *month[1], *filter(None, [day])]
    if day := _counting(columns, "doy|dayofyear|yday|jday|julianday", 1, 366):
        return calendar_dates(year.values, ones, ones) + (day.values - 1) * DAY, [year, day]
    if quarter := _counting(columns, "quarter|qtr|quartal|trimestre", 1, 4):
        return calendar_dates(year.values, 3 * quarter.values - 2, ones), [year, quarter]
    return None


def _months(columns: tuple[Column, ...]) -> _Parts | None:
    if month := _counting(columns, _MONTH, 1, 12):
        return month.values, [month]
    if month := _named((c for c in columns if c.kind == "text"), f"{_MONTH}|monthname|period"):
        codes, labels = month.levels()
        known = MONTHS | {f"m{number:02}": number for number in range(1, 13)}
        numbers = [known.get(label.lower().rstrip(".")) for label in labels]
        if all(numbers):
            return np.array([*numbers, np.nan])[codes], [month]
    return None


def _time_of_day(table: Table, days: np.ndarray, parts: list[Column]) -> _Parts | None:
    free = [column for column in table.columns if column not in parts]
    clocks = [column for column in free if _is_clock(column)]
    if clock := _named(clocks, _CLOCK):
        return clock.values, [clock]
    # Anything less plain may be a measurement, unless it is needed to tell a day's rows apart.
    if not (np.diff(np.sort(days)) == 0).any():
        return None
    after = table.columns.index(parts[-1]) + 1
    for clock in clocks:
        if clock in table.columns[after : after + 1] and (clock.unnamed or _in_order(days + clock.values)):
            return clock.values, [clock]
    total, used = np.zeros(days.size), list[Column]()
    for pattern, length, most in _CLOCK_PARTS:
        if not (part := _counting(free, pattern, 0, most)):
            break
        total, used = total + part.values * length, [*used, part]
    if used:
        return total, used
    clock = _named((column for column in free if column.kind == "number"), _CLOCK)
    if clock and np.nanmin(clock.values) >= 0 and np.nanmax(clock.values) < 1:
        # A spreadsheet's time without its format is a fraction of a day.
        times = np.round(clock.values * DAY / SECOND) * SECOND
        return (times, [clock]) if _in_order(days + times) else None
    if (clock := _counting(free, _CLOCK, 0, 2400)) and np.nanmax(clock.values) >= 100:
        hours, minutes = np.divmod(clock.values, 100)
        return None if (minutes > 59).any() else (hours * HOUR + minutes * MINUTE, [clock])
    return None


def _is_clock(column: Column) -> bool:
    """Whether it holds one day's times. In UTC they can start before 0:00 or end after 24:00."""
    if not column.elapsed:
        return False
    low, high = np.fmin.reduce(column.values), np.fmax.reduce(column.values)
    return bool(low <= DAY and high - low <= DAY)


def _in_order(values: np.ndarray) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def _past_midnight(table: Table) -> Table:
    """Count on from 24:00:00 where a clock with no date runs forward through midnight."""
    clock = next((column for column in table.columns if column.elapsed), None)
    if clock is None or not _is_clock(clock):
        return table
    rows = np.flatnonzero(~clock.missing)
    steps = np.diff(clock.values[rows])
    back = np.flatnonzero(steps < 0)
    if not back.size or (steps[back] > -DAY / 2).any() or (steps > DAY / 2).any():
        return table
    # A label that changes just where the clock starts again marks another series, not another day.
    for column in table.columns:
        if column.kind == "text":
            labels = column.values[rows]
            if np.array_equal(np.flatnonzero(labels[1:] != labels[:-1]), back):
                return table
    values = clock.values.copy()
    values[rows[1:]] += DAY * np.cumsum(steps < 0)
    note = f"Column {quote(clock.name)} passes midnight {count(back.size, 'time')}: its hours go on past 24."
    columns = tuple(replace(c, values=values) if c is clock else c for c in table.columns)
    return replace(table, columns=columns, notes=(*table.notes, note))
