"""The part of a page's state that holds the settings of the smoothing cycle."""

from typing import Any

import param

from explorer.pages.cycle.frames import CycleInput, cycle_frames
from explorer.pages.cycle.playback import Frames
from explorer.pages.state import PageState
from explorer.runtime.state import Part

CYCLE_FIELDS = ("mode", "grain", "moves", "delta", "split", "step")
_MOST_MOVE_BY_MOVE = 40
_MOST_STEPS = 100_000


class CycleSettings(Part):
    moves: Any = param.Selector(objects=["smoothing", "fusion", "descent"], label="Moves allowed")
    delta = param.Number(0.0, bounds=(0, None), step=0.05, label="Step δ in λ₂ (0 is automatic)")
    split = param.Boolean(False, label="Splitting")

    def __init__(self, state: PageState[Any]) -> None:
        super().__init__()
        self._state, self._playback = state, state.playback
        self.param.watch(self._playback.rewind, ["moves", "delta"])
        self.param.watch(self._compare, "split")

    def unused_fields(self) -> set[str]:
        names = "moves", "delta", "split"
        return {*names} if self._playback.mode == "fit" else self.at_default(*names)

    def frames(self, given: CycleInput) -> Frames:
        lam1, lam2, smoothing = self._state.lam1, self._state.lam2, self.moves == "smoothing"
        if 0 < self.delta < lam2 / _MOST_STEPS:
            raise ValueError(f"δ is too small: reaching λ₂ would take over {_MOST_STEPS:,} steps.")
        suited = "move" if given.y.size <= _MOST_MOVE_BY_MOVE else "step" if smoothing else "sweep"
        grain = self._playback.grain
        settings = {"grain": suited if grain == "auto" else grain, "moves": self.moves}
        if smoothing:
            settings.update(delta=self.delta or None, split=self.split)
        return lambda: cycle_frames(given, lam1, lam2, **settings)

    def _compare(self, *_: Any) -> None:
        """Take the other algorithm as far as this one has come."""
        if (shown := self._playback.player.frame) is None:
            self._playback.replay()
        else:
            self._playback.replay(lambda frame: not shown.last and frame.content.lam2 >= shown.content.lam2)
