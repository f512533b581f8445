"""A page that fits one of its examples, or the visitor's own file."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, ClassVar

import param

from explorer.examples.example import Example
from explorer.files import snippets
from explorer.runtime import url
from explorer.runtime.cache import SHARED, Cache
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.state import State

UPLOAD = "upload"
_PRIVATE_BYTES = 640 * 2**20
_NOT_CARRIED = "This link was made with an uploaded file, which a link does not carry. Open the file again."


@dataclass(frozen=True, eq=False)
class Upload:
    """A visitor's file, ready to be shown. `source` is Python that reads it."""

    example: Example[Any]
    key: Hashable
    prepared: Any
    source: str


class ExampleState(State):
    """A page that fits one of `examples`. Subclasses add an ``example`` selector and the examples' knobs."""

    examples: ClassVar[Mapping[str, Example[Any]]]
    example: str
    exports_depend_on = ("prepared",)

    prepared = param.Parameter(None, doc="The data, with what is computed once for it; None while loading.")
    summary = param.Parameter(None, doc="The readouts of the latest fit.")
    upload = param.Parameter(None, doc="The visitor's own data, which only this state ever sees.")
    zoom = url.Window(axes=1)

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self.uploads: Any = None
        self._private = Cache(_PRIVATE_BYTES)
        self._loading = self.runner()
        self._started = False
        self._prepared_key: Hashable = None
        self._open_example()
        self.param.watch(self._open_example, "example")
        self.param.watch(self._reload, self.knob_names())
        self.param.watch(self._prepared_arrived, "prepared")

    @classmethod
    def knob_names(cls) -> list[str]:
        return list(dict.fromkeys(name for example in cls.examples.values() for name in example.knobs))

    @property
    def current(self) -> Example[Any]:
        return self.upload.example if self.uploaded else self.examples[self.example]

    @property
    def uploaded(self) -> bool:
        return self.example == UPLOAD

    @property
    def stem(self) -> str:
        """What the names of downloads start with."""
        return re.sub(r"[^\w.-]+", "-", PurePath(self.current.title).stem) if self.uploaded else self.example

    @property
    def cache(self) -> Cache:
        """Where the scene and its fits are kept. What a visitor has uploaded or typed is not shared."""
        return self._private if self.uploaded or "values" in self.current.knobs else SHARED

    @property
    def ready(self) -> bool:
        return self.summary is not None

    @property
    def active(self) -> bool:
        """Whether there is data to fit and a visitor to see it."""
        return self._started and self.prepared is not None

    def start(self) -> None:
        self._started = True
        self._reload()
        self._prepared_arrived()

    def stop(self) -> None:
        self._started = False
        if self.prepared is None:
            self._prepared_key = None
        super().stop()

    def cancel(self) -> None:
        super().cancel()
        if self.uploads is not None:
            self.uploads.cancel()

    def read_url(self, fields: Mapping[str, str]) -> None:
        lost = fields.get("example") == UPLOAD and self.upload is None
        super().read_url({} if lost else fields)
        self.note("file", _NOT_CARRIED if lost else "")

    def write_url(self) -> dict[str, Any]:
        unused = set(self.knob_names()) - set(self.current.knobs)
        return {name: value for name, value in super().write_url().items() if name not in unused}

    def source(self) -> str:
        """Python that sets `data` to what is being fitted."""
        if self.uploaded:
            return self.upload.source
        return snippets.example_source(
            self.current.make, {name: getattr(self, name) for name in self.current.knobs}
        )

    def prepare(self, name: str, data: Any, source: str) -> Upload:
        """Build everything that could fail for an upload, on a worker thread."""
        key = object()
        prepared = self.prepare_data(key, data)
        about = "Your file stays in this tab. A copied link does not carry it."
        return Upload(Example(name, about, lambda: data, self.opening(prepared)), key, prepared, source)

    def adopt(self, upload: Upload) -> None:
        self._private = Cache(_PRIVATE_BYTES)
        self.param["example"].objects = [*self.examples, UPLOAD]
        again, self.upload = self.uploaded, upload
        self.example = UPLOAD
        if again:
            self._open_example()

    def prepare_data(self, key: Hashable, data: Any) -> Any:
        """Make `prepared`, on a worker thread. `key` identifies the data."""
        raise NotImplementedError

    def opening(self, prepared: Any) -> dict[str, Any]:
        """The settings with which an upload opens."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Start everything that depends on `prepared`."""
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
        upload, cache = self.upload if self.uploaded else None, self.cache
        key = upload.key if upload else (type(self).__name__, self.example, *knobs.values())
        if not self._started or key == self._prepared_key:
            return
        self._prepared_key = key
        State.stop(self)
        resized = any(event.name == "size" for event in events)
        zoom = None if resized else self.zoom
        self.param.update(prepared=None, summary=None, failure="", zoom=zoom, **self.forget())

        def prepared() -> Any:
            if upload:
                return upload.prepared
            return cache.fetch(key, lambda: self.prepare_data(key, example.make(**knobs)))

        self._loading.submit(lambda handle: handle.publish(prepared=prepared()))

    def _prepared_arrived(self, *_: Any) -> None:
        if self.active:
            self.refresh()
