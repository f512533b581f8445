"""Separating a text table's rows of data from its titles, comments, totals and footnotes."""

import re
from dataclasses import dataclass

import numpy as np

from explorer.files.tables.layout import COMMENT, DELIMITERS, Layout, find_layout, shape, split
from explorer.files.tables.records import Records, find_records
from explorer.files.tables.sizes import check_size
from explorer.files.tables.wording import at_lines, count, quote

_TOTALS = rb"(?i:(?:grand |sub-?)?totals?|sum|summe|gesamt|mean|average)"
_NO_ROWS = "The file has no rows of data."


@dataclass(frozen=True)
class Body:
    """The rows of data as `text`, with each one's line in the file and a `sample` of them in cells.

    `aliases` has each column's cells in a header of several rows.
    """

    text: bytes
    lines: np.ndarray
    names: list[str] | None
    width: int
    widest: int
    sample: list[list[str]]
    notes: list[str]
    aliases: list[tuple[str, ...]]


def find_body(text: bytes, delimiter: str, header: str) -> Body:
    records = find_records(text, delimiter)
    mark = re.escape(delimiter.encode())
    blank = records.matching(rb'[ \t"' + mark + rb"]*+\n")
    if (records.widths == 1).all():
        blank &= ~records.matching(b'""\n')  # How pandas writes a lone missing value.
    comment = records.matching(rb' *"?(?:' + COMMENT.pattern.encode() + b")")
    keep = ~blank & ~comment
    if not keep.any():
        raise ValueError(_NO_ROWS)
    check_size(1, int(records.widths[keep].max()))
    opening = np.flatnonzero(keep)[: int(np.clip(200_000 // records.widths[keep].max(), 12, 300))]
    rows = [split(records[i], delimiter) for i in opening]
    layout = find_layout(rows, header)
    if layout.first >= len(rows):
        raise ValueError(f"The file has no rows of data, only {quote(records[opening[-1]])}.")
    start, names, notes = opening[layout.first], layout.names, []

    def skip(mask: np.ndarray, noun: str, where: str = "") -> None:
        if mask.any():
            notes.append(f"Skipped {count(mask.sum(), noun)}{where} ({at_lines(records.lines[mask])}).")
            keep[mask] = False

    if layout.header is not None:
        keep[opening[layout.header]] = False
    elif header != "no" and start and comment[start - 1]:
        names = _commented_names(records[start - 1], delimiter, layout.width)
        comment[start - 1] = names is None
    levels = [rows[i] for i in layout.levels]
    aliases = [tuple({row[j] for row in levels} - {""}) for j in range(layout.width)]
    if levels and names != levels[-1]:
        keep[opening[list(layout.levels)]] = False
        notes.append(f"Took the names from {at_lines(records.lines[opening[list(layout.levels)]])}.")
    if layout.header is not None and "v" in shape(names or []):
        notes.append(
            f"Took line {records.lines[opening[layout.header]]} for names, although it holds numbers."
        )
    skip(keep & (np.arange(keep.size) < start), "line", " above the table")
    skip(comment, "comment line")
    skip(blank, "blank line")
    if layout.header is not None and (names_line := records[opening[layout.header]]).count(delimiter) < 500:
        skip(keep & records.matching(re.escape(names_line.encode()) + b"\n"), "repeated header")
    sample = rows[layout.first :]
    skip(_totals(records, keep, mark, sample), "line", " of totals")
    skip(_footer(records, keep, delimiter, layout, sample), "line", " below the table")
    if not keep.any():
        raise ValueError(_NO_ROWS)
    widest = max(layout.width, int(records.widths[keep].max()))
    check_size(int(keep.sum()), widest)
    if layout.header is not None:
        notes += _unnamed_fields(records, opening[layout.header], delimiter, sample)
    notes += _ragged(records, keep, delimiter, layout.width, names)
    sample = [row for i, row in zip(opening, rows, strict=True) if keep[i]]
    return Body(
        records.joined(keep), records.lines[keep], names, layout.width, widest, sample, notes, aliases
    )


def _commented_names(line: str, delimiter: str, width: int) -> list[str] | None:
    """Names written as a comment, as by `numpy.savetxt` and in BED files."""
    names = split(line.lstrip("#% ") or "#", delimiter)
    fits = len(names) == width and "v" not in shape(names) and line.lstrip().startswith(("#", "%"))
    return names if fits and (width > 1 or " " not in names[0]) else None


def _totals(records: Records, keep: np.ndarray, mark: bytes, sample: list[list[str]]) -> np.ndarray:
    totals = keep & records.matching(rb'[ "' + mark + rb"]*+" + _TOTALS + rb'[ :"]*' + mark)
    # Among labels, "mean" or "total" can be one more label, unless such rows only close the table.
    firsts = shape([row[0] for row in sample])
    if totals.any() and firsts.count("w") > len(firsts) / 2:
        others = np.flatnonzero(keep & ~totals)
        if not others.size or totals[: others[-1]].any():
            return totals & records.matching(rb'[ "]*(?i:sub-?|grand )(?i:total)')
    return totals


def _footer(
    records: Records, keep: np.ndarray, delimiter: str, layout: Layout, sample: list[list[str]]
) -> np.ndarray:
    """The closing lines that hold words where the table has values."""
    footer = np.zeros_like(keep)
    if not any("v" in shape(row) for row in sample):
        return footer
    labelled = sum(shape(row).startswith("w") for row in sample) > len(sample) / 2
    for i in np.flatnonzero(keep)[:-31:-1]:
        cells = split(records[i], delimiter)
        letters = shape(cells)
        prose = " " in cells[0] or ":" in cells[0]
        if layout.width == 1:
            is_note = letters == "w" and prose
        elif len(cells) == layout.width:
            is_note = letters.startswith("w") and "v" not in letters and (not labelled or ":" in cells[0])
        else:
            is_note = letters.startswith("w") and ("v" not in letters or not labelled)
        if not is_note:
            break
        footer[i] = True
    return footer


def _unnamed_fields(records: Records, header: int, delimiter: str, sample: list[list[str]]) -> list[str]:
    named = int(records.widths[header])
    extra = [cell for row in sample for cell in row[named:] if cell]
    if 2 * len(extra) <= len(sample):
        return []
    mismatch = f"Line {records.lines[header]} has {count(named, 'name')}, but the rows have more fields"
    if delimiter == "," and all(row[0].isdigit() for row in sample) and all(map(str.isdigit, extra)):
        raise ValueError(f"{mismatch}. If numbers hold commas, put them in quotation marks.")
    return [f"{mismatch}. Check that each name is above its column."]


def _ragged(
    records: Records, keep: np.ndarray, delimiter: str, width: int, names: list[str] | None
) -> list[str]:
    for i in np.flatnonzero(keep & (records.widths > width)):
        if any(split(records[i], delimiter)[width:]):
            raise ValueError(
                f"Line {records.lines[i]} has {records.widths[i]} fields, but the table has {width} "
                f"(split at {DELIMITERS[delimiter]}): {quote(records[i])}."
            )
    while names and width > 1 and not names[width - 1]:
        width -= 1
    short = records.lines[keep & (records.widths < width)]
    if not short.size:
        return []
    return [f"Filled up {count(short.size, 'short row')} with missing values at the end ({at_lines(short)})."]
