"""What the states of Signal, Image, Graph and Regression share: data, penalties, a fit and a player."""

import threading
from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar, Generic

import param

from explorer.examples.example import Example
from explorer.pages.cycle.playback import Frames, Playback
from explorer.pages.figure_exports import Figures
from explorer.pages.source.state import UPLOAD, DataSource, Prepared
from explorer.pages.source.uploads import Uploads
from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.state import State, output
from explorer.runtime.view import View

_NOT_CARRIED = "This link was made with an uploaded file, which a link does not carry. Open the file again."


class PageState(State, Generic[Prepared]):
    """A page adds its own parameters and parts, opens the first example, and gives the abstract methods."""

    exports_depend_on: ClassVar[tuple[str, ...]] = ("prepared",)
    outputs: ClassVar[tuple[str, ...]] = ()
    """The page's own parameters that go back to None when the data changes."""

    seed = param.Integer(0, bounds=(0, 2**32 - 1), label="Seed")
    lam1 = param.Number(0.0, bounds=(0, None))
    lam2 = param.Number(1.0, bounds=(0, None))
    zoom: Any = url.Window(axes=1)
    summary: Any = output("The readouts of the latest fit.")

    def __init__(
        self,
        dispatcher: Dispatcher,
        examples: Mapping[str, Example[Any]],
        prepare: Callable[[Hashable, Any], Prepared],
    ) -> None:
        super().__init__(dispatcher)
        self.source = self.add(DataSource(self, examples, prepare))
        self.playback = self.add(Playback(self, lambda: self.frames() if self.active else None))
        self.uploads: Uploads[Prepared] | None = None
        self.watch(self._data_changed, "prepared")
        self.watch(self.restart, "mode")
        self.watch(self.playback.rewind, "lam1", "lam2")
        self.watch(lambda: self.assign(zoom=None) if self.started else None, "size")

    @property
    def data(self) -> Prepared:
        """The prepared data, for code that only runs while there is some."""
        assert self.source.prepared is not None
        return self.source.prepared

    @property
    def active(self) -> bool:
        """Whether there is data to fit and a visitor to see it."""
        return self.started and self.source.prepared is not None

    @property
    def fitting(self) -> bool:
        """Whether the exact fit is on show."""
        return self.active and self.playback.mode == "fit"

    @property
    def ready(self) -> bool:
        return (self.summary if self.playback.mode == "fit" else self.playback.player.frame) is not None

    @property
    def up_to_date(self) -> bool:
        """Whether `summary` is for the current settings."""
        return (self.summary.lam1, self.summary.lam2) == (self.lam1, self.lam2)

    def refresh(self) -> None:
        """Start everything that depends on the data."""
        raise NotImplementedError

    def frames(self) -> Frames:
        """What to play for the current settings. A `ValueError` says why nothing can be."""
        raise NotImplementedError

    def figures(self) -> Figures:
        """What can be drawn at the current settings, the main figure first. There must be data."""
        raise NotImplementedError

    def certified(self) -> Any:
        """The fit at the current settings, for a started state without a browser."""
        self.wait()
        return self.summary.fit if hasattr(self.summary, "fit") else self.get("fit")

    def wait(self, until: Callable[[], bool] = lambda: False) -> None:
        """Work until there is none left or ``until()`` holds. Raises a `ValueError` if there is no fit."""
        self.dispatcher.settle(threading.TIMEOUT_MAX, until)
        reading = self.uploads.reading if self.uploads else None
        if (
            cause := self.failure
            or self.notes.get("file")
            or (reading and (reading.question or reading.problem))
        ):
            raise ValueError(str(cause))

    def forget(self) -> None:
        """Drop what was computed from the outgoing data or model."""
        self.playback.player.unload()
        self.assign(summary=None, step=None, **dict.fromkeys(self.outputs))

    def start(self) -> None:
        super().start()
        self.source.load()
        if self.active:
            self.refresh()

    def stop(self) -> None:
        super().stop()
        self.playback.player.unload()
        if self.source.prepared is None:
            self.source.key = None  # Its loading has been cancelled.

    def restart(self) -> None:
        if self.started:
            self.stop()
            self.assign(step=None, failure="")
            self.note("cycle")
            self.start()

    def read_url(self, fields: Mapping[str, str]) -> None:
        lost = fields.get("example") == UPLOAD and self.source.upload is None
        if "closeup" in self.url_fields and {"grain", "step"} & {*fields}:
            fields = {"closeup": "0", **fields}  # Unless the link says otherwise, they count the whole run.
        super().read_url({} if lost else fields)
        self.note("file", _NOT_CARRIED if lost else "")

    def _data_changed(self) -> None:
        if self.source.prepared is None:
            step = self.step if self.playback.player.idle else None  # A link's step waits for its data.
            self.forget()
            self.step = step
        elif self.started:
            self.refresh()


PageView = View[PageState[Any]]
