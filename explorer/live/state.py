"""What every page's state has: background lanes, notes to the visitor, and a URL."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar

import param

from explorer.examples.example import Example
from explorer.live import url
from explorer.live.cache import SHARED, Cache
from explorer.live.lane import Lane
from explorer.live.loop import Loop

_LONGEST_ECHO = 40


class State(param.Parameterized):
    """Holds no widgets. Controls set its parameters, lanes publish results into it, and views display it."""

    notes = param.Dict({}, doc="Messages for the visitor, by topic.")
    failure = param.String("", doc="Why the latest background job failed.")
    compiling = param.Boolean(False)
    destination = param.Dict(None, doc="Set it to a URL's fields to go there.")
    step = param.Integer(None, bounds=(0, None), doc="Where the page's player is paused, if it is.")

    url_fields: ClassVar[tuple[str, ...]] = ()
    view_fields: ClassVar[tuple[str, ...]] = ()
    """The parameters whose change calls for a different view."""

    def __init__(self, loop: Loop) -> None:
        super().__init__()
        self.loop = loop
        self._lanes: list[Lane] = []

    @property
    def ready(self) -> bool:
        """Whether there is enough to draw the page."""
        return True

    def start(self) -> None:
        """Begin the page's work, or take it up again after `stop`."""

    def stop(self) -> None:
        """Cancel all background work."""
        for lane in self._lanes:
            lane.cancel()

    def lane(self, apply: Callable[..., Any] | None = None) -> Lane:
        """A lane that stops with the page. What it publishes goes to `apply`, or else to the parameters."""
        self._lanes.append(Lane(self.loop, apply or self._receive))
        return self._lanes[-1]

    def _receive(self, remark: tuple[str, str] | None = None, **values: Any) -> None:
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


class ExampleState(State):
    """A page that fits one of `examples`. Subclasses add an ``example`` selector and the examples' knobs."""

    examples: ClassVar[Mapping[str, Example[Any]]]
    example: str

    scene = param.Parameter(None, doc="The data, with whatever is computed once for it; None while loading.")
    summary = param.Parameter(None, doc="The readouts of the latest fit.")
    zoom = url.Window(axes=1)

    def __init__(self, loop: Loop) -> None:
        super().__init__(loop)
        self._loading = self.lane()
        self._started = False
        self._scene_key: Hashable = None
        self._open_example()
        self.param.watch(self._open_example, "example")
        self.param.watch(self._reload, self.knob_names())
        self.param.watch(self._scene_arrived, "scene")

    @classmethod
    def knob_names(cls) -> list[str]:
        return list(dict.fromkeys(name for example in cls.examples.values() for name in example.knobs))

    @property
    def current(self) -> Example[Any]:
        return self.examples[self.example]

    @property
    def cache(self) -> Cache:
        """Where the scene and its fits are kept."""
        return SHARED

    @property
    def ready(self) -> bool:
        return self.summary is not None

    @property
    def active(self) -> bool:
        """Whether there is data to fit and a visitor to see it."""
        return self._started and self.scene is not None

    def start(self) -> None:
        self._started = True
        self._reload()
        self._scene_arrived()

    def stop(self) -> None:
        self._started = False
        if self.scene is None:
            self._scene_key = None
        super().stop()

    def write_url(self) -> dict[str, Any]:
        unused = set(self.knob_names()) - set(self.current.knobs)
        return {name: value for name, value in super().write_url().items() if name not in unused}

    def make_scene(self, key: Hashable, example: Example[Any], knobs: dict[str, Any]) -> Any:
        """Build `scene`, on a worker thread. `key` identifies the data."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Start everything that depends on `scene`."""
        raise NotImplementedError

    def forget(self) -> dict[str, Any]:
        """Drop what belongs to the outgoing scene; returns the parameters to reset along with it."""
        return {}

    def _open_example(self, *_: Any) -> None:
        started, self._started = self._started, False
        self.param.update(**self.current.knobs, **self.current.settings, zoom=None, notes={})
        self._started = started
        self._reload()

    def _reload(self, *events: param.parameterized.Event) -> None:
        example = self.current
        knobs = {name: getattr(self, name) for name in example.knobs}
        key = (type(self).__name__, self.example, *knobs.values())
        if not self._started or key == self._scene_key:
            return
        self._scene_key = key
        State.stop(self)
        resized = any(event.name == "size" for event in events)
        zoom = None if resized else self.zoom
        self.param.update(scene=None, summary=None, failure="", zoom=zoom, **self.forget())
        self._loading.submit(lambda ticket: ticket.publish(scene=self.make_scene(key, example, knobs)))

    def _scene_arrived(self, *_: Any) -> None:
        if self.active:
            self.refresh()
