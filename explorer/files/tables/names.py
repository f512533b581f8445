"""What the usual names of columns mean. Each pattern is for a whole `Column.key`."""

import re
from collections.abc import Iterable

from explorer.files.tables.table import Column

CHROMOSOME = "chr|chrom|chromosome|chrname|seqnames?|contig"
POSITION = "(chrom|bin|loc)?start(pos|position|bp)?|(physical)?(pos|position)(bp|kb|mb)?|maploc|bp|location|coordinate"
END = "(chrom|bin|loc)?(end|stop)(pos|position|bp)?"
AXIS = "x|t|time(s|ms|sec|stamp)?|date|year|jahr|day|seconds|wavelength(nm)?"
ROW = "index|idx|row|id|n|no|obs|unnamed0"
CLOCK = (
    "t|(unix|elapsed)?time(s|ms|sec|stamp)?|epoch|date|year|jahr|quarter|month|week|(week)?day|hour|minute"
)
SERIES = (
    "id|(sample|series|site|station|sensor|device|subject|patient|channel|track|ticker|symbol|country|variable)"
    "(id|name|code)?"
)
VALUE = (
    "log2.*|logr|lrr|.*log2?ratio|segmean",
    "values?|y|signal|response|ratio|score|close",
    "(avg|mean|average).*",
)
"""From the surest to the least sure."""


def is_named(column: Column, *patterns: str) -> bool:
    return any(re.fullmatch(pattern, column.key) for pattern in patterns)


def first_named(columns: Iterable[Column], pattern: str) -> Column | None:
    return next((column for column in columns if is_named(column, pattern)), None)


def numbered_alike(columns: list[Column]) -> bool:
    """Whether the file's names differ only by numbers or are single letters, as samples' names do."""
    stems = {re.sub(r"\d+|^[a-h]$", "0", column.key) for column in columns}
    return len(stems) == 1 and not any(column.unnamed for column in columns)
