"""What the pages of the signal approximator share: two penalties, and a mode in which the cycle plays."""

from collections.abc import Callable
from typing import Any

import param

from explorer.live.loop import Loop
from explorer.live.player import Player
from explorer.live.reel import Frame
from explorer.live.state import ExampleState
from explorer.pages.cycle.frames import Subject, cycle_frames

CYCLE_FIELDS = ("mode", "grain", "moves", "delta", "split", "step")
_MOST_MOVE_BY_MOVE = 40
_MOST_STEPS = 100_000


class FusedState(ExampleState):
    view_fields = ("mode",)

    lam1 = param.Number(0.0, bounds=(0, None))
    lam2 = param.Number(1.0, bounds=(0, None))
    mode: Any = param.Selector(objects=["fit", "cycle"], label="Show")
    grain: Any = param.Selector(objects=["auto", "move", "sweep", "step"], label="One state for")
    moves: Any = param.Selector(objects=["smoothing", "fusion", "descent"], label="Moves allowed")
    delta = param.Number(0.0, bounds=(0, None), step=0.05, label="Step δ in λ₂ (0 is automatic)")
    split = param.Boolean(False, label="Splitting")

    def __init__(self, loop: Loop) -> None:
        super().__init__(loop)
        self.player = Player(self)
        self.param.watch(self._switch, "mode")
        self.param.watch(self._rewind, ["lam1", "lam2", "grain", "moves", "delta"])
        self.param.watch(self._compare, "split")

    @property
    def fitting(self) -> bool:
        """Whether the exact fit is on show."""
        return self.active and self.mode == "fit"

    @property
    def ready(self) -> bool:
        return super().ready if self.mode == "fit" else self.player.frame is not None

    @property
    def up_to_date(self) -> bool:
        return (self.summary.lam1, self.summary.lam2) == (self.lam1, self.lam2)

    def subject(self) -> Subject:
        """The scene, for the cycle. A `ValueError` says why it cannot be played."""
        raise NotImplementedError

    def refresh(self) -> None:
        self._replay()

    def forget(self) -> dict[str, Any]:
        self.player.unload()
        return {} if self.scene is None else {"step": None}  # a link's step outlasts the first load

    def stop(self) -> None:
        super().stop()
        self.player.unload()

    def write_url(self) -> dict[str, Any]:
        fields = super().write_url()
        for name in set(CYCLE_FIELDS) & set(fields):
            if self.mode == "fit" or fields[name] == self.param[name].default:
                del fields[name]
        return fields

    def _switch(self, *_: Any) -> None:
        if self._started:
            self.stop()
            self.param.update(step=None, failure="")
            self.note("cycle")
            self.start()

    def _rewind(self, *_: Any) -> None:
        if self._started:
            self.step = None
            self._replay()

    def _compare(self, *_: Any) -> None:
        """Take the other algorithm as far as this one has come."""
        if (shown := self.player.frame) is None:
            self._replay()
        else:
            self._replay(lambda frame: not shown.last and frame.content.lam2 >= shown.content.lam2)

    def _replay(self, until: Callable[[Frame], bool] | None = None) -> None:
        if not (self.active and self.mode == "cycle"):
            return
        try:
            subject = self.subject()
            if 0 < self.delta < self.lam2 / _MOST_STEPS:
                raise ValueError(f"δ is too small: reaching λ₂ would take over {_MOST_STEPS:,} steps.")
        except ValueError as error:
            self.player.unload()
            self.note("cycle", str(error))
            return
        self.note("cycle")
        self.failure = ""
        lam1, lam2, smoothing = self.lam1, self.lam2, self.moves == "smoothing"
        fitting_grain = "move" if subject.y.size <= _MOST_MOVE_BY_MOVE else "step" if smoothing else "sweep"
        settings = {"grain": fitting_grain if self.grain == "auto" else self.grain, "moves": self.moves}
        if smoothing:
            settings.update(delta=self.delta or None, split=self.split)
        self.player.load(lambda: cycle_frames(subject, lam1, lam2, **settings), until)
