"""Excel workbooks. A sheet is written out as text, so that the same rules find its table."""

import csv
import io
import re
import zipfile
import zlib
from dataclasses import replace
from typing import Any

import openpyxl

from explorer.files.tables.delimited import read_delimited
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.sizes import check_bytes, check_size
from explorer.files.tables.table import Table, fold
from explorer.files.tables.wording import count, listing, quote

_UNSAVED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_DAMAGED = "The xlsx file is truncated or damaged."


def read_workbook(data: bytes, name: str, options: ReadOptions) -> Table:
    """The chosen sheet, or else the first that holds a table of numbers."""
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    except Exception:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise ValueError(_DAMAGED) from None
    try:
        titles = tuple(sheet.title for sheet in book.worksheets)
        for sheet in _candidates(book.worksheets, options.sheet):
            rows = _rows(sheet)
            if options.sheet != "auto" or sum(any(type(c) in (int, float) for c in row) for row in rows) > 1:
                break
        else:
            filled = ((s, found) for s in book.worksheets if any(found := _rows(s)))
            sheet, rows = next(filled, (None, []))
    finally:
        book.close()
    if not any(rows):
        raise ValueError(f"The sheet {quote(sheet.title)} is empty." if sheet else "The workbook is empty.")
    table = read_delimited(_as_text(rows, options.decimal), name, options, "\t")
    notes = [f"Read the sheet {quote(sheet.title)}, one of {len(titles)}."] if len(titles) > 1 else []
    if unsaved := _unsaved_formulas(data):
        notes.append(
            f"The workbook has {count(unsaved, 'formula')} without a saved result, read as missing. "
            "Open and save it in a spreadsheet program."
        )
    description = f"xlsx, sheet {quote(sheet.title)}{table.description.removeprefix('tabs')}"
    return replace(table, description=description, sheets=titles, notes=(*notes, *table.notes))


def _unsaved_formulas(data: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = [file for file in archive.infolist() if file.filename.startswith("xl/worksheets/")]
        try:
            return sum(len(_UNSAVED.findall(archive.open(file).read(file.file_size))) for file in sheets)
        except (zipfile.BadZipFile, zlib.error, EOFError):
            raise ValueError(_DAMAGED) from None


def _candidates(sheets: list[Any], wanted: str) -> list[Any]:
    if wanted == "auto":
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    found = [sheet for sheet in sheets if fold(sheet.title) == fold(wanted)]
    found += [sheet for i, sheet in enumerate(sheets, 1) if str(i) == wanted.strip()]
    if not found:
        raise ValueError(
            f"There is no sheet {quote(wanted)}. The sheets are {listing([s.title for s in sheets])}."
        )
    return found


def _rows(sheet: Any) -> list[tuple[Any, ...]]:
    # Some programs state a sheet's extent wrongly, which would cut rows off or pad them without end.
    sheet.reset_dimensions()
    rows: list[tuple[Any, ...]] = []
    source, width, characters = sheet.iter_rows(values_only=True), 1, 0
    while True:
        try:
            row = next(source, None)
        except Exception:
            raise ValueError(_DAMAGED) from None
        if row is None:
            return rows
        rows.append(tuple(row) if any(cell is not None for cell in row) else ())
        width = max(width, len(rows[-1]))
        check_size(len(rows), width)
        # One long shared string can stand in any number of cells.
        characters += sum(len(cell) for cell in row if isinstance(cell, str))
        check_bytes(characters, "The sheet's text")


def _as_text(rows: list[tuple[Any, ...]], decimal: str) -> bytes:
    def spell(cell: Any) -> str:
        if isinstance(cell, float):
            # With an exponent, 1.234 cannot be taken for a thousand and more.
            text = (
                repr(cell) if "e" in repr(cell) else f"{cell!r}e0" if repr(cell)[-4:-3] == "." else repr(cell)
            )
            return text.replace(".", ",") if decimal == "comma" else text
        return "" if cell is None else " ".join(str(cell).split())

    width, text = max(map(len, rows)), io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [*map(spell, row), *[""] * (width - len(row))] if row else [] for row in rows
    )
    return text.getvalue().encode()
