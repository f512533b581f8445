"""A cache bounded in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class Cache:
    """Keeps the most recently used values that fit in `limit` bytes. Safe from any thread."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.nbytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        """The value under `key`, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> None:
        """Store `value` at its present size, so it should not grow afterwards."""
        size = footprint(value)
        with self._lock:
            self.nbytes -= self._entries.pop(key, (None, 0))[1]
            if size <= self.limit:
                self._entries[key] = (value, size)
                self.nbytes += size
            while self.nbytes > self.limit:
                self.nbytes -= self._entries.popitem(last=False)[1][1]

    def fetch(self, key: Hashable, make: Callable[[], T]) -> T:
        """The value under `key`, made and stored if it is absent."""
        value = self.get(key)
        if value is None:
            value = make()
            self.put(key, value)
        return value

    def keys(self) -> list[Any]:
        with self._lock:
            return list(self._entries)


_OBJECT_BYTES = 64


def footprint(value: Any, seen: set[int] | None = None) -> int:
    """Roughly the bytes that `value` keeps alive, counting each array's memory once."""
    seen = set() if seen is None else seen
    while isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base
    if id(value) in seen or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    members = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    parts = value if isinstance(value, tuple | list) else members.values()
    return _OBJECT_BYTES + sum(footprint(part, seen) for part in list(parts))


# Built-in examples and their fits, for all visitors. Nothing that a visitor supplies goes here.
SHARED = Cache(limit=768 * 2**20)
