"""Pieces of the readers' notes and messages."""

from collections.abc import Sequence

import numpy as np


def count(n: int | np.integer, noun: str) -> str:
    """
    >>> count(1, "row"), count(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def quote(text: str) -> str:
    """Text from a file, short and on one line."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def listing(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(map(quote, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def at_lines(lines: Sequence[int] | np.ndarray) -> str:
    """
    >>> at_lines([4]), at_lines([4, 5, 8, 9])
    ('line 4', 'lines 4, 5, 8, …')
    """
    shown = ", ".join(str(line) for line in lines[:3])
    return f"line{'s' * (len(lines) > 1)} {shown}{', …' * (len(lines) > 3)}"
