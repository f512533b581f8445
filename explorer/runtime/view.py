"""What every page's view has: a way to follow its state, and to stop following it."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

import panel as pn
import param

from explorer.runtime.state import State

StateT = TypeVar("StateT", bound=State, covariant=True)


class View(Generic[StateT]):
    """Displays a state and never solves. It is built when its page opens and closed when the page is left."""

    panel: pn.viewable.Viewable
    bare = False
    """Whether to hide the masthead."""

    def __init__(self, state: StateT) -> None:
        self.state = state
        self._closers: list[Callable[[], Any]] = []
        self._closed = False

    def show(self, draw: Callable[[], Any], *names: str, of: param.Parameterized | None = None) -> None:
        """Call `draw` now, and on the event loop after any of the parameters `names` has changed.

        They belong to `of`, or else to the state and its parts.
        """

        def redraw() -> None:
            if not self._closed:
                draw()

        for owner, owned in self.state.by_owner(names).items() if of is None else [(of, list(names))]:
            watcher = owner.param.watch(lambda *_: self.state.dispatcher.call(redraw), owned)
            self.on_close(partial(owner.param.unwatch, watcher))
        draw()

    def on_close(self, closer: Callable[[], Any]) -> None:
        self._closers.append(closer)

    def close(self) -> None:
        self._closed = True
        while self._closers:
            self._closers.pop()()
