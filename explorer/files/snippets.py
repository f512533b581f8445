"""Python that reproduces what a page shows. Whatever comes from a file enters it through `repr`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any


def example_source(make: Callable[..., Any], knobs: Mapping[str, Any]) -> str:
    """Lines that set `data` to a built-in example."""
    function, leading = (make.func, make.args) if isinstance(make, partial) else (make, ())
    arguments = ", ".join([*map(repr, leading), *(f"{name}={value!r}" for name, value in knobs.items())])
    return f"from {function.__module__} import {function.__name__}\n\ndata = {function.__name__}({arguments})"


def image_source(name: str) -> str:
    return (
        "from pathlib import Path\n\nfrom explorer.files.images import read_image\n\n"
        f"file = Path({name!r})\ndata = read_image(file.read_bytes(), file.name)"
    )


def table_source(name: str, options: Mapping[str, str], roles: Any) -> str:
    kind = type(roles).__name__
    build = "to_signal" if kind == "SignalRoles" else "to_predictors"
    chosen = ", ".join(f"{option}={value!r}" for option, value in options.items())
    return (
        f"from pathlib import Path\n\n"
        f"from explorer.files.tables import ReadOptions, {kind}, read_table, {build}\n\n"
        f"file = Path({name!r})\ntable = read_table(file.read_bytes(), file.name, ReadOptions({chosen}))\n"
        f"data = {build}(table, {roles!r})"
    )


def script(source: str, *lines: str, imports: str = "import solvers") -> bytes:
    """`source` sets `data`, and `lines` go on to set `result`."""
    return "\n".join([imports, source, "", *lines, "print(result)", ""]).encode()
