"""The interactive page's entry in a Download menu."""

from collections.abc import Callable

from explorer.pages.standalone.document import REMARK, Monitor
from explorer.runtime.downloads import Export


def page_export(stem: str, make: Callable[[Monitor], bytes]) -> dict[str, Export]:
    return {"Interactive page (HTML)": Export(f"{stem}-interactive.html", make, REMARK)}
