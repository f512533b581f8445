"""Runs callbacks from worker threads on a visitor's event loop, the only place where a page may change."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable
from typing import Any

from bokeh.document import Document
from panel.io.state import set_curdoc

from explorer.runtime import render_queue


def on_event_loop(document: Document, callback: Callable[[], Any]) -> Callable[[], Awaitable[None]]:
    """`callback` as a coroutine, since Bokeh from 3.10 runs a document's plain callbacks on other threads."""

    async def run() -> None:
        with set_curdoc(document):
            callback()

    return run


class Dispatcher:
    """Runs callbacks on the event loop, under the document's lock, each at most once a turn.

    Until `attach` is called they wait for `settle`, which is how a state runs without a browser.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: dict[Callable[[], Any], None] = {}
        self._workers = 0
        self._document: Document | None = None
        self._event_loop: asyncio.AbstractEventLoop | None = None
        self._woken = False
        self._pause: object | None = None

    def attach(self, document: Document | None) -> None:
        """Run callbacks on `document`'s event loop from now on; None lets go of it. Call it on that loop."""
        with self._changed:
            self._document = document
            self._event_loop = None if document is None else asyncio.get_running_loop()
            self._wake()

    def call(self, callback: Callable[[], Any]) -> None:
        """Run `callback` soon. Safe from any thread."""
        with self._changed:
            self._waiting[callback] = None
            self._wake()
            self._changed.notify_all()

    def call_later(self, seconds: float, callback: Callable[[], Any]) -> None:
        """`call`, after a wait. Safe from any thread; without an event loop there is no wait."""
        if (event_loop := self._event_loop) is None:
            self.call(callback)
        else:
            event_loop.call_soon_threadsafe(event_loop.call_later, seconds, self.call, callback)

    def pause(self, seconds: float) -> Callable[[], None]:
        """Run no callback for `seconds`, or until the result is called. Call `pause` on the event loop."""
        self._pause = pause = object()

        def resume() -> None:
            with self._changed:
                if self._pause is pause:
                    self._pause = None
                    self._wake()

        asyncio.get_running_loop().call_later(seconds, resume)
        return resume

    def spawn(self, work: Callable[[], None]) -> None:
        """Run `work` on a thread of its own, which `settle` waits for."""

        def run() -> None:
            try:
                work()
            finally:
                with self._changed:
                    self._workers -= 1
                    self._changed.notify_all()

        with self._changed:
            self._workers += 1
        threading.Thread(target=run, name="pathwise-worker", daemon=True).start()

    def settle(self, timeout: float, until: Callable[[], bool] = lambda: False) -> bool:
        """Run callbacks here until all work is done or `until()` holds; False if `timeout` came first."""
        deadline = time.monotonic() + timeout
        while True:
            self._run_waiting()
            with self._changed:
                if until() or not (self._waiting or self._workers):
                    return True
                remaining = deadline - time.monotonic()
                if remaining <= 0:
                    return False
                if not self._waiting:
                    self._changed.wait(remaining)

    def _wake(self) -> None:
        if self._event_loop is not None and self._waiting and not (self._woken or self._pause):
            self._woken = True
            # A callback that another thread adds while the document is on hold can get lost.
            self._event_loop.call_soon_threadsafe(render_queue.enqueue, self._ask_for_lock)

    def _ask_for_lock(self) -> None:
        if (document := self._document) is not None:
            document.add_next_tick_callback(on_event_loop(document, self._turn))

    def _turn(self) -> None:
        if (document := self._document) is None:
            return
        # The hold keeps Panel's changes and Bokeh's in order; without it Panel sends its own separately.
        document.hold("combine")
        try:
            self._run_waiting()
        finally:
            document.unhold()
            with self._changed:
                self._woken = False
                self._wake()

    def _run_waiting(self) -> None:
        # Two rounds: the first publishes results to the state, the second draws them.
        for _ in range(2):
            for _ in range(len(self._waiting)):
                with self._changed:
                    if self._pause or not self._waiting:
                        return
                    callback = next(iter(self._waiting))
                    del self._waiting[callback]
                callback()
