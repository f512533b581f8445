"""Loads the browser code and styles that live in .js and .css files beside the Python."""

import functools
import re
from pathlib import Path
from typing import Any

from bokeh.models import CustomJS

_PACKAGE = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(r'^import \{[^}]*\} from "(\.[^"]+)"\n', re.MULTILINE)


@functools.cache
def module(name: str) -> str:
    """The ES module at `name` within the package, with its relative imports written into it.

    Bokeh loads code from a string, where a relative import has no file to be relative to.
    """
    included: set[Path] = set()

    def inline(path: Path) -> str:
        if path in included:
            return ""
        included.add(path)
        return _IMPORT.sub(lambda found: inline((path.parent / found[1]).resolve()), path.read_text("utf-8"))

    return inline(_PACKAGE / name)


def script(name: str, /, **arguments: Any) -> CustomJS:
    """A callback that runs the default export of the module `name` on `arguments`."""
    return CustomJS(code=module(name), args=arguments, module=True)


@functools.cache
def stylesheet(name: str) -> str:
    return (_PACKAGE / name).read_text("utf-8")
