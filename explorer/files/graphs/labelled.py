"""Tables whose cells may be names. The node 007 is not the number 7, and the node NA is not missing."""

import io
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.files.errors import Ambiguous
from explorer.files.tables import ReadOptions, Table, read_table
from explorer.files.tables.body import Body, find_body
from explorer.files.tables.decoding import decode
from explorer.files.tables.layout import COMMENT, DELIMITERS, ONE_COLUMN, find_delimiter, shape, split
from explorer.files.tables.missing_codes import with_missing_codes
from explorer.files.tables.reading import _NOT_TABLES, _gunzip, _unzip
from explorer.files.tables.sizes import check_bytes
from explorer.files.tables.table import unique_names

_NOT_TEXT = (b"PK\x03\x04", b"PK\x05\x06", b"\x93NUMPY", b"\x1f\x8b")
_DIGITS, _STAND_INS = b"0123456789", bytes(range(14, 24))


@dataclass(frozen=True, eq=False)
class LabelledTable:
    """A `table`, with the `texts` of its cells and its `header` as written, by column."""

    table: Table
    options: ReadOptions
    texts: dict[str, np.ndarray] = field(default_factory=dict)
    header: dict[str, str] = field(default_factory=dict)

    def labels(self, name: str) -> np.ndarray:
        """A column as text. In an array, a number is spelled in its shortest form."""
        column = self.table.column(name)
        if column.name not in self.texts:
            cells = column.values if column.written is None else column.written
            self.texts[column.name] = np.array([column.spell(cell) for cell in cells], dtype=object)
        return self.texts[column.name]


def read_labelled(data: bytes, name: str, options: ReadOptions = ReadOptions()) -> LabelledTable:  # noqa: B008
    r"""Read what `read_table` reads, but keep the cells' text and look for no genome format.

    >>> read_labelled(b"code,rate\n007,1.5\nNA,2\n", "rates.csv").labels("code").tolist()
    ['007', 'NA']
    """
    from explorer.files.tables.workbooks import read_sheet  # late, since it loads pandas

    check_bytes(len(data), "The file")
    plain = _gunzip(data) if data.startswith(b"\x1f\x8b") else data
    inner = _unzip(plain) if plain.startswith(b"PK\x03\x04") else plain
    if inner is None or inner.startswith(b"\xd0\xcf\x11\xe0"):
        sheet = read_sheet(inner or plain, options)
        labelled = _from_text(sheet.text, name, options, "\t")
        return replace(labelled, table=sheet.described(labelled.table))
    if inner.startswith(_NOT_TEXT) or any(re.match(kind, inner[:512], re.DOTALL) for kind in _NOT_TABLES):
        return LabelledTable(read_table(data, name, options), options)
    return _from_text(inner, name, options)


def _from_text(data: bytes, name: str, options: ReadOptions, delimiter: str = "") -> LabelledTable:
    from explorer.files.tables.cells import Cells, ColumnTypes  # late, since they load pandas

    text, encoding, notes = decode(data, "auto" if delimiter else options.encoding)
    body, delimiter = _body(text, options, delimiter)
    fields = [Cells.of(cells) for cells in _cells(body, delimiter)]
    given = body.names or (["value"] if body.width == 1 else [""] * body.width)
    used = {j: cells for j, cells in enumerate(fields) if given[j] or any(cells.distinct)}
    if not used:
        raise ValueError("The file has no values: every cell is empty.")
    named = dict(zip(unique_names(given[j] for j in used), used.values(), strict=True))
    mark = None if options.decimal == "auto" else options.decimal
    types = ColumnTypes(options, delimiter, body.lines, mark, fields)
    columns = tuple(types.column(title, cells) for title, cells in named.items())
    description = ", ".join([encoding, DELIMITERS[delimiter], *["no header"] * (body.names is None)])
    table = Table(name, columns, (*notes, *body.notes, *types.notes), description)
    texts = {
        title: np.array([unicodedata.normalize("NFC", cell) for cell in cells.distinct], object)[cells.codes]
        for title, cells in named.items()
    }
    header = {title: unicodedata.normalize("NFC", given[j]) for title, j in zip(named, used, strict=True)}
    return LabelledTable(with_missing_codes(table, options), options, texts, header)


def _body(text: bytes, options: ReadOptions, delimiter: str) -> tuple[Body, str]:
    """The rows of data, and their delimiter, which is found if it is not given."""
    declared = re.match(rb'"?sep=([\t;|,])"?[\t;,]*(?=\n)', text)
    text = text[declared.end() :] if declared else text
    start = comments.end() if (comments := re.match(rb"(?:#.*\n|\n)++", text)) else 0
    opening = text[start : start + 4_000_000].decode(errors="ignore").split("\n", 300)[:300]
    lines = [line for line in opening if line.strip() and not COMMENT.match(line.lstrip())]
    delimiter = declared[1].decode() if declared else delimiter or _delimiter(lines, options)
    if delimiter == " ":
        text = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]{2,}|\t", b" ", text))
    if 2 * sum("v" in shape(split(line, delimiter)) for line in lines) >= len(lines) - 1:
        return find_body(text, delimiter, options.header), delimiter
    # A table is sought where its numbers start. Among words, a node called 7 must not pass for that start.
    hidden = find_body(text.translate(bytes.maketrans(_DIGITS, _STAND_INS)), delimiter, options.header)
    shown = bytes.maketrans(_STAND_INS, _DIGITS)
    names = hidden.names and [name.encode().translate(shown).decode() for name in hidden.names]
    body = Body(
        hidden.text.translate(shown), hidden.lines, names, hidden.width, hidden.widest, [], hidden.notes, []
    )
    return body, delimiter


def _delimiter(lines: list[str], options: ReadOptions) -> str:
    """In a graph's table, lines such as "1,234", "1 234" and "Ada Bo" are two cells and not one."""
    with suppress(Ambiguous):
        if (found := find_delimiter(lines, options)) != ONE_COLUMN:
            return found
    marks = " " if options.decimal == "comma" else ", "
    even = (mark for mark in marks if all(len(split(line, mark)) > 1 for line in lines))
    return next(even, ONE_COLUMN)


def _cells(body: Body, delimiter: str) -> list[np.ndarray]:
    import pandas as pd

    mark = "\x01" if delimiter == ONE_COLUMN else delimiter
    header = mark.join(map(str, range(body.widest))).encode()  # pandas wants the first row to be the widest
    try:
        frame = pd.read_csv(
            io.BytesIO(header + b"\n" + body.text),
            sep=mark,
            dtype=object,
            na_filter=False,
            index_col=False,
            skipinitialspace=mark != " ",
            skip_blank_lines=False,
        )
    except pd.errors.ParserError as error:
        raise ValueError(f"The table cannot be read: {' '.join(str(error).split())}") from None
    if len(frame) != body.lines.size:
        raise ValueError("The table's quotation marks do not pair up, so its rows cannot be told apart.")
    return [frame[str(j)].to_numpy() for j in range(body.width)]
