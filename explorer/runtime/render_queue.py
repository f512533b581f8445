"""Lets visitors draw one at a time, so that the event loop reads every socket between any two.

Otherwise the moves of a whole class would queue unread behind the drawing of their earlier ones.
"""

import asyncio
from collections import deque
from collections.abc import Callable
from weakref import WeakKeyDictionary

_BETWEEN_TURNS_SECONDS = 0.002

_Queue = deque[Callable[[], None]]
_queues: WeakKeyDictionary[asyncio.AbstractEventLoop, _Queue] = WeakKeyDictionary()


def enqueue(turn: Callable[[], None]) -> None:
    """Call `turn` now, or after those that are waiting. Call it on the event loop."""
    queue = _queues.setdefault(asyncio.get_running_loop(), deque())
    queue.append(turn)
    if len(queue) == 1:
        _admit(queue)


def _admit(queue: _Queue) -> None:
    asyncio.get_running_loop().call_later(_BETWEEN_TURNS_SECONDS, _advance, queue)
    queue[0]()


def _advance(queue: _Queue) -> None:
    queue.popleft()
    if queue:
        _admit(queue)
