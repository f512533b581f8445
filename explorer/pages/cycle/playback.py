"""The part of a page's state that switches between the exact fit and a solver that plays towards it."""

from collections.abc import Callable, Iterator
from typing import Any

import param

from explorer.runtime.frame_buffer import Frame
from explorer.runtime.player import Player
from explorer.runtime.state import Part, State

PLAYBACK_FIELDS = ("mode", "grain", "step")
Frames = Callable[[], Iterator[Frame]]


class Playback(Part):
    """``frames()`` gives what to play, or None while there is no data, or raises a `ValueError`."""

    mode: Any = param.Selector(objects=["fit", "cycle"], label="Show")
    grain: Any = param.Selector(objects=["auto", "move", "sweep", "step"], label="One state for")

    def __init__(self, state: State, frames: Callable[[], Frames | None]) -> None:
        super().__init__()
        self._state, self._frames = state, frames
        self.player = Player(state)
        self.param.watch(self.rewind, "grain")

    def unused_fields(self) -> set[str]:
        return {*PLAYBACK_FIELDS} if self.mode == "fit" else self.at_default("grain")

    def rewind(self, *_: Any) -> None:
        """Play again from the start, because a setting has changed."""
        if self._state.started:
            self._state.step = None
            self.replay()

    def replay(self, until: Callable[[Frame], bool] | None = None) -> None:
        state = self._state
        try:
            frames = self._frames() if self.mode == "cycle" else None
        except ValueError as error:
            self.player.unload()
            state.note("cycle", str(error))
            return
        if frames is not None:
            state.note("cycle")
            state.failure = ""
            self.player.load(frames, until)
