"""What `segment` and `regress` share: a table in, a table out, and a word on the certificate."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from explorer.commands.support import STREAM, check_output, note, read_bytes, write_atomically
from explorer.files.tables import ReadOptions, Table, read_table

NOT_CONVERGED = 1
_SAME_KIND = {"": "csv", ".txt": "csv", ".bg": "bedgraph", ".bdg": "bedgraph"}


def add_files(parser: argparse.ArgumentParser) -> None:
    """Add FILE, --output and the reader's options."""
    parser.add_argument(
        "file", metavar="FILE", help="a text table, workbook, npy or genome format; - is standard input"
    )
    parser.add_argument("-o", "--output", metavar="F", default=STREAM, help="write here, not to stdout")
    group = parser.add_argument_group("reading the file (each is detected unless given)")
    for flag, choices, text in [
        ("--date-order", ["dmy", "mdy"], "whether the day or the month is first"),
        ("--decimal", ["point", "comma"], "the decimal mark"),
        ("--header", ["yes", "no"], "whether a row names the columns"),
        ("--origin", ["0", "1"], "the number of a chromosome's first base"),
    ]:
        group.add_argument(flag, type=str.lower, choices=["auto", *choices], default="auto", help=text)
    group.add_argument("--encoding", metavar="E", default="auto", help="such as utf-8, cp1252 or shift_jis")
    group.add_argument("--sheet", metavar="S", default="auto", help="a workbook's sheet: a name, or from 1")
    codes = "codes that stand for a missing value, such as -999"
    group.add_argument("--na", metavar="VALUE", nargs="+", action="extend", default=[], help=codes)


def load(options: argparse.Namespace) -> Table:
    """The table in FILE, once it is clear that the result has somewhere to go."""
    if options.output != STREAM:
        check_output(options.output, [options.file])
    reading = ReadOptions(
        date_order=options.date_order,
        decimal=options.decimal,
        header=options.header,
        encoding=options.encoding,
        sheet=options.sheet,
        na=" ".join(options.na),
        origin=options.origin,
    )
    name = "standard input" if options.file == STREAM else Path(options.file).name
    return read_table(read_bytes(options.file), name, reading)


def output_kind(path: str, kinds: Iterable[str] = ("csv",)) -> str:
    """The one of `kinds` that the ending of `path` asks for. A name that implies no format gets CSV."""
    suffix = Path(path).suffix
    kind = _SAME_KIND.get(suffix.lower(), suffix.lower()[1:])
    if kind not in kinds:
        endings = ", ".join(f".{known}" for known in kinds)
        raise ValueError(f"cannot write a {suffix} file: end “{Path(path).name}” in {endings} or .txt")
    return kind


def tell(notes: Iterable[str]) -> None:
    """Say each of `notes` once."""
    for text in dict.fromkeys(notes):
        note(text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def deliver(options: argparse.Namespace, data: bytes, fit: Any) -> int:
    """Write the result, and return the exit status that `fit` earns. None has nothing to certify."""
    if options.output == STREAM:
        rest = memoryview(data)
        while rest:  # unbuffered, a pipe may take only a part
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
    else:
        write_atomically(options.output, data, [options.file])
    if fit is None or fit.converged:
        return 0
    note(f"Not converged: the relative gap is {fit.gap:.2g}, and the tolerance is {fit.tol:.2g}.")
    return NOT_CONVERGED
