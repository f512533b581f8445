"""What a genome file declares outside its table: header blocks, track lines and IGV's directives."""

import re
from dataclasses import dataclass

import numpy as np

from explorer.files.tables.table import Column, unique_names

_SAM_HEADER = re.compile(rb"(?:@(?:HD|SQ|RG|PG|CO)\t.*\n)++")
_ILLUMINA_HEADER = re.compile(rb"\[Header\].*\n(?:(?!\[Data\]).*\n)*+\[Data\].*\n")
_OPENING_COMMENTS = re.compile(rb"(?:(?:#|track[ \t]|browser[ \t]).*\n|\n)*+")
_TRACK = re.compile(rb"\ntrack(?:[ \t]+(\w+=.*))?(?=\n)")
_SETTING = re.compile(r"""(\w+)=(?:"([^"]*)"|'([^']*)'|(\S*))""")


@dataclass(frozen=True)
class Declared:
    """`columns` has the settings of IGV's ``#columns``, and `tracks` each track line's number and name."""

    origin: int | None
    columns: dict[str, str]
    tracks: list[tuple[int, str]]


def settings(line: str) -> dict[str, str]:
    """
    >>> settings('track name="a b" coords=1')
    {'name': 'a b', 'coords': '1'}
    """
    return {key.lower(): "".join(value) for key, *value in _SETTING.findall(line)}


def read_declarations(text: bytes) -> tuple[bytes, Declared]:
    """The text with its header block turned into comments, so that lines keep their numbers."""
    origin, columns = None, dict[str, str]()
    if block := _SAM_HEADER.match(text) or _ILLUMINA_HEADER.match(text):
        text, origin = b"#\n" * block[0].count(b"\n") + text[block.end() :], 1
    opening = _OPENING_COMMENTS.match(text)
    assert opening is not None
    for line in opening[0].decode().split("\n"):
        if line.startswith(("track", "#track", "#coords", "#columns")):
            found = settings(line)
            origin = int(found["coords"]) if found.get("coords") in ("0", "1") else origin
            columns = found if line.startswith("#columns") else columns
    return text, Declared(origin, columns, _tracks(text))


def _tracks(text: bytes) -> list[tuple[int, str]]:
    if not (text.startswith(b"track") or b"\ntrack" in text):
        return []
    text, tracks, line, counted = b"\n" + text, [], 0, 0
    for track in _TRACK.finditer(text):
        line += text.count(b"\n", counted, track.start() + 1)
        counted = track.start() + 1
        tracks.append((line, settings((track[1] or b"").decode()).get("name", "")))
    return tracks


def track_column(declared: Declared, lines: np.ndarray, chromosomes: np.ndarray) -> Column | None:
    """The track of each row, if there are several.

    Tracks of one name that share no chromosome are one track, as in files that were joined end to end.
    """
    edges = [0, *np.searchsorted(lines, [line for line, _ in declared.tracks]).tolist(), lines.size]
    titles = ["", *(name for _, name in declared.tracks)]
    names: list[str] = []
    latest: dict[str, tuple[int, set[str]]] = {}
    codes = np.zeros(lines.size, int)
    for title, start, stop in zip(titles, edges, edges[1:], strict=False):
        if start == stop:
            continue
        covered = set(chromosomes[start:stop])
        if title not in latest or latest[title][1] & covered:
            latest[title] = len(names), set()
            names.append(title or f"track {len(names) + 1}")
        codes[start:stop], seen = latest[title]
        seen |= covered
    return Column("track", "text", np.array(unique_names(names), object)[codes]) if len(names) > 1 else None
