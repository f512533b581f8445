"""What the usual names of columns mean. A pattern is for a whole `Column.key`, or a period's name."""

import re
from collections.abc import Iterable

from explorer.files.tables.table import Column

CHROMOSOME = "chr|chrom|chromosome|chrname|seqnames?|contig"
POSITION = (
    "(chrom|bin|loc)?start(pos|position|bp)?|(physical)?(pos|position)(bp|kb|mb)?|"
    "maploc|bp|location|coordinate"
)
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

YEAR = re.compile(r"(?i)(?:x|yr?|fy)?((?:1[5-9]|2[01])\d\d)(?: \[YR\d{4}\])?")
QUARTER = re.compile(r"(?i)(\d{4})[- ]?q([1-4])")
MONTH = re.compile(r"(?i)(\d{4})[-m](0[1-9]|1[0-2])")
DAY = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:[T ][\d:]+)?")
PERIODS = (YEAR, QUARTER, MONTH, DAY)


def is_named(column: Column, *patterns: str) -> bool:
    return any(re.fullmatch(pattern, column.key) for pattern in patterns)


def first_named(columns: Iterable[Column], pattern: str) -> Column | None:
    return next((column for column in columns if is_named(column, pattern)), None)


def numbered_alike(columns: list[Column]) -> bool:
    """Whether the file's names differ only by numbers or are single letters, as samples' names do."""
    stems = {re.sub(r"\d+|^[a-h]$", "0", column.key) for column in columns}
    return len(stems) == 1 and not any(column.unnamed for column in columns)
