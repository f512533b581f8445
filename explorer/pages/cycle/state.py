"""What the pages of the signal approximator share: the settings of the smoothing cycle."""

from collections.abc import Callable, Iterator
from typing import Any

import param

from explorer.pages.cycle.frames import CycleInput, cycle_frames
from explorer.pages.cycle.playback import PlayingState
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.frame_buffer import Frame

CYCLE_FIELDS = ("mode", "grain", "moves", "delta", "split", "step")
_MOST_MOVE_BY_MOVE = 40
_MOST_STEPS = 100_000


class FusedState(PlayingState):
    playing_fields = CYCLE_FIELDS

    moves: Any = param.Selector(objects=["smoothing", "fusion", "descent"], label="Moves allowed")
    delta = param.Number(0.0, bounds=(0, None), step=0.05, label="Step δ in λ₂ (0 is automatic)")
    split = param.Boolean(False, label="Splitting")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self.param.watch(self.rewind, ["moves", "delta"])
        self.param.watch(self._compare, "split")

    @property
    def up_to_date(self) -> bool:
        return (self.summary.lam1, self.summary.lam2) == (self.lam1, self.lam2)

    def cycle_input(self) -> CycleInput:
        """The scene, for the cycle. A `ValueError` says why it cannot be played."""
        raise NotImplementedError

    def frames(self) -> Callable[[], Iterator[Frame]]:
        cycle_input, lam1, lam2, smoothing = (
            self.cycle_input(),
            self.lam1,
            self.lam2,
            self.moves == "smoothing",
        )
        if 0 < self.delta < lam2 / _MOST_STEPS:
            raise ValueError(f"δ is too small: reaching λ₂ would take over {_MOST_STEPS:,} steps.")
        suited = "move" if cycle_input.y.size <= _MOST_MOVE_BY_MOVE else "step" if smoothing else "sweep"
        settings = {"grain": suited if self.grain == "auto" else self.grain, "moves": self.moves}
        if smoothing:
            settings.update(delta=self.delta or None, split=self.split)
        return lambda: cycle_frames(cycle_input, lam1, lam2, **settings)

    def _compare(self, *_: Any) -> None:
        """Take the other algorithm as far as this one has come."""
        if (shown := self.player.frame) is None:
            self.replay()
        else:
            self.replay(lambda frame: not shown.last and frame.content.lam2 >= shown.content.lam2)
