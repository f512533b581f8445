"""The division of a grid's pixels between threads."""

import itertools
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

T = TypeVar("T")


class Bands:
    """`count` consecutive ranges of `size` pixels. The caller's thread takes the first, `pool` the rest."""

    def __init__(self, size: int, count: int = 1, pool: Executor | None = None) -> None:
        self.cuts = [size * band // count // 16 * 16 for band in range(1, count)]
        self.ranges = list(itertools.pairwise([0, *self.cuts, size]))
        self._pool = pool

    def map(self, work: Callable[[int, int], T]) -> list[T]:
        """The result of ``work(start, stop)`` on each band."""
        if self._pool is None:
            return [work(*band) for band in self.ranges]
        others = [self._pool.submit(work, *band) for band in self.ranges[1:]]
        results = [work(*self.ranges[0])]
        for other, band in zip(others, self.ranges[1:], strict=True):
            # A band that has not begun found every core busy: do not wait for one.
            results.append(work(*band) if other.cancel() else other.result())
        return results
