"""Files in and out of one visitor's explorer."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import JobHandle, LatestJobRunner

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

    def __init__(
        self, dispatcher: Dispatcher, deliver: Callable[[str, bytes], None], tell: Callable[..., None]
    ) -> None:
        self._deliver, self._tell = deliver, tell
        self.runner = LatestJobRunner(dispatcher, self._receive)

    def make(self, export: Any) -> None:
        def job(handle: JobHandle) -> None:
            with handle.reporting(f"Preparing {export.name}") as monitor:
                handle.publish(download=(export.name, export.make(monitor)))

        self._tell(remark=("export", ""))
        self.runner.submit(job)

    def _receive(self, download: tuple[str, bytes] | None = None, failure: str = "", **news: Any) -> None:
        if download is not None:
            self._deliver(*download)
        self._tell(**news, remark=("export", f"Nothing was downloaded: {failure}") if failure else None)
