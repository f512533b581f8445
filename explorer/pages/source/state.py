"""The part of a page's state that holds its data: one of the examples, or the visitor's own file."""

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Generic, TypeVar

import param

from explorer.examples.example import Example
from explorer.files import snippets
from explorer.runtime.cache import SHARED, Cache
from explorer.runtime.state import Part, State, output

UPLOAD = "upload"
_PRIVATE_BYTES = 640 * 2**20

Prepared = TypeVar("Prepared")


@dataclass(frozen=True, eq=False)
class Upload(Generic[Prepared]):
    """A visitor's file, ready to be shown. `code` is Python that reads it, and `reading` how it was read.

    `kept` has the settings that the visitor last left it with, which take the place of the example's.
    """

    example: Example[Any]
    key: Hashable
    prepared: Prepared
    code: str
    reading: Any
    kept: dict[str, Any] = field(default_factory=dict)


class DataSource(Part, Generic[Prepared]):
    """``prepare(key, data)`` runs on a worker thread. The examples' knobs are parameters of the page."""

    example: Any = param.Selector(label="Example", check_on_set=True)
    prepared: Prepared | None = output("The data, with whatever is computed once for it.")
    upload: Upload[Prepared] | None = output("The visitor's own data, which only this page ever sees.")
    adopted = param.Event(doc="An upload has become the page's data.")

    def __init__(
        self, state: State, examples: Mapping[str, Example[Any]], prepare: Callable[[Hashable, Any], Prepared]
    ) -> None:
        super().__init__()
        self._state, self.examples, self.prepare = state, examples, prepare
        self.knobs = list(dict.fromkeys(name for example in examples.values() for name in example.knobs))
        self.key: Hashable = None
        self._private = Cache(_PRIVATE_BYTES)
        self._opened: Upload[Prepared] | None = None
        self._loading = state.runner()
        self.param["example"].objects = list(examples)
        self.example = next(iter(examples))
        self.param.watch(self.open_example, "example")
        state.watch(self.load, *self.knobs)

    @property
    def _own(self) -> Upload[Prepared] | None:
        return self.upload if self.example == UPLOAD else None

    @property
    def uploaded(self) -> bool:
        return self._own is not None

    @property
    def current(self) -> Example[Any]:
        return self._own.example if self._own else self.examples[self.example]

    @property
    def file_stem(self) -> str:
        return _file_name(PurePath(self.current.title).stem) if self._own else self.example

    @property
    def stem(self) -> str:
        """What the names of downloads start with. It names the series, if the file has several."""
        if not (self._own and (reading := self._own.reading).series):
            return self.file_stem
        return f"{self.file_stem}-{_file_name(reading.roles.series or reading.series[0])}"

    @property
    def cache(self) -> Cache:
        """Where the data and its fits are kept. What a visitor has uploaded or typed is not shared."""
        return self._private if self._own or "values" in self.current.knobs else SHARED

    @property
    def code(self) -> str:
        """Python that sets `data` to what is being fitted."""
        return self._own.code if self._own else snippets.example_source(self.current.make, self._settings())

    def chosen(self) -> dict[str, Any]:
        """The page's settings, less those that belong to examples or to the player."""
        names = (*self._state.url_fields, *self._state.unlinked_fields)
        return {name: self._state.get(name) for name in names if name not in ("example", "step", *self.knobs)}

    def unused_fields(self) -> set[str]:
        return {*self.knobs} - {*self.current.knobs}

    def adopt(self, upload: Upload[Prepared]) -> None:
        self._private = Cache(_PRIVATE_BYTES)
        self.param["example"].objects = [*self.examples, UPLOAD]
        again, self.upload = self.uploaded, upload
        self.example = UPLOAD
        if again:
            self.open_example()
        self.adopted = True

    def open_example(self, *_: Any) -> None:
        """Give the page the current example's settings, without fitting the outgoing data to them."""
        state = self._state
        if self._opened is not None:
            self._opened.kept.update(self.chosen())
        self._opened, started, state.started = self._own, state.started, False
        kept = self._own.kept if self._own else {}
        state.assign(**{"zoom": None, **self.current.knobs, **self.current.settings, **kept}, notes={})
        state.started = started
        self.load()

    def load(self) -> None:
        """Make `prepared` in the background, unless it is at hand or on its way."""
        state, example, knobs, own, cache = self._state, self.current, self._settings(), self._own, self.cache
        key = own.key if own else (type(state).__name__, self.example, *knobs.values())
        if not state.started or key == self.key:
            return
        self.key = key
        state.cancel_jobs()
        state.assign(prepared=None, failure="")

        def prepared() -> Prepared:
            return own.prepared if own else cache.fetch(key, lambda: self.prepare(key, example.make(**knobs)))

        self._loading.submit(lambda handle: handle.publish(prepared=prepared()))

    def _settings(self) -> dict[str, Any]:
        return {name: self._state.get(name) for name in self.current.knobs}


def _file_name(text: str) -> str:
    return re.sub(r"[^\w.-]+", "-", text)
