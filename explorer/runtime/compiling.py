"""Notices when numba really compiles, as opposed to loading its cache, so that the wait is explained."""

import contextlib
import functools
import sys
import threading
from collections.abc import Callable, Iterator

from numba.core import event

MESSAGE = "Compiling the solvers. This happens once; later starts skip it."


class _Listener(event.Listener):
    """Numba compiles under one lock, so every job that is under way may be held up, and all are told."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.reports: list[Callable[[bool], None]] = []
        self.depth = 0

    def on_start(self, _: event.Event) -> None:
        self._count(+1)

    def on_end(self, _: event.Event) -> None:
        self._count(-1)

    def _count(self, change: int) -> None:
        with self.lock:
            before, self.depth = self.depth, max(self.depth + change, 0)
            if 0 in (before, self.depth):
                for report in self.reports:
                    _announce()
                    report(self.depth > 0)


_LISTENER = _Listener()
event.register("numba:compile", _LISTENER)


@contextlib.contextmanager
def reported(report: Callable[[bool], None]) -> Iterator[None]:
    """Inside the block, call ``report(True)`` when compiling starts, and ``report(False)`` when it ends."""
    with _LISTENER.lock:
        _LISTENER.reports.append(report)
        if _LISTENER.depth:
            report(True)
    try:
        yield
    finally:
        with _LISTENER.lock:
            _LISTENER.reports.remove(report)
            if _LISTENER.depth:
                report(False)


@functools.cache
def _announce() -> None:
    print(f"Pathwise: {MESSAGE}", file=sys.stderr, flush=True)
