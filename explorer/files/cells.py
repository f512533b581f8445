"""Numbers and a user's text as the cells of an exported table."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

Column = Callable[[slice], Iterable[str]]
"""Spells a stretch of rows, so that a long table is never held as one string a cell."""

_CELLS_AT_ONCE = 200_000
_NUMBER = re.compile(r"-[0-9]+\.?[0-9]*([eE][+-]?[0-9]+)?|-\.[0-9]+")
# Some spreadsheets trim spaces first, and some start a new cell at a semicolon, a tab or a line end.
_FORMULA = re.compile(r"^(?=[\t\r])|(?:^|(?<=[;\t\r\n]))(?= *[=+\-@])")


def numbers(values: np.ndarray) -> list[str]:
    """The shortest spellings that read back exactly. NaN is left empty.

    >>> numbers(np.array([2, 0.1, np.nan, -0.0, -1e-30]))
    ['2', '0.1', '', '0', '-1e-30']
    """
    if values.dtype.kind in "iu":
        return list(map(str, values.tolist()))
    spelled = map(repr, (values + 0.0).tolist())  # adding 0 drops the sign of −0
    return ["" if text == "nan" else text.removesuffix(".0") for text in spelled]


def number_column(values: np.ndarray) -> Column:
    return lambda rows: numbers(values[rows])


def text_column(cells: Sequence[str], codes: np.ndarray) -> Column:
    """Row i holds ``cells[codes[i]]``, which is escaped already."""
    return lambda rows: [cells[code] for code in codes[rows].tolist()]


def csv_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows as text: an apostrophe goes before what would be a formula.

    >>> print(csv_text("=1+1"), csv_text("-2.5"), csv_text("a,b"))
    '=1+1 -2.5 "a,b"
    """
    text = _inert(text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def tab_text(text: str) -> str:
    """A cell of SEG or BED. They have no quoting, and may be split at any white space or commented by #."""
    return _inert(re.sub(r'^#|[\s"\x00-\x1f]', "_", text)) or "_"


def _inert(text: str) -> str:
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub("'", text)


def table_bytes(header: Sequence[str], columns: Sequence[Column], length: int, separator: str = ",") -> bytes:
    """`length` rows in UTF-8, under `header` unless that is empty."""
    parts = [_encoded([separator.join(header)])] if header else []
    step = max(_CELLS_AT_ONCE // len(columns), 1)
    for start in range(0, length, step):
        cells = [column(slice(start, start + step)) for column in columns]
        parts.append(_encoded(map(separator.join, zip(*cells, strict=True))))
    return b"".join(parts)


def _encoded(lines: Iterable[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode("utf-8", "replace")
