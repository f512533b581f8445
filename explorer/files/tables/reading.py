"""Detects a table's format from its content, and calls that format's reader."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import replace

from explorer.files import limits
from explorer.files.tables.arrays import read_npy
from explorer.files.tables.decoding import decode
from explorer.files.tables.missing_codes import with_missing_codes
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.sizes import check_bytes
from explorer.files.tables.table import Table

_NOT_TABLES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II[*+]\0|MM\0[*+]|RIFF....WEBP|BM....\0\0\0\0": "an image",
    rb"%PDF-": "a PDF",
    rb"PAR1.*\0": "a Parquet file",
    rb"\x89HDF": "an HDF5 file",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": "an unusual archive",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\{\\rtf": "rich text",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|svg|table)": "HTML or XML",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': "JSON",
}


def read_table(data: bytes, name: str, options: ReadOptions = ReadOptions()) -> Table:  # noqa: B008
    r"""Read delimited text, WIG, a workbook or npy, each also gzipped or alone in a zip.

    Raises `Ambiguous` if the file cannot settle how it is to be read. With more than two columns, a doubt
    about one of them waits in `Column.doubt` until that column is used.

    >>> table = read_table(b"Prices\nday;price\n31.01.2024;1.234,5\n01.02.2024;n/a\n", "prices.csv")
    >>> table.preview()
    [['2024-01-31', '1234.5'], ['2024-02-01', '']]
    >>> table.description
    'UTF-8, semicolons, decimal commas'
    """
    check_bytes(len(data), "The file")
    table = _read(data, name, options, unpackings=2)
    table = with_missing_codes(table, options)
    if len(table.columns) <= 2:
        for column in table.columns:
            if column.doubt:
                raise column.doubt
    return table


def _read(data: bytes, name: str, options: ReadOptions, unpackings: int) -> Table:
    # Imported late because pandas takes longer to load than most commands take to run.
    from explorer.files.tables.delimited import read_delimited
    from explorer.files.tables.formats_wig import is_wig, read_wig
    from explorer.files.tables.workbooks import read_workbook

    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(data, name, options)
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, name)
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
        if not unpackings:
            raise ValueError("The file is an archive within archives. Unpack it first.")
        packing = "zip" if data.startswith(b"PK") else "gzip"
        inner = _unzip(data) if packing == "zip" else _gunzip(data)
        if inner is None:
            return read_workbook(data, name, options)
        table = _read(inner, name, options, unpackings - 1)
        return replace(table, description=f"{packing}, {table.description}")
    for signature, kind in _NOT_TABLES.items():
        if re.match(signature, data[:512], re.DOTALL):
            raise ValueError(f"The file is {kind}, not a table. Tables are CSV, TSV, text, workbooks or npy.")
    text, encoding, notes = decode(data, options.encoding)
    table = (read_wig if is_wig(text) else read_delimited)(text, name, options)
    return replace(table, description=f"{encoding}, {table.description}", notes=(*notes, *table.notes))


def _gunzip(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            inner = file.read(limits.MOST_BYTES + 1)
    except (EOFError, OSError, zlib.error):
        raise ValueError("The gzip file is truncated or damaged.") from None
    check_bytes(len(inner), "Unpacked, the file")
    return inner


def _unzip(data: bytes) -> bytes | None:
    """The archive's only file, or None if it is a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = [f for f in archive.infolist() if not f.is_dir() and "__MACOSX" not in f.filename]
            check_bytes(sum(file.file_size for file in files), "Unpacked, the file")
            # zipfile stops at a member's stated size only for these two methods.
            if any(f.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for f in files):
                raise ValueError("The zip file uses an unusual compression. Unpack it first.")
            if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
                return None
            if len(files) != 1:
                raise ValueError("The file is neither a workbook nor a zip of one table.")
            with archive.open(files[0]) as file:
                return file.read(files[0].file_size)
    except (zipfile.BadZipFile, EOFError, OSError, RuntimeError, zlib.error):
        raise ValueError("The workbook or zip file is truncated, damaged or password-protected.") from None
