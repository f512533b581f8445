"""Background work in which the latest request wins."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from explorer.runtime import compiling
from explorer.runtime.dispatcher import Dispatcher
from solvers import Cancelled

_log = logging.getLogger(__name__)
_PROGRESS_SECONDS = 0.15

Monitor = Callable[[float | None], bool]


@dataclass(eq=False)
class JobHandle:
    """Lets a background job publish results, and see whether a newer job has `superseded` it."""

    _runner: "LatestJobRunner"
    _replaced: threading.Event = field(default_factory=threading.Event)
    cancelled: bool = False

    @property
    def superseded(self) -> bool:
        return self._replaced.is_set()

    def stop(self) -> bool:
        """`superseded`, for a solver that wants a function."""
        return self.superseded

    @contextlib.contextmanager
    def reporting(self, label: str) -> Iterator[Monitor]:
        """Shows progress during the block. The monitor takes the share done, and says whether to stop."""
        told = 0.0

        def monitor(share: float | None) -> bool:
            nonlocal told
            if time.monotonic() > told + _PROGRESS_SECONDS:
                told = time.monotonic()
                self.publish(progress=(label, share))
            return self.superseded

        monitor(None)
        try:
            yield monitor
        finally:
            self.publish(progress=None)

    def rest(self, seconds: float) -> None:
        """Wait for `seconds`, or until superseded."""
        self._replaced.wait(seconds)

    def publish(self, **values: Any) -> None:
        """Set parameters of the page's state, on the event loop.

        A superseded job may still publish, or a steady drag would show nothing until it ended.
        """
        self._runner._post(self, values)


Job = Callable[[JobHandle], None]


class LatestJobRunner:
    """Runs one job at a time on a thread that ends when idle. At most one job waits: the latest.

    `apply` receives what jobs publish, and also ``failure`` (a message) and ``compiling`` (a flag).
    """

    def __init__(self, dispatcher: Dispatcher, apply: Callable[..., Any]) -> None:
        self._dispatcher = dispatcher
        self._apply = apply
        self._lock = threading.Lock()
        self._running: JobHandle | None = None
        self._next: Job | None = None
        self._busy = False
        self._results: dict[str, Any] = {}

    def submit(self, job: Job) -> None:
        with self._lock:
            self._next = job
            if self._running:
                self._running._replaced.set()
            idle, self._busy = not self._busy, True
        if idle:
            self._dispatcher.spawn(self._work)

    def cancel(self) -> None:
        """Stop the running job and drop everything that it has published or will."""
        with self._lock:
            self._next = None
            self._results = {}
            if self._running:
                self._running.cancelled = True
                self._running._replaced.set()

    def _work(self) -> None:
        while True:
            with self._lock:
                job, self._next = self._next, None
                if job is None:
                    self._running, self._busy = None, False
                    return
                handle = self._running = JobHandle(self)
            try:
                with compiling.reported(self._report_compiling):
                    job(handle)
            except Cancelled:
                pass
            except MemoryError:
                handle.publish(failure="there is not enough memory")
            except Exception as error:
                if not isinstance(error, ValueError):
                    _log.exception("A background job failed")
                handle.publish(failure=str(error) or type(error).__name__)

    def _report_compiling(self, active: bool) -> None:
        self._dispatcher.call(lambda: self._apply(compiling=active))

    def _post(self, handle: JobHandle, values: dict[str, Any]) -> None:
        with self._lock:
            if handle.cancelled:
                return
            self._results.update(values)
        self._dispatcher.call(self._deliver)

    def _deliver(self) -> None:
        with self._lock:
            results, self._results = self._results, {}
        if results:
            self._apply(**results)
