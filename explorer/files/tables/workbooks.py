"""Excel and OpenDocument workbooks. A sheet is written out as text, so that the same rules find its table."""

import contextlib
import io
import pickle
import re
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from explorer.files import limits
from explorer.files.tables import sheet_process
from explorer.files.tables.delimited import read_delimited
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.sizes import check_bytes, check_size, most_cells
from explorer.files.tables.table import Table, fold
from explorer.files.tables.wording import count, listing, quote

_NO_RESULT = re.compile(rb"(</f>|<f [^<>]*/>)(<v ?/>|<v></v>)?</c>")
_ERROR_TYPE = re.compile(rb' t="e"(?=[^<>]*>)')
_DAMAGED = "The file is truncated, damaged, password-protected or not a workbook."
# A cell takes at least 6 bytes in a file, and under 200 while it is read. The rest allows for empty cells.
_MEMORY_PER_BYTE, _SPARE_MEMORY = 40, 2**30


@dataclass(frozen=True)
class Sheet:
    """A sheet as tab-separated `text`, and what there is to say about its workbook."""

    text: bytes
    description: str
    titles: tuple[str, ...]
    notes: tuple[str, ...]

    def described(self, table: Table) -> Table:
        """The table that was read from `text`, as this sheet's."""
        description = self.description + table.description.partition("tabs")[2]
        return replace(table, description=description, sheets=self.titles, notes=(*self.notes, *table.notes))


def read_workbook(data: bytes, name: str, options: ReadOptions) -> Table:
    sheet = read_sheet(data, options)
    return sheet.described(read_delimited(sheet.text, name, options, "\t"))


def read_sheet(data: bytes, options: ReadOptions) -> Sheet:
    """The chosen sheet, or else the first that holds a table of numbers."""
    kind, data, unsaved = _unpacked(data) if data.startswith(b"PK") else ("xls", data, 0)
    mark = "," if options.decimal == "comma" else "."
    memory = _SPARE_MEMORY + _MEMORY_PER_BYTE * len(data)
    with _reader() as ask:
        sheets = ask((data, mark, limits.MOST_ROWS, most_cells(), limits.MOST_BYTES, memory))
        title, text = _choose(sheets, options.sheet, ask)
    notes = [f"Read the sheet {quote(title)}, one of {len(sheets)}."] if len(sheets) > 1 else []
    if unsaved:
        notes.append(
            f"The workbook has {count(unsaved, 'formula')} without a saved result, read as missing. "
            "Open and save it in a spreadsheet program."
        )
    return Sheet(text, f"{kind}, sheet {quote(title)}", tuple(sheets), tuple(notes))


def _unpacked(data: bytes) -> tuple[str, bytes, int]:
    """A zipped workbook's kind, a copy without compression, and how many formulas have no saved result.

    In the copy, no part can be longer than the size that was checked against the limit.
    """
    copy, unsaved = io.BytesIO(), 0
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as target:
            files = {file.filename: file for file in archive.infolist()}
            for path, file in files.items():
                with archive.open(file) as source:
                    part = source.read(file.file_size)
                if path.startswith("xl/worksheets/"):
                    part, lacking = _keep_results(part)
                    unsaved += lacking
                target.writestr(path, part)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        raise ValueError(_DAMAGED) from None
    return "xlsx" if "xl/workbook.xml" in files else "ODS", copy.getvalue(), unsaved


def _keep_results(sheet: bytes) -> tuple[bytes, int]:
    """Turn errors and results of "" into text, which calamine keeps. Also counts the unsaved formulas."""
    unsaved = 0

    def mark(match: re.Match[bytes]) -> bytes:
        nonlocal unsaved
        start = sheet.rfind(b"<c ", max(match.start() - 2**16, 0), match.start())
        if match[2] and b't="str"' in sheet[start : start + 100].partition(b">")[0]:
            return match[1] + f"<v>{sheet_process.EMPTY_RESULT}</v></c>".encode()
        unsaved += 1
        return match[0]

    marked = _NO_RESULT.sub(mark, sheet) if b"<f" in sheet else sheet
    return _ERROR_TYPE.sub(b' t="str"', marked), unsaved


@contextlib.contextmanager
def _reader() -> Iterator[Callable[[Any], Any]]:
    """Runs `sheet_process`, and gives a function that sends it a request and returns its answer."""
    # Without -P, this folder's numbers.py would hide the standard library's.
    command, pipe = [sys.executable, "-P", sheet_process.__file__], subprocess.PIPE
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors) as process,
    ):

        def ask(request: Any) -> Any:
            assert process.stdin and process.stdout
            try:
                pickle.dump(request, process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                with contextlib.suppress(OSError):
                    process.stdin.close()
                process.wait()
                errors.seek(0)
                raise ValueError(_cause(errors.read())) from None

        try:
            yield ask
        finally:
            process.kill()


def _cause(errors: bytes) -> str:
    if re.search(rb"memory allocation|MemoryError|capacity overflow|(?i:too large|cell limit)", errors):
        return "A sheet is too large to read. Delete any stray cells far from its table, or save it as CSV."
    return "The workbook is password-protected." if errors.strip() == b"password" else _DAMAGED


def _choose(sheets: dict[str, bool], wanted: str, ask: Callable[[str], Any]) -> tuple[str, bytes]:
    """A sheet's title and text. `sheets` says which are visible."""
    titles = sorted(sheets, key=lambda title: not sheets[title])
    if wanted != "auto":
        titles = [title for title in sheets if fold(title) == fold(wanted)]
        titles += [title for i, title in enumerate(sheets, 1) if str(i) == wanted.strip()]
        if not (titles := titles[:1]):
            raise ValueError(f"There is no sheet {quote(wanted)}. The sheets are {listing(list(sheets))}.")
    filled = None
    for title in titles:
        if filled and not sheets[title]:
            break
        height, width, characters, has_numbers, text = ask(title)
        check_size(height, width)
        check_bytes(characters, "The sheet's text")
        if has_numbers:
            return title, text
        filled = filled or ((title, text) if text.strip() else None)
    if not filled:
        raise ValueError(
            "The workbook is empty." if wanted == "auto" else f"The sheet {quote(title)} is empty."
        )
    return filled
