"""One row of a table of built-in examples."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Example(Generic[T]):
    """`make(**knobs)` builds the data; `settings` are the page's controls when the example opens."""

    title: str
    about: str
    make: Callable[..., T]
    settings: Mapping[str, Any]
    knobs: Mapping[str, Any] = field(default_factory=dict)
