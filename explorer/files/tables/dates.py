"""Dates and times in their common spellings, as milliseconds since 1970."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from explorer.times import DAY, HOUR, MINUTE, SECOND

_MONTH_NAMES = (
    "january januar janvier janv enero ene|february februar février févr febrero|march märz mär mrz "
    "mars marzo|april avril avr abril abr|may mai mayo|june juni juin junio|july juli juillet juil julio|"
    "august août agosto ago|september sept septembre septiembre|october oktober okt octobre octubre|"
    "november novembre noviembre|december dezember dez décembre déc diciembre dic"
)
MONTHS = {
    name: month
    for month, names in enumerate(_MONTH_NAMES.split("|"), 1)
    for name in (names[:3], *names.split())
}
_NAME = "(?:" + "|".join(sorted(MONTHS, key=len, reverse=True)) + ")"
_YEAR, _DAY, _GAP = r"(?P<y>\d{4}|\d\d)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"[-/., ]{1,2}"
_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<y>\d{4})[-/.年] ?(?P<m>\d\d?)[-/.月] ?(?P<d>\d\d?)日?",
        r"(?P<y>(?:1[6-9]|2[01])\d\d)(?:[-/m年](?P<m>\d\d?)月?|[- ]?q(?P<q>[1-4]))",
        rf"(?P<a>\d\d?)(?P<gap>[-/.]) ?(?P<b>\d\d?)(?P=gap) ?{_YEAR}",
        rf"{_DAY}(?:{_GAP})?(?P<m>{_NAME})(?:{_GAP})?{_YEAR}",
        rf"(?P<m>{_NAME}){_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"(?P<m>{_NAME})(?:{_GAP})?'?{_YEAR}",
        rf"(?P<y>\d{{4}}){_GAP}(?P<m>{_NAME})(?:{_GAP}{_DAY})?",
        r"(?:(?P<m>\d\d?)[-/]|q(?P<q>[1-4])[- ])(?P<y>(?:1[6-9]|2[01])\d\d)",
        r"(?P<y>(?:1[6-9]|2[01])\d\d)(?P<m>\d\d)(?P<d>\d\d)",
    )
]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:?\d\d)?)?")
_EPOCH = date(1970, 1, 1).toordinal()
_ELAPSED = re.compile(
    r"(?P<sign>-)?(?:(?P<days>\d{1,6})(?: days?,? |d ?|\.(?=\d\d:\d\d:)))?"
    r"(?:(?P<h>\d{1,7}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?|(?P<M>\d{1,7}):(?P<S>[0-5]\d\.\d+))"
)
_ISO_DURATION = re.compile(
    r"(-)?P(?:(\d{1,6})D)?T(?=\d)(?:(\d{1,7})H)?(?:(\d{1,7})M)?(?:(\d{1,9}(?:\.\d+)?)S)?"
)
# A spreadsheet's number for 1 January 1970, and for 1 January 2050. Modified Julian dates lie above that.
_SERIAL_1970, _SERIAL_2050 = 25_569, 54_789
# As in POSIX, 68 is 2068 and 69 is 1969.
_FIRST_SHORT_YEAR = 1969


@dataclass(frozen=True)
class Dates:
    """Both readings of some cells. They differ only where day and month could swap."""

    dmy: np.ndarray
    mdy: np.ndarray
    short_years: bool = False
    zoned: bool = False
    elapsed: bool = False


def is_date(cell: str) -> bool:
    if _ELAPSED.fullmatch(cell) or _ISO_DURATION.fullmatch(cell):
        return True
    day, clock = _split(cell)
    return bool(_match(day) if day else clock) and not np.isnan(_time(clock))


def parse_dates(cells: Sequence[str]) -> Dates:
    """NaN where a cell is no date. Times with an offset become UTC; times without any day are elapsed."""
    zoned = any(re.search(r":\d\d(\.\d+)? ?[-+]\d\d(:?\d\d)?$", cell) for cell in cells[:20])
    timed = [cell for cell in cells[:200] if is_date(cell)]
    if 2 * sum(not np.isnan(_elapsed(cell)) for cell in timed) > len(timed):
        times = np.array([_elapsed(cell) for cell in cells])
        return Dates(times, times, zoned=zoned, elapsed=True)
    dmy = np.full(len(cells), np.nan)
    if sum(bool(_ISO.fullmatch(cell)) for cell in cells[:20]) > len(cells[:20]) / 2:
        stamps = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True, cache=False)
        # pandas 2 counts nanoseconds, which a float cannot hold exactly.
        microseconds = stamps.tz_localize(None).to_numpy().astype("datetime64[us]")
        dmy = (microseconds - np.datetime64(0, "s")) / np.timedelta64(1, "ms")
        # pandas also takes "now", "today" and a bare year for dates.
        dmy[np.fromiter(map(len, cells), int, len(cells)) < 7] = np.nan
    mdy, rest = dmy.copy(), np.flatnonzero(np.isnan(dmy))
    if not rest.size:
        return Dates(dmy, mdy, zoned=zoned)
    # Days and clock times repeat far more than their pairs do, so each is parsed once.
    pairs = np.array([_split(cells[i]) for i in rest.tolist()], dtype=object)
    (day_codes, days), (clock_codes, clocks) = pd.factorize(pairs[:, 0]), pd.factorize(pairs[:, 1])
    matches = [_match(day) for day in days]
    parts = [match.groupdict() if match else {} for match in matches]
    short = [int(part["y"]) for part in parts if len(part.get("y", "")) == 2]
    first_year = _first_year(short)
    times = np.array([_time(clock) for clock in clocks])[clock_codes]
    for values, day_first in ((dmy, True), (mdy, False)):
        starts = [_midnight(part, day_first, first_year) for part in parts]
        values[rest] = np.array(starts)[day_codes] + times
    return Dates(dmy, mdy, bool(short), zoned)


def compact_dates(numbers: np.ndarray) -> np.ndarray | None:
    """Integers such as 19580329 as dates, if all of them are."""
    known = ~np.isnan(numbers)
    given = numbers[known]
    if not given.size or given.min() < 16000101 or given.max() > 21991231 or (given % 1).any():
        return None
    dates = calendar_dates(numbers // 10000, numbers // 100 % 100, numbers % 100)
    return None if np.isnan(dates[known]).any() else dates


def calendar_dates(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """NaN where a part is missing or there is no such day."""
    known = ~np.isnan(year + month + day) & (month >= 1) & (month <= 12)
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(known, day - 1, 0).astype(np.int64).astype("m8[D]")
    return np.where(known & (days.astype("M8[M]") == months), days.astype(np.int64) * float(DAY), np.nan)


def serial_dates(numbers: np.ndarray) -> np.ndarray | None:
    """A spreadsheet's day numbers, such as 45366.25, as dates, if the last falls in 1970–2049."""
    given = numbers[~np.isnan(numbers)]
    # Spreadsheets count a 29 February 1900, so the numbers up to 60 are off by one.
    if not given.size or given.min() <= 60 or not _SERIAL_1970 <= given.max() < _SERIAL_2050:
        return None
    exact = (numbers - _SERIAL_1970) * DAY
    # A few decimals of a day miss the second that was meant.
    seconds = np.round(exact / SECOND) * SECOND
    return seconds if np.unique(seconds).size == np.unique(exact).size else np.round(exact)


def _elapsed(cell: str) -> float:
    if match := _ISO_DURATION.fullmatch(cell):
        parts = zip(match.groups("0")[1:], (DAY, HOUR, MINUTE, SECOND), strict=True)
        return sum(float(part) * length for part, length in parts) * (-1 if match[1] else 1)
    if not (match := _ELAPSED.fullmatch(cell)):
        day, clock = _split(cell)
        return _time(clock) if clock and not day else np.nan
    seconds = float((match["s"] or match["S"] or "0").replace(",", "."))
    time = int(match["h"] or 0) * HOUR + int(match["m"] or match["M"]) * MINUTE + seconds * SECOND
    days, sign = int(match["days"] or 0) * DAY, -1 if match["sign"] else 1
    # In Python's "-1 day, 23:00:00" the sign belongs to the days alone.
    return sign * days + time if "day" in cell else sign * (days + time)


def _split(cell: str) -> tuple[str, str]:
    cell = cell.lower()
    colon = cell.find(":")
    if colon < 1:
        return cell, ""
    start = colon - 2 if colon > 1 and cell[colon - 2].isdigit() else colon - 1
    return cell[:start].rstrip("t, "), cell[start:]


def _match(day: str) -> re.Match[str] | None:
    day = _WEEKDAY.sub("", " ".join(day.split()))
    return next(filter(None, (form.fullmatch(day) for form in _FORMS)), None)


def _first_year(short: list[int]) -> int:
    """Where the century of two-digit years starts: so that a series running through 68 and 69 stays whole."""
    years = sorted(set(short))
    if not years or years[0] >= 69 or years[-1] < 69:
        return _FIRST_SHORT_YEAR
    gaps = np.diff(years, prepend=years[-1] - 100)
    return 1900 + years[int(gaps.argmax())]


def _midnight(part: dict[str, str], day_first: bool, first_year: int) -> float:
    if not part:
        return np.nan
    year = int(part["y"]) if len(part["y"]) == 4 else first_year + (int(part["y"]) - first_year) % 100
    if "a" in part:
        day, month = (int(part[key]) for key in ("ab" if day_first else "ba"))
    else:
        day = int(part.get("d") or 1)
        month = 3 * int(part["q"]) - 2 if part.get("q") else MONTHS.get(part["m"]) or int(part["m"])
    try:
        return float(date(year, month, day).toordinal() - _EPOCH) * DAY
    except ValueError:
        return np.nan


def _time(clock: str) -> float:
    if not clock:
        return 0.0
    if not (match := _CLOCK.match(" ".join(clock.split()))):
        return np.nan
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    if hour > 24 or int(minutes) > 59:
        return np.nan
    offset = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    return (60 * hour + int(minutes) - offset) * 60_000 + 1000 * float((seconds or "0").replace(",", "."))
