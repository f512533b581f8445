"""The program that `workbooks` starts to write a workbook's sheets out as text.

Calamine allocates a sheet's whole rectangle before its size can be asked, and aborts the process if it
cannot. So it runs apart from the server, with limited memory. This file imports nothing of the explorer,
so that it starts quickly. Requests and answers are pickles on the standard streams.
"""

import contextlib
import csv
import io
import pickle
import sys
from datetime import date, datetime, time
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# Stands for the result of a formula that gives "", which calamine cannot tell from no cell at all.
EMPTY_RESULT = "\u2060"
_DAY_ZERO, _MARCH_1900 = datetime(1899, 12, 31), datetime(1900, 3, 1)


def main() -> None:
    """Answer a workbook with its sheets' names and visibility, and then each name with `_sheet`."""
    data, mark, most_rows, most_cells, most_bytes, memory = pickle.load(sys.stdin.buffer)
    if sys.platform != "win32":
        import resource

        # macOS refuses a limit on memory.
        for kind, limit in (resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, memory):
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(kind, (limit, limit))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        sys.exit("password")
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    _answer({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets})
    while True:
        sheet = book.get_sheet_by_name(pickle.load(sys.stdin.buffer))
        _answer(_sheet(sheet, mark, most_rows, most_cells, most_bytes))


def _answer(answer: object) -> None:
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _sheet(sheet: Any, mark: str, most_rows: int, most_cells: int, most_bytes: int) -> tuple[Any, ...]:
    """Its height, width and characters, whether two rows hold numbers, and its text if within the limits."""
    height, width = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
    if not height or height > most_rows or height * width > most_cells:
        return height, width, 0, False, b""
    rows = sheet.to_python(skip_empty_area=False)
    # One long shared string can stand in any number of cells.
    characters = sum(len(cell) for row in rows for cell in row if type(cell) is str)
    if characters > most_bytes:
        return height, width, characters, False, b""
    while rows and all(cell in ("", EMPTY_RESULT) for cell in rows[-1]):
        rows.pop()
    numeric = (row for row in rows if any(type(cell) in (int, float) for cell in row))
    has_numbers = bool(next(numeric, None) and next(numeric, None))
    columns = [[_spell(cell, mark) for cell in _past_a_day(column)] for column in zip(*rows, strict=True)]
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        cells if row.count("") < width else ()
        for row, cells in zip(rows, zip(*columns, strict=True), strict=True)
    )
    return height, width, characters, has_numbers, text.getvalue().encode()


def _past_a_day(column: tuple[Any, ...]) -> tuple[Any, ...]:
    """Under a format such as h:mm, times from 24 hours on arrive as dates early in 1900."""
    if time not in set(map(type, column)):
        return column
    stamps = [datetime.combine(cell, time()) if type(cell) is date else cell for cell in column]
    return tuple(c - _DAY_ZERO if type(c) is datetime and c < _MARCH_1900 else c for c in stamps)


def _spell(cell: Any, mark: str) -> str:
    if type(cell) is float:
        text = repr(cell).removesuffix(".0")
        # With an exponent, 1.234 cannot be taken for a thousand and more.
        return (text + "e0" if text[-4:-3] == "." and "e" not in text else text).replace(".", mark)
    return "" if cell == EMPTY_RESULT else " ".join(str(cell).split())


if __name__ == "__main__":
    main()
