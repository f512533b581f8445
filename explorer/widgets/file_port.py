"""Carries files between the browser and the server, over the visitor's own connection."""

import base64
import itertools
from collections.abc import Callable
from typing import Any

import param

from explorer.files.limits import MOST_BYTES
from explorer.widgets.component import Component

_PIECE = 3 * 2**20
_LONGEST_NAME = 120
_numbers = itertools.count()


class FilePort(Component):
    """The buttons that open and download. The whole window takes a dropped file, or pasted cells.

    Panel's FileInput closes the socket at about 16 MiB, and its FileDropper has no size limit on the server.
    """

    exports = param.List([], doc="The labels of what can be downloaded.")
    figures = param.List(
        None,
        doc="The names of the figures that the server draws. With None, the plots on screen are offered.",
    )
    request = param.Dict({}, doc="Which piece of an upload to send next.")
    delivery = param.Dict({}, doc="A piece of a download.")
    memory = param.Dict(
        {}, doc="The `fingerprint` of the open file, and `text` for the tab to keep about it."
    )
    guarded = param.Boolean(True, doc="Whether to warn before an upload is lost by leaving the page.")

    files = "widgets/file_port"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.on_msg(self._forget_saved)

    def _forget_saved(self, event: Any) -> None:
        if event.data == {"saved": self.delivery.get("number")}:
            self.delivery = {}

    def send(self, message: dict[str, Any]) -> None:
        """Each is numbered, since Panel does not send a value that equals the last."""
        setattr(self, "request" if "from" in message else "delivery", {**message, "number": next(_numbers)})


class ChunkedTransfer:
    """The server's end of a `FilePort`. The size limit holds here, whatever the browser claims.

    It calls ``take(name, raw, memories)`` for a finished upload, ``export(label)`` for a click on a download,
    and ``tell(remark=..., progress=...)`` with news for the visitor.
    """

    def __init__(
        self,
        send: Callable[[dict[str, Any]], None],
        take: Callable[[str, bytes, dict[str, str]], None],
        export: Callable[[str], None],
        tell: Callable[..., None],
    ) -> None:
        self._send, self._take, self._export, self._tell = send, take, export, tell
        self._name, self._size, self._serial = "", 0, None
        self._received = bytearray()
        self._memories: dict[str, str] = {}
        self._download = ("", b"")

    def hear(self, message: dict[str, Any]) -> None:
        if "begin" in message:
            self._name, self._size = str(message["begin"])[-_LONGEST_NAME:], int(message["size"])
            self._serial, self._received = message["serial"], bytearray()
            self._memories = dict(message.get("memories", {}))
            if self._size > MOST_BYTES:
                self._refuse(f"it is {self._size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:.0f} MB")
            else:
                self._ask()
        elif "piece" in message and self._serial is not None and message["serial"] == self._serial:
            piece = base64.b64decode(message["piece"])
            if not 0 < len(piece) <= self._size - len(self._received):
                self._refuse("it could not be read to its end, or changed on the way")
            else:
                self._received += piece
                self._ask()
        elif "export" in message:
            self._export(str(message["export"]))
        elif "pull" in message:
            self._push(int(message["pull"]))

    def deliver(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        self._download = name, content
        self._push(0)

    def cancel(self) -> None:
        self._serial, self._received = None, bytearray()

    def _ask(self) -> None:
        if len(self._received) < self._size:
            self._tell(progress=(f"Receiving {self._name}", len(self._received) / self._size))
            self._send({"from": len(self._received), "serial": self._serial})
        else:
            raw = bytes(self._received)
            self.cancel()
            self._tell(progress=None)
            self._take(self._name, raw, self._memories)

    def _refuse(self, cause: str) -> None:
        self.cancel()
        self._tell(remark=("file", f"Could not open {self._name}: {cause}."), progress=None)

    def _push(self, at: int) -> None:
        name, content = self._download
        following = at + _PIECE if at + _PIECE < len(content) else None
        piece = base64.b64encode(content[at : at + _PIECE]).decode()
        self._send({"name": name, "at": at, "piece": piece, "next": following})
        if following is None:
            self._download = ("", b"")
