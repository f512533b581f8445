"""Finds the page for a file. The visitor is taken there only if the file can be read."""

from contextlib import suppress
from pathlib import PurePath
from typing import Any

from explorer.files.errors import Ambiguous

_PICTURE_SUFFIXES = {".npy", ".gif", ".heic", ".avif", ".svg", ".psd"}


def page_for(name: str, raw: bytes, current: str) -> str:
    """The page that should take a file: the open one if it can."""
    from explorer.files.images import SUFFIXES, is_image

    if is_image(raw) or (
        current == "image" and PurePath(name).suffix.lower() in {*SUFFIXES, *_PICTURE_SUFFIXES}
    ):
        return "image"
    return current if current in ("regression", "graph") else "signal"


def read_for(page: str, name: str, raw: bytes) -> Any:
    """The file's picture or table, or None if there is a question to ask. A bad file raises `ValueError`."""
    from explorer.files import images, tables

    if page == "image":
        return images.read_image(raw, name)
    table = None
    with suppress(Ambiguous):
        table = tables.read_table(raw, name)
        if tables.suggested_page(table) is None:
            tables.guess_signal(table)
    return table
