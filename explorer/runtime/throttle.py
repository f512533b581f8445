"""Thins out the moves of a slider when many visitors are dragging at once."""

import threading
import time
from collections import deque
from collections.abc import Callable

from explorer.runtime.dispatcher import Dispatcher

_RECENT_SECONDS = 0.5
_SECONDS_A_VISITOR = 0.1
_REST_SECONDS = 0.09

_moves: deque[tuple[float, int]] = deque()
"""When a slider last moved, and on which `Dispatcher`."""
_moves_lock = threading.Lock()


def _others_dragging(dispatcher: Dispatcher, now: float) -> int:
    with _moves_lock:
        _moves.append((now, id(dispatcher)))
        while _moves[0][0] < now - _RECENT_SECONDS:
            _moves.popleft()
        return len({mover for _, mover in _moves}) - 1


class Throttle:
    """Calls `act` for every `request` of a lone visitor.

    While others are dragging too, it waits until the slider rests, or for a time that grows with their
    number. So the server's work stays bounded, and goes to the values on which people stop.
    """

    def __init__(self, dispatcher: Dispatcher, act: Callable[[], None]) -> None:
        self._dispatcher, self._act = dispatcher, act
        self._due = self._latest = 0.0
        self.pending = False

    def request(self) -> None:
        now = time.monotonic()
        delay = _others_dragging(self._dispatcher, now) * _SECONDS_A_VISITOR
        if not self.pending:
            self._latest = now + delay
        self._due = min(now + _REST_SECONDS, self._latest)
        if not self.pending:
            self.pending = True
            self._check()

    def cancel(self) -> None:
        self.pending = False

    def _check(self) -> None:
        if not self.pending:
            return
        if (wait := self._due - time.monotonic()) > 0:
            self._dispatcher.call_later(wait, self._check)
        else:
            self.pending = False
            self._act()
