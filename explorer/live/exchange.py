"""Files in and out of one visitor's explorer."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from explorer.live.lane import Lane, Ticket
from explorer.live.loop import Loop

_TABLE_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".gz",
    ".xlsx",
    ".xls",
    ".cnr",
    ".cns",
    ".bedgraph",
    ".bg",
    "",
}


def page_for(name: str, raw: bytes, current: str) -> str:
    """The page that should take a file: the open one if it can."""
    from explorer.files.images import is_image

    if is_image(raw) or (current == "image" and PurePath(name).suffix.lower() not in _TABLE_SUFFIXES):
        return "image"
    return "regression" if current == "regression" else "signal"


class Exporter:
    """Makes one download at a time. It goes on while sliders move, from their values at the click."""

    def __init__(self, loop: Loop, deliver: Callable[[str, bytes], None], tell: Callable[..., None]) -> None:
        self._deliver, self._tell = deliver, tell
        self.lane = Lane(loop, self._receive)

    def make(self, export: Any) -> None:
        def job(ticket: Ticket) -> None:
            with ticket.reporting(f"Preparing {export.name}") as monitor:
                ticket.publish(parcel=(export.name, export.make(monitor)))

        self._tell(remark=("export", ""))
        self.lane.submit(job)

    def _receive(self, parcel: tuple[str, bytes] | None = None, failure: str = "", **news: Any) -> None:
        if parcel is not None:
            self._deliver(*parcel)
        self._tell(**news, remark=("export", f"Nothing was downloaded: {failure}") if failure else None)
