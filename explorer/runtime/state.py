"""What every page's state has: background lanes, notes to the visitor, and a URL."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import param

from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import LatestJobRunner, Monitor

_LONGEST_ECHO = 40


@dataclass(frozen=True)
class Export:
    """A file to download. `make` runs on a worker thread."""

    name: str
    make: Callable[[Monitor], bytes]


class State(param.Parameterized):
    """Holds no widgets. Controls set its parameters, lanes publish results into it, and views display it."""

    notes = param.Dict({}, doc="Messages for the visitor, by topic.")
    failure = param.String("", doc="Why the latest background job failed.")
    compiling = param.Boolean(False)
    progress = param.Parameter(None, doc="Long work under way: a label, and the share done or None.")
    step = param.Integer(None, bounds=(0, None), doc="Where the page's player is paused, if it is.")

    url_fields: ClassVar[tuple[str, ...]] = ()
    view_fields: ClassVar[tuple[str, ...]] = ()
    """The parameters whose change calls for a different view."""
    exports_depend_on: ClassVar[tuple[str, ...]] = ()

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__()
        self.dispatcher = dispatcher
        self._runners: list[LatestJobRunner] = []

    @property
    def ready(self) -> bool:
        """Whether there is enough to draw the page."""
        return True

    def start(self) -> None:
        """Begin the page's work, or take it up again after `stop`."""

    def stop(self) -> None:
        """Cancel all background work."""
        for runner in self._runners:
            runner.cancel()
        self.progress = None

    def cancel(self) -> None:
        """The visitor gives up on whatever shows its `progress`."""
        self.progress = None

    def exports(self) -> dict[str, Export]:
        """What can be downloaded for the current settings, by label."""
        return {}

    def runner(self, apply: Callable[..., Any] | None = None) -> LatestJobRunner:
        """A lane that stops with the page. What it publishes goes to `apply`, or else to the parameters."""
        self._runners.append(LatestJobRunner(self.dispatcher, apply or self.receive))
        return self._runners[-1]

    def receive(self, remark: tuple[str, str] | None = None, **values: Any) -> None:
        """A job publishes parameters, or a `remark`: the topic and text of a note."""
        self.param.update(**values)
        if remark is not None:
            self.note(*remark)

    def note(self, topic: str, message: str = "") -> None:
        """Show `message` in place of the last on its `topic`; an empty one clears it."""
        if self.notes.get(topic, "") != message:
            self.notes = {key: text for key, text in {**self.notes, topic: message}.items() if text}

    def enter(self, name: str, text: str) -> None:
        """Set a parameter from a link or a typed box. A bad value leaves it as it is, with a note."""
        try:
            value = url.parse(self.param[name], text)
        except ValueError as error:
            self.note(name, f"Ignored {name} = “{text[:_LONGEST_ECHO]}”: {error}.")
        else:
            self.note(name)
            setattr(self, name, value)

    def read_url(self, fields: Mapping[str, str]) -> None:
        """Apply each field on its own, so that a bad one does not spoil the rest."""
        for name in self.url_fields:
            if name in fields:
                self.enter(name, fields[name])
        unknown = [name[:_LONGEST_ECHO] for name in fields if name not in self.url_fields]
        self.note("link", f"Ignored {', '.join(unknown)}: this page has no such setting." if unknown else "")

    def write_url(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.url_fields}
