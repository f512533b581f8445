"""How far long work has come, with a button that cancels it."""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn

from explorer.plots.scripts import stylesheet
from explorer.runtime.hooks import Markup


class Progress:
    """The bar is plain HTML, because Panel's indicator has no name for a screen reader."""

    def __init__(self, cancel: Callable[[Any], None]) -> None:
        look = {"margin": 0, "stylesheets": [stylesheet("widgets/progress.css")]}
        self._bar = Markup("", sizing_mode="stretch_width", disable_math=True, **look)
        button = pn.widgets.Button(label="Cancel", on_click=cancel, align="end", **look)
        self.panel = pn.Row(self._bar, button, visible=False, css_classes=["progress"], **look)

    def show(self, progress: tuple[str, float | None] | None) -> None:
        """`progress` is a label and the share that is done, if that is known. None hides it."""
        self.panel.visible = progress is not None
        if progress is not None:
            value = "" if progress[1] is None else f'value="{progress[1]:.3f}"'
            self._bar.object = f"<label>{escape(progress[0])}<progress {value}></progress></label>"
