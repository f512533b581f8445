"""Joining the results of several series into one file."""

import re
from collections.abc import Mapping

from explorer.files.cells import csv_text, tab_text

_CSV_ROW = re.compile(rb'(?:[^"\n]++|"[^"]*+")*+\n')


def combine(parts: Mapping[str, bytes], kind: str = "csv") -> bytes:
    r"""One file from each sample's own. CSV gains a first column, SEG has its IDs, and BED gets tracks.

    >>> combine({"a": b"start,end\n1,4\n", "b": b"start,end\n1,2\n3,4\n"}).decode().split()
    ['sample,start,end', 'a,1,4', 'b,1,2', 'b,3,4']
    """
    joined: list[bytes] = []
    for sample, data in parts.items():
        if kind == "csv":
            header, *rows = _CSV_ROW.findall(data)
            cell = csv_text(sample).encode("utf-8", "replace")
            joined += [b"sample," + header] * (not joined) + [cell + b"," + row for row in rows]
        elif kind == "seg":
            joined.append(data.partition(b"\n")[2] if joined else data)
        else:
            track = f'track name="{tab_text(sample)}"\n'.encode("utf-8", "replace")
            joined.append(data if data.startswith(b"track ") else track + data)
    return b"".join(joined)
