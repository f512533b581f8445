"""Text tables: CSV, TSV, the tabular genome formats, pasted cells and the like."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.files.tables.body import Body, find_body
from explorer.files.tables.cells import Cells, ColumnTypes
from explorer.files.tables.combining import combine_times
from explorer.files.tables.formats import BED, apply_format, find_format, format_by_ending
from explorer.files.tables.formats_bed import bed_delimiter
from explorer.files.tables.formats_header import read_declarations
from explorer.files.tables.headers import without_settings
from explorer.files.tables.layout import DELIMITERS, ONE_COLUMN, find_delimiter
from explorer.files.tables.numbers import MISSING, marks_shown, tidy
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.table import Column, Table, unique_names
from explorer.files.tables.wording import count

_MISSING_AS_WRITTEN = sorted({"NaN", *MISSING, *(word.upper() for word in MISSING)})
_PLAIN = re.compile(r"[-+0-9.,eE]*")
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
# Before 3.1, pandas' default parser can miss the last digit; from 3.1 it is exact and the option deprecated.
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
_MOST_NOTES = 12


def read_delimited(text: bytes, name: str, options: ReadOptions, delimiter: str | None = None) -> Table:
    """The table in UTF-8 `text`, whose lines end in a line feed."""
    if declared := re.match(rb'"?sep=([\t;|,])"?[\t;,]*(?=\n)', text):
        delimiter, text = declared[1].decode(), text[declared.end() :]
    elif listed := re.fullmatch(rb"\s*\[([^][]*+)\]\s*", text):
        text = b" ".join(listed[1].split())  # A list pasted from Python or JSON.
    text, declarations = read_declarations(text)
    if not delimiter and format_by_ending(name) is BED:
        delimiter = bed_delimiter(_opening(text))
    delimiter = delimiter or find_delimiter(_opening(text), options)
    body = find_body(_single_spaces(text) if delimiter == " " else text, delimiter, options.header)
    match = find_format(name, declarations, body.names, body.sample, body.width)
    if match and options.decimal == "auto" and not match.has_commas(body.sample):
        options = replace(options, decimal="point")
    shown = marks_shown(tidy([cell for row in body.sample for cell in row[:200]] or [""]))
    mark = options.decimal if options.decimal != "auto" else next(iter(shown)) if len(shown) == 1 else None
    texts, known = (match.texts, match.names) if match else (set(), [])
    fields = _fields(body, delimiter, mark, texts)
    given = body.names or (["value"] if body.width == 1 else [*known, *[""] * body.width])
    used = [j for j, field in enumerate(fields) if j < len(known) or given[j] or _holds_something(field)]
    if not used:
        raise ValueError("The file has no values: every cell is empty or missing.")
    names = unique_names(given[j] for j in used)
    types = ColumnTypes(options, delimiter, body.lines, mark, [f for f in fields if isinstance(f, Cells)])
    columns = [
        Column(title, "text", field.written())
        if isinstance(field := fields[j], Cells) and j in texts
        else types.column(title, field)
        for title, j in zip(names, used, strict=True)
    ]
    columns = [replace(c, aliases=body.aliases[j]) for c, j in zip(columns, used, strict=True)]
    notes = body.notes + types.notes[:_MOST_NOTES]
    if len(types.notes) > _MOST_NOTES:
        notes.append(f"There are {count(len(types.notes) - _MOST_NOTES, 'more such note')} on columns.")
    parts = [DELIMITERS[delimiter], *["decimal commas"] * (types.mark == "comma")]
    if body.names is None:
        parts.append("no header")
        columns = columns if match else _default_names(columns, notes)
    table = Table(name, tuple(columns), tuple(notes), ", ".join(parts))
    if match:
        return apply_format(table, match, declarations, body.lines, options)
    if format_by_ending(name):
        table = replace(
            table, notes=(*notes, "The rows do not have the format that the file's name implies.")
        )
    origin = declarations.origin if options.origin == "auto" else int(options.origin)
    return combine_times(without_settings(replace(table, origin=origin)))


def _opening(text: bytes) -> list[str]:
    """Some whole lines from the start, past any run of comments."""
    start = comments.end() if (comments := re.match(rb"(?:#.*\n|\n)++", text)) else 0
    stop = text.find(b"\n", start + 200_000)
    return text[start : stop if stop > 0 else None][:4_000_000].decode(errors="ignore").split("\n")[:300]


def _single_spaces(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _fields(body: Body, delimiter: str, mark: str | None, texts: set[int]) -> list[np.ndarray | Cells]:
    """Each column outside `texts` as floats, if pandas' parser can be trusted with it. The rest as text."""
    # pandas wants the first row to be the widest, so it gets a header.
    sep = "\x01" if delimiter == ONE_COLUMN else delimiter
    text = sep.join(map(str, range(body.widest))).encode() + b"\n" + body.text

    def parse(wanted: list[int], **how: object) -> dict[int, np.ndarray]:
        if not wanted:
            return {}
        try:
            frame = pd.read_csv(
                io.BytesIO(text),
                sep=sep,
                usecols=wanted if len(wanted) < body.widest else None,
                index_col=False,
                skipinitialspace=sep != " ",
                skip_blank_lines=False,
                keep_default_na=False,
                low_memory=False,
                **_EXACT_FLOATS,
                **how,
            )
        except (pd.errors.ParserError, OverflowError) as error:
            raise ValueError(f"The table cannot be read: {' '.join(str(error).split())}") from None
        if len(frame) != body.lines.size:
            raise ValueError("The table's quotation marks do not pair up, so its rows cannot be told apart.")
        return {int(j): series.to_numpy() for j, series in frame.items()}

    wordy = texts | {
        j
        for row in body.sample[:50]
        for j, cell in enumerate(row)
        if not _PLAIN.fullmatch(cell) and cell.lower() not in MISSING
    }
    commas = mark == "comma" and sep != ","
    quick = parse(
        [j for j in range(body.width) if j not in wordy],
        na_values=_MISSING_AS_WRITTEN,
        decimal="," if commas else ".",
    )
    # Until the decimal mark is known, "1.234" may be a thousand and more.
    trusted = "iuf" if commas or mark == "point" else "iu"
    numbers = {j: values.astype(float) for j, values in quick.items() if values.dtype.kind in trusted}
    del quick
    written = parse([j for j in range(body.width) if j not in numbers], dtype=object, na_filter=False)
    return [numbers[j] if j in numbers else Cells.of(written[j]) for j in range(body.width)]


def _holds_something(field: np.ndarray | Cells) -> bool:
    return any(field.distinct) if isinstance(field, Cells) else not np.isnan(field).all()


def _default_names(columns: list[Column], notes: list[str]) -> list[Column]:
    """Names for a table without a header, where its form suggests some."""
    kinds = [column.kind for column in columns]
    if (
        columns[0].values.size == 1
        and len(columns) > 1
        and set(kinds) == {"number"}
        and not any(c.doubt for c in columns)
    ):
        notes.append(f"Read the single row of {count(len(columns), 'number')} as a column.")
        return [Column("value", "number", np.concatenate([column.values for column in columns]))]
    if kinds == ["date", "number"]:
        return [replace(columns[0], name="date"), replace(columns[1], name="value")]
    return columns
