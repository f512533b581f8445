"""Whether a genome's positions count from 0 or from 1."""

from typing import TYPE_CHECKING

import numpy as np

from explorer.files.tables.table import Table

if TYPE_CHECKING:
    from explorer.files.tables.signals import SignalRoles


def find_origin(
    table: Table, roles: "SignalRoles", starts: np.ndarray, ends: np.ndarray | None, notes: list[str]
) -> int | None:
    """The origin that the format or the user gives, or else the one that neighbouring bins show."""
    if table.roles and roles.position == table.roles.end:
        return 1  # In either convention, an end is the number of the bin's last base counted from 1.
    if table.origin is not None or ends is None or not roles.chromosome:
        return table.origin
    gaps = starts[1:] - ends[:-1]
    if (gaps == 1).sum() > (gaps == 0).sum() and starts.min() >= 1:
        notes.append(
            "Counted bases from 1, as bins start one after the last one's end. --origin 0 overrules."
        )
        return 1
    if not (gaps == 0).any() and starts.min() >= 1:
        notes.append("Counted bases from 0, as in BED. If the file counts from 1, give --origin 1.")
    return 0
