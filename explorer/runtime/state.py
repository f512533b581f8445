"""What every page's state has: parts, background jobs, notes to the visitor, and a URL."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from typing import Any, ClassVar, TypeVar

import param
from param.parameterized import batch_call_watchers

from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import LatestJobRunner

_LONGEST_ECHO = 40


def output(doc: str) -> Any:
    """A parameter that a job fills in, and that is None until then. Annotate it with its type."""
    return param.Parameter(None, doc=doc)


class Part(param.Parameterized):
    """Some of a page's parameters, with the work that belongs to them."""

    def cancel(self) -> None:
        """Stop whatever shows its progress, because the visitor has clicked Cancel."""

    def unused_fields(self) -> set[str]:
        """The parameters to leave out of the URL at present."""
        return set()

    def at_default(self, *names: str) -> set[str]:
        return {name for name in names if getattr(self, name) == self.param[name].default}


PartT = TypeVar("PartT", bound=Part)


class State(Part):
    """Holds no widgets. Controls set its parameters, jobs publish results into it, and views display it.

    Methods that take a parameter's name find it on the state itself or on any of its parts.
    """

    notes = param.Dict({}, doc="Messages for the visitor, by topic.")
    failure = param.String("", doc="Why the latest background job failed.")
    compiling = param.Boolean(False)
    progress: tuple[str, float | None] | None = output("Long work under way: a label, and the share done.")
    handover: tuple[str, str, bytes, Any] | None = output(
        "A page, and the name, bytes and content of a file for it."
    )
    refusal: str | None = output("Why the value that was last typed was not used.")
    step = param.Integer(None, bounds=(0, None), doc="Where the page's player is paused, if it is.")

    url_fields: ClassVar[tuple[str, ...]] = ()
    unlinked_fields: ClassVar[tuple[str, ...]] = ()
    """Settings that an upload keeps, though the URL does not hold them."""
    view_fields: ClassVar[tuple[str, ...]] = ()
    """The parameters whose change calls for a different view."""
    exports_depend_on: ClassVar[tuple[str, ...]] = ()

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__()
        self.dispatcher = dispatcher
        self.started = False
        self._parts: list[Part] = []
        self._runners: list[LatestJobRunner] = []

    def add(self, part: PartT) -> PartT:
        if taken := {*part.param} & {name for other in (self, *self._parts) for name in other.param} - {
            "name"
        }:
            raise TypeError(f"{type(self).__name__} already has a parameter {', '.join(sorted(taken))}")
        self._parts.append(part)
        return part

    def owner(self, name: str) -> Part:
        """The state, or the part of it, that has the parameter `name`."""
        return next((part for part in self._parts if name in part.param), self)

    def by_owner(self, names: Iterable[str]) -> dict[Part, list[str]]:
        owned: dict[Part, list[str]] = {}
        for name in dict.fromkeys(names):
            owned.setdefault(self.owner(name), []).append(name)
        return owned

    def get(self, name: str) -> Any:
        return getattr(self.owner(name), name)

    def assign(self, **values: Any) -> None:
        """Set all of `values` before any watcher runs."""
        with ExitStack() as batches:
            for owner, names in self.by_owner(values).items():
                batches.enter_context(batch_call_watchers(owner))
                owner.param.update({name: values[name] for name in names})

    def watch(self, callback: Callable[[], Any], *names: str) -> None:
        for owner, owned in self.by_owner(names).items():
            owner.param.watch(lambda *_: callback(), owned)

    @property
    def title(self) -> str:
        """For the browser's tab, if the page's name does not say it all."""
        return ""

    @property
    def ready(self) -> bool:
        """Whether there is enough to draw the page."""
        return True

    def start(self) -> None:
        """Begin the page's work, or take it up again after `stop`."""
        self.started = True

    def stop(self) -> None:
        self.started = False
        self.cancel_jobs()

    def cancel_jobs(self) -> None:
        for runner in self._runners:
            runner.cancel()
        self.progress = None

    def cancel(self) -> None:
        self.progress = None
        for part in self._parts:
            part.cancel()

    def exports(self) -> dict[str, Export]:
        """What can be downloaded for the current settings, by label."""
        return {}

    def runner(self, apply: Callable[..., Any] | None = None) -> LatestJobRunner:
        """A job runner that stops with the page. What it publishes goes to `apply`, or else to `receive`."""
        self._runners.append(LatestJobRunner(self.dispatcher, apply or self.receive))
        return self._runners[-1]

    def receive(self, remark: tuple[str, str] | None = None, **values: Any) -> None:
        """Take what a job publishes: parameters, or a `remark`, which is the topic and text of a note."""
        self.assign(**values)
        if remark is not None:
            self.note(*remark)

    def note(self, topic: str, message: str = "") -> None:
        """Show `message` in place of the last on its `topic`; an empty one clears it."""
        if self.notes.get(topic, "") != message:
            self.notes = {key: text for key, text in {**self.notes, topic: message}.items() if text}

    def enter(self, name: str, text: str) -> None:
        """Set a parameter from a link or a slider. A bad value leaves it as it is, with a note."""
        try:
            value = url.parse(self.owner(name).param[name], text)
        except ValueError as error:
            self.note(name, f"Ignored {name} = “{text[:_LONGEST_ECHO]}”: {error}.")
        else:
            self.note(name)
            setattr(self.owner(name), name, value)

    def type_in(self, name: str, text: str) -> None:
        """Set a parameter from a box. A bad value leaves it as it is, and the `refusal` says why."""
        try:
            url.parse(self.owner(name).param[name], text)
        except ValueError as error:
            self.refusal = (
                f"“{text[:_LONGEST_ECHO].removesuffix('.0')}” was not used: {error}."
                if text
                else "Type a number."
            )
        else:
            self.enter(name, text)

    def read_url(self, fields: Mapping[str, str]) -> None:
        """Apply each field on its own, so that a bad one does not spoil the rest."""
        for name in self.url_fields:
            if name in fields:
                self.enter(name, fields[name])
        unknown = [name[:_LONGEST_ECHO] for name in fields if name not in self.url_fields]
        self.note("link", f"Ignored {', '.join(unknown)}: this page has no such setting." if unknown else "")

    def parse_fields(self, fields: Mapping[str, str]) -> dict[str, Any]:
        """The values of those `fields` that are this page's, and are good."""
        values = {}
        for name in {*self.url_fields, *self.unlinked_fields} & {*fields}:
            with suppress(ValueError):
                values[name] = url.parse(self.owner(name).param[name], fields[name])
        return values

    def write_url(self) -> dict[str, Any]:
        unused = {name for part in (self, *self._parts) for name in part.unused_fields()}
        return {name: self.get(name) for name in self.url_fields if name not in unused}
