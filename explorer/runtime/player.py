"""Plays a solver's states while it is still producing them."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import param

from explorer.runtime.frame_buffer import Frame, FrameBuffer
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import State, output

LOG_LINES = 40
MOST_CURVE_POINTS = 1000
_REPORT_SECONDS = 0.1


class _DistanceHistory:
    """The distances of a whole run, thinned as it grows. It outlasts the frames, and any replay."""

    def __init__(self) -> None:
        self.count, self.finished = 0, False
        self._kept: list[tuple[float, ...]] = []
        self._stride = 1

    def add(self, index: int, frame: Frame) -> None:
        if index < self.count:
            return
        self.count, self.finished = index + 1, frame.last
        if len(self._kept) >= MOST_CURVE_POINTS:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        if index % self._stride == 0 or frame.last:
            self._kept.append((index, *frame.distances))

    def progress(self) -> dict[str, Any]:
        return {"count": self.count, "finished": self.finished, "curve": tuple(self._kept)}


class Player(param.Parameterized):
    """It has no timer: while `playing`, the browser asks for the next frame once it has painted the last.

    While it is paused, the state's ``step`` holds its position, so that a link restores it.
    """

    frame: Frame | None = output("The frame at `position`.")
    position = param.Integer(0)
    count = param.Integer(0, doc="The number of states so far.")
    finished = param.Boolean(False, doc="Whether the solver has ended.")
    playing = param.Boolean(False)
    curve = param.Parameter((), doc="Rows of a state's index and its distances.")
    log = param.List([], doc="The latest events up to `position`, as [state, text].")

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._runner = state.runner(self._receive)
        self._frames: Callable[[], Iterator[Frame]] | None = None
        self._buffer: FrameBuffer | None = None
        self._history = _DistanceHistory()

    def load(
        self, frames: Callable[[], Iterator[Frame]], until: Callable[[Frame], bool] | None = None
    ) -> None:
        """Play ``frames()``, or pause at the first that meets `until`, or at the state's ``step``.

        They must be the same on every call, since a jump to before the history replays them.
        """
        self.unload()
        self._frames = frames
        self.playing = self._state.step is None and until is None
        self._go(0 if until else self._state.step or 0, until)

    def unload(self) -> None:
        self._runner.cancel()
        self._frames, self._buffer, self._history = None, None, _DistanceHistory()
        self.param.update(frame=None, position=0, count=0, finished=False, playing=False, curve=(), log=[])

    @property
    def idle(self) -> bool:
        """Whether nothing is loaded."""
        return self._frames is None

    def toggle(self) -> None:
        """Play or pause. At the end, play again from the start."""
        if self.playing:
            self.seek(self.position)
        elif self._frames is not None:
            self.playing, self._state.step = True, None
            self._go(0 if self._at_end else self.position)

    def tick(self, stride: int) -> None:
        """Move on while playing, but no further than the solver has come."""
        if self.playing:
            self._go(max(min(self.position + stride, self.count - 1), self.position + 1))

    def step(self, change: int) -> None:
        if self._buffer is not None:
            self.seek((self.position if self.playing else self._buffer.wanted) + change)

    def seek(self, position: int) -> None:
        """Pause at `position`."""
        self.playing = False
        self._go(position)

    @property
    def _at_end(self) -> bool:
        return self.finished and self.position == self.count - 1

    def _go(self, position: int, search: Callable[[Frame], bool] | None = None) -> None:
        if self._frames is None:
            return
        position = max(position, 0)
        if self._buffer is None or position < self._buffer.first:
            self._buffer = FrameBuffer(self._frames, position)
        buffer, history = self._buffer, self._history
        buffer.wanted, buffer.search = position, search
        self._show()
        if buffer.needs_frames:
            self._runner.submit(lambda handle: _fill(handle, buffer, history))

    def _receive(self, **values: Any) -> None:
        for name, value in values.items():
            setattr(self if name in self.param else self._state, name, value)
        self._show()

    def _show(self) -> None:
        if (buffer := self._buffer) is None:
            return
        if self.finished:
            buffer.wanted = min(buffer.wanted, self.count - 1)
        recent = buffer.up_to(buffer.wanted, LOG_LINES)
        if recent and recent[-1] is not self.frame:
            numbered = enumerate(recent, buffer.wanted + 1 - len(recent))
            log = [[f"{index:,}", line] for index, frame in numbered for line in frame.log]
            self.param.update(frame=recent[-1], position=buffer.wanted, log=log[-LOG_LINES:])
        if recent and self._at_end:
            self.playing = False
        if not self.playing:
            self._state.step = buffer.wanted


def _fill(handle: JobHandle, buffer: FrameBuffer, history: _DistanceHistory) -> None:
    told = time.monotonic()
    while buffer.needs_frames and not handle.superseded:
        index = buffer.count
        history.add(index, buffer.advance())
        if index == buffer.wanted or time.monotonic() > told + _REPORT_SECONDS:
            handle.publish(**history.progress())
            told = time.monotonic()
    handle.publish(**history.progress())
