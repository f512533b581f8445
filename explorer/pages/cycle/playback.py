"""A page with two modes: the exact fit, and a solver that plays towards it."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import param

from explorer.pages.source.state import ExampleState
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.frame_buffer import Frame
from explorer.runtime.player import Player


class PlayingState(ExampleState):
    view_fields: ClassVar[tuple[str, ...]] = ("mode",)
    playing_fields: ClassVar[tuple[str, ...]] = ("mode", "grain", "step")
    """The URL's fields that only matter to the player."""

    lam1 = param.Number(0.0, bounds=(0, None))
    lam2 = param.Number(1.0, bounds=(0, None))
    mode: Any = param.Selector(objects=["fit", "cycle"], label="Show")
    grain: Any = param.Selector(objects=["auto", "move", "sweep", "step"], label="One state for")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self.player = Player(self)
        self.param.watch(self._switch, "mode")
        self.param.watch(self.rewind, ["lam1", "lam2", "grain"])

    @property
    def fitting(self) -> bool:
        """Whether the exact fit is on show."""
        return self.active and self.mode == "fit"

    @property
    def ready(self) -> bool:
        return super().ready if self.mode == "fit" else self.player.frame is not None

    def frames(self) -> Callable[[], Iterator[Frame]]:
        """What to play for the current settings. A `ValueError` says why nothing can be."""
        raise NotImplementedError

    def refresh(self) -> None:
        self.replay()

    def forget(self) -> dict[str, Any]:
        self.player.unload()
        return {} if self.prepared is None else {"step": None}  # a link's step outlasts the first load

    def stop(self) -> None:
        super().stop()
        self.player.unload()

    def write_url(self) -> dict[str, Any]:
        fields = super().write_url()
        for name in self.playing_fields:
            if self.mode == "fit" or fields[name] == self.param[name].default:
                del fields[name]
        return fields

    def rewind(self, *_: Any) -> None:
        """Play again from the start, because a setting has changed."""
        if self._started:
            self.step = None
            self.replay()

    def replay(self, until: Callable[[Frame], bool] | None = None) -> None:
        if not (self.active and self.mode == "cycle"):
            return
        try:
            frames = self.frames()
        except ValueError as error:
            self.player.unload()
            self.note("cycle", str(error))
        else:
            self.note("cycle")
            self.failure = ""
            self.player.load(frames, until)

    def _switch(self, *_: Any) -> None:
        if self._started:
            self.stop()
            self.param.update(step=None, failure="")
            self.note("cycle")
            self.start()
