"""The bases of the explorer's own widgets. They skip work that Panel does on every change."""

from html import escape
from typing import Any, ClassVar

import panel as pn
from panel.custom import JSComponent


class Component(JSComponent):
    """Its parameters go one way, to the browser, which answers in messages."""

    from_browser: ClassVar[tuple[str, ...]] = ()
    """The exceptions. Panel hears its own changes to these, and handles each a second time."""

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        return self.from_browser

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        """Plain JavaScript needs no transpiling in the browser, which naming a bundle turns off."""
        return {**super()._get_properties(doc), "bundle": type(self).__name__}


class Markup(pn.pane.HTML):
    """HTML that is replaced often. A new `object` changes the text and nothing else."""

    priority = False  # `pn.panel` must not pick it for other apps' strings

    def _update(self, ref: str, model: Any) -> None:
        model.text = escape(self.object)
