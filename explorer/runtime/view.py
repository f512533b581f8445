"""What every page's view has: a way to follow its state, and to let go of it."""

from collections.abc import Callable
from typing import Any

import panel as pn

from explorer.runtime.state import State


class View:
    """Displays a state and never solves. It is built when its page opens and closed when the page is left."""

    panel: pn.viewable.Viewable
    bare = False
    """Whether the masthead should make way."""

    def __init__(self, state: State) -> None:
        self.state: Any = state
        self._closers: list[Callable[[], Any]] = []
        self._closed = False

    def show(self, draw: Callable[[], Any], *names: str, of: Any = None) -> None:
        """Call `draw` now, and on the event loop after any of the parameters `names` has changed.

        They belong to `of`, which defaults to the state.
        """
        owner = self.state if of is None else of

        def redraw() -> None:
            if not self._closed:
                draw()

        watcher = owner.param.watch(lambda *_: self.state.dispatcher.call(redraw), list(dict.fromkeys(names)))
        self.on_close(lambda: owner.param.unwatch(watcher))
        draw()

    def on_close(self, closer: Callable[[], Any]) -> None:
        self._closers.append(closer)

    def close(self) -> None:
        self._closed = True
        while self._closers:
            self._closers.pop()()
