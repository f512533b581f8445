"""The part of a page's state that holds the settings of the smoothing cycle."""

from typing import Any

import param

from explorer.pages.cycle.frames import MOST_MOVE_BY_MOVE, CycleInput, cycle_frames
from explorer.pages.cycle.playback import Frames
from explorer.pages.state import PageState
from explorer.runtime.state import Part

CYCLE_FIELDS = ("mode", "grain", "moves", "delta", "split", "closeup", "at", "step")
_MOST_STEPS = 100_000


class CycleSettings(Part):
    moves: Any = param.Selector(objects=["smoothing", "fusion", "descent"], label="Moves allowed")
    delta = param.Number(0.0, bounds=(0, None), step=0.05, label="Step δ in λ₂ (0 is automatic)")
    split = param.Boolean(False, label="Splitting")
    closeup = param.Boolean(True, label="Follow")
    at = param.Integer(None, bounds=(0, None), label="Number of its point (from 0, row by row)")
    crowded = param.Boolean(True, doc="Whether the data has too many points to follow them all.")
    close = param.Boolean(True, doc="Whether a close-up is on show.")

    def __init__(self, state: PageState[Any]) -> None:
        super().__init__()
        self._state, self._playback = state, state.playback
        self._place: tuple[float, bool] | None = None
        """The λ2 that the player is being taken to, and whether it plays on from there."""
        self.param.watch(self._playback.rewind, ["moves", "delta"])
        self.param.watch(self._compare, "split")
        self.param.watch(self._carry_on, ["closeup", "at"])
        state.watch(self._zoomed, "zoom")
        state.watch(self._data_changed, "prepared")

    def unused_fields(self) -> set[str]:
        names = "moves", "delta", "split", "at"
        return {*names, "closeup"} if self._playback.mode == "fit" else self.at_default(*names)

    def frames(self, given: CycleInput) -> Frames:
        lam1, lam2, smoothing = self._state.lam1, self._state.lam2, self.moves == "smoothing"
        if 0 < self.delta < lam2 / _MOST_STEPS:
            raise ValueError(f"δ is too small: reaching λ₂ would take over {_MOST_STEPS:,} steps.")
        large, grain, at = given.y.size > MOST_MOVE_BY_MOVE, self._playback.grain, self.at
        pick = given.pick if large and self.closeup else None
        self._place = None
        self.param.update(crowded=large, close=pick is not None)
        suited = "move" if not large else "step" if smoothing else "sweep"
        settings = {"grain": suited if grain == "auto" else grain, "moves": self.moves}
        if smoothing:
            settings.update(delta=self.delta or None, split=self.split)
        if pick is None:
            return lambda: cycle_frames(given, lam1, lam2, **settings)
        settings["grain"] = "move"
        at = None if at is None else min(at, given.y.size - 1)
        return lambda: cycle_frames(given, lam1, lam2, watch=pick(at), **settings)

    def _data_changed(self) -> None:
        if self._state.source.prepared is None and self._state.started:
            self.at = None

    def _zoomed(self) -> None:
        if self._state.started and self.at is not None:
            self.at = None
        elif self.close:
            self._carry_on()

    def _carry_on(self, *_: Any) -> None:
        """Follow other points from the λ2 that has been reached. A run that has ended starts again."""
        state, player = self._state, self._playback.player
        if not state.active or self._playback.mode == "fit":
            return
        place = self._place
        if (shown := player.frame) is not None:
            place = None if shown.last else (shown.content.lam2, player.playing)
        if place is None:
            self._playback.rewind()
            return
        reached, playing = place
        self._playback.replay(lambda frame: frame.content.lam2 >= reached)
        self._place = place
        if playing and not player.idle:
            player.playing, state.step = True, None

    def _compare(self, *_: Any) -> None:
        """Take the other algorithm as far as this one has come."""
        if (shown := self._playback.player.frame) is None:
            self._playback.replay()
        else:
            self._playback.replay(lambda frame: not shown.last and frame.content.lam2 >= shown.content.lam2)
