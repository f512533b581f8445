"""Every private hook of Panel and Bokeh that the explorer uses, but for the browser's in hooks.js.

Each only saves time. A release that drops one never calls its replacement here, so pages work as before,
more slowly, and tests/explorer/test_hooks.py fails.
"""

from collections.abc import Callable
from html import escape
from typing import Any, ClassVar

import panel as pn
from bokeh.server import session
from panel.custom import JSComponent


class OneWayComponent(JSComponent):
    """Its parameters go to the browser, which answers in messages."""

    from_browser: ClassVar[tuple[str, ...]] = ()
    """The exceptions. Panel hears its own changes to these, and handles each a second time."""

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        return self.from_browser

    def _get_properties(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        """Plain JavaScript needs no transpiling in the browser, which naming a bundle turns off."""
        properties = super()._get_properties(*args, **kwargs)
        return {**properties, "bundle": type(self).__name__} if "bundle" in properties else properties


class Markup(pn.pane.HTML):
    """HTML that is replaced often. A new `object` changes the text; Panel 1.9 would set every property."""

    priority = False  # `pn.panel` must not pick it for other apps' strings

    def _update(self, ref: str, model: Any) -> None:
        model.text = escape(self.object)


async def _run_here(work: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    return work(*args, **kwargs)


def bypass_pool() -> None:
    """Keep the handling of messages on the event loop, for every app in the process.

    From 3.10, Bokeh passes each message and each answer to a pool thread. With solvers on every core those
    threads wait their turn, and a class's moves queue for seconds.
    """
    for owner, replacement in (session, _run_here), (session.ServerSession, staticmethod(_run_here)):
        if hasattr(owner, "_run_in_executor"):
            owner._run_in_executor = replacement
