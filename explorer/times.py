"""Writing out dates and elapsed times, both of which are kept as milliseconds."""

import numpy as np

SECOND, MINUTE, HOUR, DAY = 1000, 60_000, 3_600_000, 86_400_000


def spell_date(milliseconds: float) -> str:
    return str(np.datetime64(round(milliseconds), "ms")).removesuffix(".000").removesuffix("T00:00:00")


def spell_elapsed(milliseconds: float) -> str:
    """
    >>> spell_elapsed(25 * HOUR), spell_elapsed(-1500)
    ('25:00:00', '-0:00:01.500')
    """
    hours, rest = divmod(abs(round(milliseconds)), HOUR)
    sign = "-" * (round(milliseconds) < 0)
    return f"{sign}{hours}:{rest // MINUTE:02}:{rest % MINUTE / SECOND:06.3f}".removesuffix(".000")
