"""Finding a text table's delimiter, header and first row from its opening lines."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from explorer.files.errors import Ambiguous
from explorer.files.tables.dates import is_date
from explorer.files.tables.headers import merge_names, names_apart
from explorer.files.tables.names import YEAR
from explorer.files.tables.numbers import MISSING, is_number
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.wording import quote

# Decoding refuses NUL, so it splits nothing.
ONE_COLUMN = "\0"
DELIMITERS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    " ": "spaces",
    ONE_COLUMN: "one column",
}
COMMENT = re.compile(
    r"#(?![A-Z/0]+[!?]|N/?[AVD]\b|\w*\d\"?[,;\t])|```|"
    r"//|% |track\s+\w+=|browser (?:position|hide|pack|full|dense)"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|units?|[°%µ$€£].{0,5}|[ymdhs]{2,4}[-/.:][-/.:ymdhs ]+|"
    r"[kmcn]?(?:m|g|s|l|v|a|w|hz|pa)(?:/\w+)?|usd|eur|deg ?[cf]|sec(?:onds?)?|volts?|ts|rn|-|",
    re.I,
)
# Enough columns to judge a row by.
_JUDGED = 60
_MOST_LEVELS = 4


@dataclass(frozen=True)
class Layout:
    """`names` is None without a header. `header` and `first` index the rows given to `find_layout`.

    `levels` are the rows that name the columns, if there are several.
    """

    names: list[str] | None
    header: int | None
    first: int
    width: int
    levels: tuple[int, ...] = ()


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        cells = line.split() if delimiter == " " else line.split(delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def shape(cells: Sequence[str]) -> str:
    """A letter for each cell: v for a number or date, m for missing, w for a word."""
    return "".join(
        "m" if cell.lower() in MISSING else "v" if _is_value(cell) else "w" for cell in cells[:_JUDGED]
    )


def _is_value(cell: str) -> bool:
    return len(cell) < 400 and (is_number(cell) or is_date(cell))


def find_delimiter(lines: list[str], options: ReadOptions) -> str:
    lines = [line for line in lines if line.strip() and not COMMENT.match(line.lstrip())]
    # Titles come first and hold any punctuation, so rows with digits, and later ones, are the judges.
    body = [line for line in lines if re.search(r"\d", line)] or lines
    body = body[len(body) // 3 :][-60:]
    if not body:
        return ONE_COLUMN
    rows = {mark: [split(line, mark) for line in body] for mark in DELIMITERS}
    splits = [mark for mark in "\t;|, " if 2 * sum(len(row) > 1 for row in rows[mark]) >= len(body)]

    def share(mark: str) -> float:
        letters = "".join(map(shape, rows[mark]))
        return 1 - letters.count("w") / max(len(letters), 1)

    if not splits:
        return ONE_COLUMN
    # Semicolons in a text column split rows too, but set no values free.
    freeing = [m for m in splits if m != " " and 2 * sum("v" in shape(row) for row in rows[m]) >= len(body)]
    splits = splits[splits.index(freeing[0]) :] if freeing else splits
    if splits[0] in "\t;|":
        padding = splits[0] == "\t" and "," in splits and share(",") > share("\t") and _comma_padded(body)
        return "," if padding else splits[0]
    named = split(above[-1], splits[0]) if (above := _lines_above(lines)) else []
    if share(ONE_COLUMN) > 0.75 and splits[0] == ",":
        # "Price, EUR" may be one name, if the rows put no space after their commas.
        prose = len(named) == 2 and above[-1].count(", ") == 1 and '"' not in above[-1]
        doubtful = prose and not any(", " in line for line in body)
        return _one_column_or_two(rows[","], named, doubtful, options)
    if splits[0] == ",":
        return " " if " " in splits and share(" ") > share(",") and len(named) < 2 else ","
    if share(ONE_COLUMN) > 0.75:
        # "1 234" is one number, but "1 234" over "2 17" are two, as are rows that count upwards.
        firsts = [row[0] for row in rows[" "]]
        counting = all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts) > 1
        even = len({len(row) for row in rows[" "]}) == 1
        return " " if even and counting and len(named) in (0, len(rows[" "][0])) else ONE_COLUMN
    return " " if share(" ") > 0 else ONE_COLUMN


def _comma_padded(lines: list[str]) -> bool:
    return all(not re.search(r"[^,\s]\s*\t\s*[^,\s]", line) for line in lines)


def _lines_above(lines: list[str]) -> list[str]:
    """The lines before the first that starts with a value."""
    for i, line in enumerate(lines):
        if re.match(r'[\s"]*[-+−$€£]?[.,]?\d', line):
            return [line for line in lines[:i] if line.strip().lower() not in MISSING]
    return lines[:1]


def _one_column_or_two(rows: list[list[str]], named: list[str], doubtful: bool, options: ReadOptions) -> str:
    """Every line, such as "1,5", is one number and also two. `doubtful` names may be one name or two."""
    if any(not cell[-1:].isdigit() and is_date(",".join(row)) for row in rows for cell in row[:1]):
        return ONE_COLUMN
    if len(named) > 1 and not doubtful:
        return ","
    if len(named) == 1 or options.decimal == "comma":
        return ONE_COLUMN
    numeric = [row for row in rows if "v" in shape(row)]
    ragged = len({len(row) for row in numeric}) > 1
    whole = all(len(row) == 1 or (len(row) == 2 and row[1].isdigit()) for row in numeric)
    if (ragged or any(re.match(r"0\d", row[-1]) for row in numeric)) and not (doubtful and whole):
        return ONE_COLUMN
    if options.decimal == "point" or not whole:
        return ","
    longest = max(rows, key=len)
    line = ",".join(longest)
    raise Ambiguous(
        f"A line such as {quote(line)} can be one number with a decimal comma, or two columns.",
        "decimal",
        {"One number with a decimal comma": "comma", "Two columns": "point"},
    )


def find_layout(rows: list[list[str]], header: str) -> Layout:
    """Where the names and the data start, among opening rows that are neither blank nor comments."""
    shapes = [shape(row) for row in rows]
    valued = [i for i, letters in enumerate(shapes) if "v" in letters] or list(range(len(rows)))
    body = valued[len(valued) // 3 :]
    widths = Counter(len(rows[i]) for i in body)
    width = max(widths, key=lambda w: (widths[w], w == len(rows[0]), w))
    letters = [Counter(shapes[i][j : j + 1] for i in body) for j in range(min(width, _JUDGED))]
    numeric = [j for j, seen in enumerate(letters) if seen["v"] > seen["w"]]
    used = max(sum(seen["v"] + seen["w"] > 0 for seen in letters), 1)

    def tally(i: int, letter: str) -> int:
        return sum(shapes[i][j : j + 1] == letter for j in numeric)

    def could_name(i: int) -> bool:
        filled = sum(map(bool, rows[i][:_JUDGED]))
        return (filled >= min(used, 2) and 2 * filled >= used) or (
            len(rows[i]) == width == 2 and not rows[i][0]
        )

    def is_data(i: int) -> bool:
        return tally(i, "v") > 0 and not tally(i, "w") and 2 * len(rows[i]) > width

    def is_level(i: int) -> bool:
        """Whether the row can be one of several that name the columns. A title fills one cell."""
        return len(rows[i]) == width > 1 and not tally(i, "v") and any(rows[i][1:]) and tally(i, "w") > 0

    if numeric:
        first = next((i for i in range(len(rows)) if is_data(i)), body[0])
        above = [i for i in range(first) if could_name(i) and tally(i, "w")]
        worded = [i for i in above if not tally(i, "v")]
        if width == 1:
            # "about 5" under a name is a slip in the first row, not a better name.
            worded = [i for i in worded if not re.search(r"(^|\s)[-<>~]?\d", rows[i][0])] or worded
        named = (worded or above)[-1] if above else None
        if named is not None and header != "no":
            if stacked := _stacked(rows, named, first, is_level):
                return stacked
            if named - 1 in worded and _is_units(rows[named]) and not _is_units(rows[named - 1]):
                named -= 1
            if named + 1 < first and _is_units(rows[named + 1]):
                return _layout(rows, named, named + 2, width)
        if named is None and first and width == 2 and len(rows[first - 1]) == 1 and rows[first][0] == "1":
            named = first - 1
        if named is None:
            while first and "w" not in shapes[first - 1] and len(rows[first - 1]) == width:
                first -= 1
            heads = any(test(rows[first]) and not test(rows[-1]) for test in (_is_axis, _names_periods))
            if header == "yes" or (header == "auto" and heads):
                named = first
    else:
        named = first = next((i for i in range(len(rows)) if could_name(i)), 0)
    if named is None or header == "no":
        return Layout(None, None, first if named is None else named, width)
    return _layout(rows, named, named + 1, width)


def _stacked(rows: list[list[str]], named: int, first: int, is_level: Callable[[int], bool]) -> Layout | None:
    """The layout under several rows of names, of which `named` is one."""
    top, stop = named, named + 1
    if not is_level(named):
        return None
    while top and named - top < _MOST_LEVELS - 1 and is_level(top - 1):
        top -= 1
    while stop < first and is_level(stop):
        stop += 1
    levels = [i for i in range(top, stop) if not _is_units(rows[i])]
    width = len(rows[named])
    if len(levels) < 2:
        return _layout(rows, levels[0], stop, width) if levels and stop - top > 2 else None
    # pandas writes the index's name on a row of its own.
    if stop < first and len(rows[stop]) == width and shape(rows[stop])[0] == "w" and not any(rows[stop][1:]):
        levels, stop = [*levels, stop], stop + 1
    lowest = rows[levels[-1]]
    # Above a row that names every column, more words may as well be a title or settings.
    complete = names_apart(lowest) and (lowest[0] or not any(rows[i][0] for i in levels))
    names = lowest if complete else merge_names([rows[i] for i in levels])
    return Layout(names, levels[-1], stop, width, tuple(levels))


def _layout(rows: list[list[str]], header: int, first: int, width: int) -> Layout:
    names = rows[header]
    # R writes no name above its row names.
    labels = [row[0] for row in rows[first:]]
    if len(names) == width - 1 and len(set(labels)) == len(labels) and any(r[-1] for r in rows[first:]):
        names = ["row", *names]
    return Layout([*names, *[""] * (width - len(names))], header, first, max(width, len(names)))


def _is_units(cells: list[str]) -> bool:
    dashes = len(cells) > 1 and "-" in cells
    spelled = dashes or any(cell.lower() not in MISSING for cell in cells)
    known = sum(bool(_UNIT.fullmatch(cell)) and cell not in ("NA", "na") for cell in cells)  # not nA
    return spelled and "v" not in shape(cells) and known > len(cells) * 0.6


def _names_periods(cells: list[str]) -> bool:
    """Whether a row has different periods for its values. Years must be in order, and beside a word."""
    periods = list(filter(_is_value, cells))
    if len(set(periods)) < max(len(periods), 3):
        return False
    if all(map(YEAR.fullmatch, periods)):
        return periods in (sorted(periods), sorted(periods, reverse=True)) and any(
            c and not _is_value(c) for c in cells
        )
    return all(map(is_date, periods))


def _is_axis(cells: list[str]) -> bool:
    """Whether a row is evenly spaced numbers, as wavelengths or years used for names are."""
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells[1:]])
    except ValueError:
        return False
    return steps.size >= 3 and steps[0] != 0 and bool(np.allclose(steps, steps[0], rtol=0.05, atol=0))
