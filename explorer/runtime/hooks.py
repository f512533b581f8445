"""Keeps Bokeh's handling of messages on the event loop.

From 3.10, Bokeh passes each message to a pool thread, and each answer to another. With solvers on every
core those threads wait their turn, and a class's moves queue for seconds. The explorer's callbacks are
brief, so they gain nothing from the pool.
"""

from collections.abc import Callable
from typing import Any

from bokeh.server import session


async def _run_here(work: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    return work(*args, **kwargs)


def bypass_pool() -> None:
    """It affects every app in the process. The hooks are private; a Bokeh without them is left as it is."""
    for owner, replacement in (session, _run_here), (session.ServerSession, staticmethod(_run_here)):
        if hasattr(owner, "_run_in_executor"):
            owner._run_in_executor = replacement
