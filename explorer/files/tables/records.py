"""Where each record of a text table starts and how many fields it has, found without a Python loop."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.files.tables.sizes import check_cells, check_size


@dataclass(frozen=True)
class Records:
    """Record i is ``text[starts[i]:stops[i]]``, starts on line `lines[i]` and has `widths[i]` fields."""

    text: bytes
    starts: np.ndarray
    stops: np.ndarray
    lines: np.ndarray
    widths: np.ndarray

    def __getitem__(self, i: int | np.integer) -> str:
        return self.text[self.starts[i] : self.stops[i]].decode()

    @cached_property
    def _non_numeric_starts(self) -> np.ndarray:
        """The records that do not start as a number does. In most large files they are very few."""
        first = np.frombuffer(self.text, np.uint8)[self.starts]
        return np.flatnonzero(((first < ord("0")) | (first > ord("9"))) & (first != ord("-")))

    def matching(self, pattern: bytes) -> np.ndarray:
        """A mask of the records that start with `pattern`."""
        mask = np.zeros(self.starts.size, bool)
        if not re.match(rb"[0-9]|\\\\-", pattern) and (self._non_numeric_starts.size < mask.size / 8):
            match = re.compile(pattern).match
            mask[self._non_numeric_starts] = [
                bool(match(self.text, at)) for at in self.starts[self._non_numeric_starts].tolist()
            ]
            return mask
        found = np.fromiter((m.end() for m in re.finditer(b"\n(?=" + pattern + b")", self.text)), np.int64)
        at = np.searchsorted(self.starts, found).clip(max=mask.size - 1)
        mask[at[self.starts[at] == found]] = True
        return mask

    def joined(self, keep: np.ndarray) -> bytes:
        edges = np.flatnonzero(np.diff(keep, prepend=False, append=False))
        runs = zip(self.starts[edges[::2]].tolist(), self.stops[edges[1::2] - 1].tolist(), strict=True)
        return b"".join(self.text[start : stop + 1] for start, stop in runs)


def find_records(text: bytes, delimiter: str) -> Records:
    # A line end on both sides of every record spares the first and the last any special case.
    text = b"\n" + text.rstrip(b"\n") + b"\n"
    # Loose bounds, which allow for titles and blank lines but keep the indices below within memory.
    check_size(text.count(b"\n") // 3)
    check_cells(text.count(delimiter.encode()))
    codes = np.frombuffer(text, np.uint8)
    ends, marks = np.flatnonzero(codes == ord("\n")), np.flatnonzero(codes == ord(delimiter))
    lines = np.arange(1, ends.size + 1)
    if b'"' in text:
        quotes = _quotes(text, codes, delimiter)
        outside = np.searchsorted(quotes, ends) % 2 == 0
        ends, lines, marks = ends[outside], lines[outside], marks[np.searchsorted(quotes, marks) % 2 == 0]
    return Records(text, ends[:-1] + 1, ends[1:], lines[:-1], np.diff(np.searchsorted(marks, ends)) + 1)


def _quotes(text: bytes, codes: np.ndarray, delimiter: str) -> np.ndarray:
    """Where quoted stretches open and close, in turn."""
    quotes = np.flatnonzero(codes == ord('"'))
    borders = [ord(delimiter), ord("\n"), ord('"')]
    if quotes.size % 2 == 0 and np.isin([codes[quotes[::2] - 1], codes[quotes[1::2] + 1]], borders).all():
        return quotes
    # Some quote is an inch sign, is padded with spaces, or is never closed.
    mark = re.escape(delimiter.encode())
    spans: list[int] = []
    for match in re.finditer(rb"(?<=[\n" + mark + rb']) *+"((?:[^"]++|"")*+)("?)', text):
        if not match[2] or (b"\n" in match[1] and text[match.end()] not in (*borders, ord(" "))):
            line = text.count(b"\n", 0, match.start())
            raise ValueError(
                f"Line {line} opens a quotation mark that is never closed. Is the file truncated?"
            )
        spans += match.start(), match.end() - 1
    return np.array(spans, np.int64)
