"""WIG, the one genome format that is not a table: declarations, each followed by its values."""

import io
import re

import numpy as np

from explorer.files.tables.formats import WIG, Match, apply_format
from explorer.files.tables.formats_header import read_declarations, settings
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.sizes import check_size
from explorer.files.tables.table import Column, Table
from explorer.files.tables.wording import quote

_SKIPPED = rb"[ \t]*(?:(?:#|track\b|browser\b).*)?"
_OPENING = re.compile(rb"(?:" + _SKIPPED + rb"\n)*+[ \t]*(?:fixed|variable)Step[ \t]")
_DECLARATION = re.compile(rb"\n[ \t]*((?:fixed|variable)Step\b.*)")
_NOT_DATA = re.compile(rb"\n" + _SKIPPED + rb"(?=\n)")
_LARGEST_POSITION = 2**53  # Above it, floats skip whole numbers.


def is_wig(text: bytes) -> bool:
    return _OPENING.match(text) is not None


def read_wig(text: bytes, name: str, options: ReadOptions) -> Table:
    r"""A row for each value, with the first and last base that it covers.

    >>> read_wig(b"fixedStep chrom=1 start=11 step=10 span=5\n2\n3\n", "a.wig", ReadOptions()).preview()
    [['1', '11', '15', '2'], ['1', '21', '25', '3']]
    """
    check_size(text.count(b"\n") // 2)
    text, declared = read_declarations(text)
    origin = WIG.origin_in(declared, options)
    above, *parts = _DECLARATION.split(b"\n" + text.rstrip())
    line, blocks, chromosomes = above.count(b"\n") + 1, [], []
    for declaration, data in zip(parts[::2], parts[1::2], strict=True):
        chromosome, block = _block(declaration.decode(), data + b"\n", line)
        blocks.append(block)
        chromosomes.append(chromosome)
        line += data.count(b"\n") + 1
    lines, starts, spans, values = np.concatenate(blocks, axis=1)
    if not lines.size:
        raise ValueError("The WIG file has no values.")
    check_size(lines.size)
    columns = (
        Column("chromosome", "text", np.repeat(np.array(chromosomes, object), [b.shape[1] for b in blocks])),
        Column("start", "number", starts),
        Column("end", "number", starts + spans - origin),
        Column("value", "number", np.where(np.isfinite(values), values, np.nan)),
    )
    match = Match(WIG, [column.name for column in columns], {"chromosome": 0, "position": 1, "end": 2}, [3])
    return apply_format(Table(name, columns), match, declared, lines, options)


def _block(declaration: str, data: bytes, line: int) -> tuple[str, np.ndarray]:
    """A declaration's chromosome, and the line, start, span and value of each of its rows."""
    given, fixed = {"span": "1", "step": "1", **settings(declaration)}, declaration.startswith("fixed")

    def whole(key: str, least: int) -> int:
        number = given.get(key, "")
        if not (re.fullmatch(r"[0-9]{1,15}", number) and int(number) >= least):
            raise ValueError(
                f"Line {line} needs {key}= with a whole number from {least}: {quote(declaration)}."
            )
        return int(number)

    if not given.get("chrom"):
        raise ValueError(f"Line {line} names no chromosome with chrom=: {quote(declaration)}.")
    lines = np.arange(line + 1.0, line + data.count(b"\n"))
    if _NOT_DATA.search(data):
        rows = data.split(b"\n")[1:-1]
        kept = [i for i, row in enumerate(rows) if not _NOT_DATA.match(b"\n" + row + b"\n")]
        lines, data = lines[kept], b"\n".join([b"", *(rows[i] for i in kept), b""])
    numbers = _numbers(data[1:], lines, 1 if fixed else 2)
    starts = whole("start", 0) + whole("step", 1) * np.arange(float(lines.size)) if fixed else numbers[:, 0]
    if (wrong := ~((starts >= 0) & (starts < _LARGEST_POSITION) & (starts == np.floor(starts)))).any():
        raise ValueError(f"On line {lines[wrong][0]:.0f}, {starts[wrong][0]:g} is not the number of a base.")
    return given["chrom"], np.array([lines, starts, np.full(lines.size, whole("span", 1)), numbers[:, -1]])


def _numbers(data: bytes, lines: np.ndarray, width: int) -> np.ndarray:
    if not lines.size:
        return np.zeros((0, width))
    data = data.replace(b"NA\n", b"nan\n")
    if (numbers := _parsed(data, width)) is not None:
        return numbers
    rows = data.split(b"\n")
    low, high = 0, lines.size
    while high - low > 1:
        middle = (low + high) // 2
        fine = _parsed(b"\n".join(rows[low:middle]), width) is not None
        low, high = (middle, high) if fine else (low, middle)
    expected = (
        "one value, as after fixedStep" if width == 1 else "a position and a value, as after variableStep"
    )
    raise ValueError(f"Line {lines[low]:.0f} should hold {expected}, not {quote(rows[low].decode())}.")


def _parsed(data: bytes, width: int) -> np.ndarray | None:
    try:
        numbers = np.loadtxt(io.BytesIO(data), ndmin=2)
    except ValueError:
        return None
    return numbers if numbers.shape[1] == width else None
