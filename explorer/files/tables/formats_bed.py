"""BED has no header and any number of columns, so its rows must show what it is and what they hold."""

import re
from itertools import pairwise

from explorer.files.tables.layout import COMMENT, shape
from explorer.files.tables.table import Column

_STANDARD = (
    *("chromosome", "start", "end", "name", "score", "strand"),
    *("thickStart", "thickEnd", "itemRgb", "blockCount", "blockSizes", "blockStarts"),
)
_NOT_VALUES = set(_STANDARD) - {"score"}
_WHOLE = re.compile(r"[0-9]{1,16}(\.0*)?|[0-9](\.[0-9]+)?[eE]\+?[0-9]{1,2}")  # R writes 100000 as 1e+05.


def bed_delimiter(lines: list[str]) -> str | None:
    """Only tabs let a name hold spaces. Otherwise any white space separates, and commas never do."""
    rows = [line for line in lines if line.strip() and not COMMENT.match(line)]
    for delimiter, pattern in ("\t", r"\S+\t\d+\t\d+(\t|$)"), (" ", r"\s*\S+\s+\d+\s+\d+(\s|$)"):
        if rows and all(re.match(pattern, row) for row in rows):
            return delimiter
    return None


def is_interval(row: list[str], start: int, end: int | None) -> bool:
    """Whether the row has base numbers, in order, in these columns."""
    cells = [row[j] if j < len(row) else "" for j in (start, start if end is None else end)]
    return all(map(_WHOLE.fullmatch, cells)) and float(cells[0]) <= float(cells[1])


def looks_like_bed(rows: list[list[str]]) -> bool:
    """Whether rows without a header, in a file whose name says nothing, are bins of a genome."""
    if not rows or not all(len(row) > 3 and is_interval(row, 1, 2) for row in rows):
        return False
    if all(row[0].lower().startswith("chr") for row in rows):
        return True
    firsts = [row[0] for row in rows]
    if any(row[1] == row[2] for row in rows) or any(map(_is_date, firsts)):
        return False
    pairs = [(a, b) for a, b in pairwise(rows) if a[0] == b[0]]
    if len(rows[0]) == 4:
        named = shape(firsts).count("w") > len(shape(firsts)) / 2
        return "v" in shape([row[3] for row in rows]) and (named or 2 * len(pairs) > len(rows) - 1)
    return 2 * sum(float(a[2]) <= float(b[1]) for a, b in pairs) >= max(len(rows) - 1, 1)


def _is_date(cell: str) -> bool:
    return shape([cell]) == "v" and not cell.isdigit()


def bed_names(rows: list[list[str]], width: int) -> list[str]:
    """The standard names, as far as the rows bear them out. Custom columns, which follow, get none."""

    def cells(j: int) -> list[str]:
        return [row[j] for row in rows if j < len(row)]

    worded = "w" in shape(cells(3)) or "v" not in shape(cells(3))
    if width == 4 and not worded:
        return [*_STANDARD[:3], "value"]
    stranded = width > 5 and set(cells(5)) <= {"+", "-", "."}
    numbered = len(rows) > 2 and all(map(str.isdecimal, cells(3))) and _counts_up(cells(3))
    if not stranded:
        standard = 5 if worded or numbered else 3
    elif width < 8 or not all(_is_thick(row) for row in rows):
        standard = 6
    else:
        standard = 12 if width >= 12 else 9 if all(re.fullmatch(r"0|\d+,\d+,\d+", c) for c in cells(8)) else 8
    return [*_STANDARD[:standard], *[""] * width][:width]


def _counts_up(cells: list[str]) -> bool:
    return all(int(b) == int(a) + 1 for a, b in pairwise(cells))


def _is_thick(row: list[str]) -> bool:
    if not (is_interval(row, 6, 7) and is_interval(row, 1, 2)):
        return False
    return float(row[7]) == 0 or float(row[1]) <= float(row[6]) <= float(row[7]) <= float(row[2])


def bed_values(columns: list[Column]) -> list[Column]:
    """The score, unless it is a constant filler; and then the custom columns of numbers."""
    numeric = [column for column in columns if column.name not in _NOT_VALUES]
    if numeric and numeric[0].name == "score":
        scores = numeric[0].values[~numeric[0].missing]
        return numeric[1:] if len(numeric) > 1 and (scores == scores[0]).all() else numeric[:1]
    return numeric
