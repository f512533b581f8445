"""A bounded history of a solver's states, filled a little ahead of the viewer."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from explorer.runtime.cache import footprint

MOST_BYTES = 128 * 2**20
MOST_FRAMES = 2000


@dataclass(frozen=True, eq=False)
class Frame:
    """One state: the `content` that its page draws, and what the player says about it."""

    content: Any
    phase: str
    distances: tuple[float, ...]
    """Relative distances of the objective from its optimum, one for each line of the plot."""
    log: tuple[str, ...] = ()
    last: bool = False


class FrameBuffer:
    """Holds frames `first` to `count` − 1. When it is full, half of them lie behind the `wanted` one.

    One thread at a time may call `advance`; any may read.
    """

    def __init__(self, frames: Callable[[], Iterator[Frame]], wanted: int) -> None:
        self.wanted = wanted
        self.search: Callable[[Frame], bool] | None = None
        """While this is set, `wanted` moves on until a frame meets it."""
        self.first = self.count = self.nbytes = 0
        self.finished = False
        self._make = frames
        self._source: Iterator[Frame] | None = None
        self._held: deque[tuple[Frame, int]] = deque()
        self._lock = threading.Lock()

    @property
    def needs_frames(self) -> bool:
        """Whether another frame would be kept."""
        return not self.finished and (not self._full or self._lagging)

    def advance(self) -> Frame:
        """Compute and keep one more frame."""
        self._source = self._source or self._make()
        frame = next(self._source)
        size = footprint(frame)
        with self._lock:
            while self._full and self._lagging:
                self.nbytes -= self._held.popleft()[1]
                self.first += 1
            self._held.append((frame, size))
            self.nbytes += size
            self.count += 1
            self.finished = frame.last
            if self.search is not None:
                found = frame.last or self.search(frame)
                self.wanted, self.search = (self.count - 1, None) if found else (self.count, self.search)
        return frame

    def up_to(self, index: int, most: int) -> list[Frame]:
        """At most `most` frames that end with frame `index`; none if that one is not held."""
        with self._lock:
            if not self.first <= index < self.count:
                return []
            stop = index - self.first + 1
            return [self._held[i][0] for i in range(max(stop - most, 0), stop)]

    @property
    def _full(self) -> bool:
        return self.nbytes >= MOST_BYTES or len(self._held) >= MOST_FRAMES

    @property
    def _lagging(self) -> bool:
        return self.first + len(self._held) // 2 < self.wanted
