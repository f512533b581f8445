"""The base of the explorer's own widgets. Each says in its docstring why Panel's would not do."""

from typing import ClassVar

from explorer.plots.scripts import module, stylesheet
from explorer.runtime.hooks import OneWayComponent


class Component(OneWayComponent):
    files: ClassVar[str] = ""
    """The path of its .js and .css files within the package, without the ending."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.files:  # Panel documents these two attributes for subclasses to set.
            cls._esm, cls._stylesheets = module(f"{cls.files}.js"), [stylesheet(f"{cls.files}.css")]
