"""What the pages of the signal approximator share: the settings of the smoothing cycle."""

from collections.abc import Callable, Iterator
from typing import Any

import param

from explorer.live.loop import Loop
from explorer.live.playing import PlayingState
from explorer.live.reel import Frame
from explorer.pages.cycle.frames import Subject, cycle_frames

CYCLE_FIELDS = ("mode", "grain", "moves", "delta", "split", "step")
_MOST_MOVE_BY_MOVE = 40
_MOST_STEPS = 100_000


class FusedState(PlayingState):
    playing_fields = CYCLE_FIELDS

    moves: Any = param.Selector(objects=["smoothing", "fusion", "descent"], label="Moves allowed")
    delta = param.Number(0.0, bounds=(0, None), step=0.05, label="Step δ in λ₂ (0 is automatic)")
    split = param.Boolean(False, label="Splitting")

    def __init__(self, loop: Loop) -> None:
        super().__init__(loop)
        self.param.watch(self.rewind, ["moves", "delta"])
        self.param.watch(self._compare, "split")

    @property
    def up_to_date(self) -> bool:
        return (self.summary.lam1, self.summary.lam2) == (self.lam1, self.lam2)

    def subject(self) -> Subject:
        """The scene, for the cycle. A `ValueError` says why it cannot be played."""
        raise NotImplementedError

    def frames(self) -> Callable[[], Iterator[Frame]]:
        subject, lam1, lam2, smoothing = self.subject(), self.lam1, self.lam2, self.moves == "smoothing"
        if 0 < self.delta < lam2 / _MOST_STEPS:
            raise ValueError(f"δ is too small: reaching λ₂ would take over {_MOST_STEPS:,} steps.")
        suited = "move" if subject.y.size <= _MOST_MOVE_BY_MOVE else "step" if smoothing else "sweep"
        settings = {"grain": suited if self.grain == "auto" else self.grain, "moves": self.moves}
        if smoothing:
            settings.update(delta=self.delta or None, split=self.split)
        return lambda: cycle_frames(subject, lam1, lam2, **settings)

    def _compare(self, *_: Any) -> None:
        """Take the other algorithm as far as this one has come."""
        if (shown := self.player.frame) is None:
            self.replay()
        else:
            self.replay(lambda frame: not shown.last and frame.content.lam2 >= shown.content.lam2)
