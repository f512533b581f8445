"""How a file was read and set, as text that a browser tab keeps, so that the same file reopens as it was."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any

_VERSION = 1


def fingerprint(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()[:32]


@dataclass(frozen=True)
class Memory:
    """`settings` is a URL's query. `options` are the table reader's, and `roles` the fields of its roles."""

    page: str
    settings: str
    options: dict[str, str] = field(default_factory=dict)
    roles: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, page: str, settings: str, reading: Any) -> "Memory":
        roles: Any = reading.roles
        return cls(page, settings, reading.options, asdict(roles) if is_dataclass(type(roles)) else {})

    def text(self) -> str:
        return json.dumps({"version": _VERSION, **asdict(self)})

    @classmethod
    def read(cls, text: Any) -> "Memory | None":
        """None if `text` is not a memory of this version.

        >>> Memory.read(Memory("signal", "?lam2=3", {}, {"values": ("a", "b")}).text()).roles
        {'values': ('a', 'b')}
        >>> Memory.read("[1"), Memory.read(None), Memory.read('{"version": 2}')
        (None, None, None)
        """
        try:
            found = json.loads(text)
            if found.pop("version") != _VERSION:
                return None
            options = {str(name): str(value) for name, value in found["options"].items()}
            roles = {name: _tupled(value) for name, value in found["roles"].items()}
            return cls(str(found["page"]), str(found["settings"]), options, roles)
        except (ValueError, TypeError, KeyError, AttributeError):
            return None


def _tupled(value: Any) -> Any:
    return tuple(map(_tupled, value)) if isinstance(value, list) else value
