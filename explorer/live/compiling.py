"""Notices when numba really compiles, as opposed to loading its cache, so that the wait is explained."""

import contextlib
import functools
import sys
import threading
from collections.abc import Callable, Iterator

from numba.core import event

MESSAGE = "Compiling the solvers. This happens once; later starts skip it."

_thread = threading.local()


@contextlib.contextmanager
def reported(report: Callable[[bool], None]) -> Iterator[None]:
    """Call ``report(True)`` when this thread starts to compile, and ``report(False)`` when it is done."""
    _listen()
    _thread.report, _thread.depth = report, 0
    try:
        yield
    finally:
        del _thread.report


class _Listener(event.Listener):
    def on_start(self, _: event.Event) -> None:
        self._count(+1)

    def on_end(self, _: event.Event) -> None:
        self._count(-1)

    def _count(self, change: int) -> None:
        if hasattr(_thread, "report"):
            _announce()
            before, _thread.depth = _thread.depth, _thread.depth + change
            if 0 in (before, _thread.depth):
                _thread.report(_thread.depth > 0)


@functools.cache
def _listen() -> None:
    event.register("numba:compile", _Listener())


@functools.cache
def _announce() -> None:
    print(f"Pathwise: {MESSAGE}", file=sys.stderr, flush=True)
