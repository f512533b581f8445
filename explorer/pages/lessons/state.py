"""What every lesson has: a few settings, and a result that is computed from them in the background."""

from collections.abc import Mapping
from typing import Any, ClassVar

import param

from explorer.pages.lessons import catalogue
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.frame_buffer import Frame
from explorer.runtime.jobs import JobHandle
from explorer.runtime.player import Player
from explorer.runtime.state import State, output


class Lesson(State):
    """Subclasses declare their settings as parameters, and name them in `settings`."""

    settings: ClassVar[tuple[str, ...]] = ()
    view_fields = ("present",)

    lesson: Any = param.Selector(objects=list(catalogue.FILES), default=catalogue.FIRST)
    present = param.Boolean(False)
    route = param.Boolean(False, doc="Whether Previous and Next keep to the ten-minute route.")
    result: Any = output("What `solve` returned for the latest settings that it has finished.")

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.url_fields = ("lesson", *cls.settings, "step", "route", "present")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self.work = self.runner()
        self.param.watch(self._resolve, list(self.settings))

    @staticmethod
    def solve(*args: Any, **settings: Any) -> Any:
        """Compute the figure from the settings, on a worker thread."""
        raise NotImplementedError

    @staticmethod
    def draw(view: Any) -> tuple[Any, list[Any]]:
        """Build the figure and the controls under it, to follow ``view.state``."""
        raise NotImplementedError

    def caption(self) -> str:
        """A line about `result`, as plain text."""
        raise NotImplementedError

    def explorer_link(self) -> Mapping[str, Any] | None:
        """The URL fields of a page that shows the same data, if there is one."""
        return None

    @property
    def title(self) -> str:
        return catalogue.text(self.lesson).title

    @property
    def ready(self) -> bool:
        return self.result is not None

    def start(self) -> None:
        super().start()
        self._resolve()

    def unused_fields(self) -> set[str]:
        return self.at_default(*self.url_fields) - {"lesson"}

    def _resolve(self, *_: Any) -> None:
        if self.started:
            settings = {name: getattr(self, name) for name in self.settings}
            self.work.submit(lambda handle: self.run(handle, settings))

    def run(self, handle: JobHandle, settings: dict[str, Any]) -> None:
        handle.publish(result=self.solve(**settings), failure="")


class PlayedLesson(Lesson):
    """Its result has `frames`. The player rests on the last of them, unless a link says otherwise."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self.player = Player(self)
        self.param.watch(self._load, "result")

    @property
    def frame(self) -> Frame | None:
        return self.player.frame or (self.result and self.result.frames[-1])

    def unused_fields(self) -> set[str]:
        return super().unused_fields() | ({"step"} if self.frame is None or self.frame.last else set())

    def _load(self, event: param.parameterized.Event) -> None:
        frames = self.result.frames
        if event.old is not None or self.step is None:
            self.step = len(frames) - 1
        self.player.load(lambda: iter(frames))
