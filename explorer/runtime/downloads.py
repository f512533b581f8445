"""Makes a visitor's downloads in the background."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import JobHandle, LatestJobRunner, Monitor


@dataclass(frozen=True)
class Export:
    """A file to download. `make` runs on a worker thread, and `remark` is shown once it has."""

    name: str
    make: Callable[[Monitor], bytes]
    remark: str = ""


class Exporter:
    """Makes one download at a time. It goes on while sliders move, from their values at the click."""

    def __init__(
        self, dispatcher: Dispatcher, deliver: Callable[[str, bytes], None], tell: Callable[..., None]
    ) -> None:
        self._deliver, self._tell = deliver, tell
        self.runner = LatestJobRunner(dispatcher, self._receive)

    def make(self, export: Export) -> None:
        def job(handle: JobHandle) -> None:
            with handle.reporting(f"Preparing {export.name}") as monitor:
                handle.publish(download=(export.name, export.make(monitor)), remark=export.remark)

        self._tell(remark=("export", ""))
        self.runner.submit(job)

    def _receive(
        self, download: tuple[str, bytes] | None = None, failure: str = "", remark: str = "", **values: Any
    ) -> None:
        if download is not None:
            self._deliver(*download)
        remark = f"Nothing was downloaded: {failure}" if failure else remark
        self._tell(**values, remark=("export", remark) if remark else None)
