"""`explore(data)`: the explorer for data that is already in Python, in a notebook or from a script."""

import asyncio
import io
import math
import secrets
import sys
import threading
import time
import webbrowser
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from panel.io.server import get_server

from explorer.app import Explorer, connect
from explorer.files import tables
from explorer.menu import PAGES
from explorer.pages.figure_exports import Figures, draw_figure
from explorer.pages.source.memory import Memory, fingerprint
from explorer.runtime.dispatcher import Dispatcher

__all__ = ["Exploration", "explore"]

_PAGES = ("signal", "image", "regression")
_RELOAD_SECONDS = 3  # A tab that comes back within this was not closed.


def explore(
    data: Any,
    *,
    page: str | None = None,
    column: str | None = None,
    height: int = 700,
    wait: bool | None = None,
) -> "Exploration":
    """Open an array, a Series or a data frame on the page that suits it, or on `page`.

    `column` names a frame's values, or for a regression its response. In a notebook, the result shows the
    page when it is displayed, `height` pixels high. Elsewhere a browser opens, and a script waits until its
    tab is closed, unless `wait` is False.
    """
    if page not in (None, *_PAGES):
        raise ValueError(f"page must be one of {', '.join(_PAGES)}, not {page!r}")
    view = Exploration(*_encoded(data, page, column), height)
    if "ipykernel" not in sys.modules:
        print(f"Pathwise is at {view.url}", file=sys.stderr)
        webbrowser.open(view.url)
        if wait is None:
            wait = not hasattr(sys, "ps1")
    if wait:
        view.wait()
    return view


class Exploration:
    """One page, served to this computer alone under an address that cannot be guessed."""

    def __init__(self, name: str, raw: bytes, memory: Memory, height: int) -> None:
        self._name, self._raw, self._memory, self._height = name, raw, memory, height
        self._fingerprint = fingerprint(raw)
        self._solved: tuple[Memory | None, Any, Figures] = None, None, {}
        started: Future[Any] = Future()
        path = secrets.token_urlsafe(16)
        threading.Thread(
            target=self._serve, args=(path, started), name="pathwise-server", daemon=True
        ).start()
        self._server = started.result()
        self.url = f"http://localhost:{self._server.port}/{path}"

    @property
    def result(self) -> Any:
        """The certified fit at the sliders, or at the automatic choice if no browser has shown the page yet.

        It is a solver's fit, or an image's `Denoised`. All have `beta` and `gap`.
        """
        return self._solve()[0]

    def figure(self, name: str | None = None) -> Any:
        """A figure of `result` as a HoloViews object: the page's main one, or another by its `name`.

        docs/figures.md lists the names, and so does the error for an unknown one.
        """
        figures = self._solve()[1]
        if name is not None and name not in figures:
            raise ValueError(f"name must be one of {', '.join(figures)}, not {name!r}")
        return draw_figure(figures, name or next(iter(figures)), lambda _: False)

    def _solve(self) -> tuple[Any, Figures]:
        memory = self._memory
        if self._solved[0] != memory:
            state: Any = PAGES[memory.page].state(Dispatcher())
            state.started = True  # not `start`, which would fit the first example
            state.uploads.take(
                self._name, self._raw, None, replace(memory, settings=f"{memory.settings}&mode=fit")
            )
            try:
                self._solved = memory, state.certified(), state.figures()
            finally:
                state.stop()
        return self._solved[1:]

    def wait(self) -> None:
        """Return when the page's tab has been closed, or on Ctrl+C."""
        seen = math.inf
        with suppress(KeyboardInterrupt):
            while (server := self._server) and time.monotonic() < seen + _RELOAD_SECONDS:
                if any(session.connection_count for session in server.get_sessions()):
                    seen = time.monotonic()
                time.sleep(0.1)

    def close(self) -> None:
        """Stop serving the page. `result` stays available."""
        if self._server is not None:
            server, self._server = self._server, None
            server.io_loop.add_callback(lambda: (server.stop(wait=False), server.io_loop.stop()))

    def __repr__(self) -> str:
        return f"Exploration({self._memory.page} page at {self.url})"

    def _repr_html_(self) -> str:
        look = f"border: 1px solid #8884; box-sizing: border-box; height: {int(self._height)}px; width: 100%"
        return f'<iframe src="{self.url}" title="Pathwise" style="{look}"></iframe>'

    def _serve(self, path: str, started: Future[Any]) -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        try:
            server = get_server(
                {path: self._visit},
                address="127.0.0.1",
                location=False,
                title="Pathwise",
                redirect_root=False,
                use_index=False,
            )
            server.start()
        except Exception as error:
            started.set_exception(error)
        else:
            started.set_result(server)
            server.io_loop.start()

    def _visit(self) -> Any:
        explorer = Explorer(from_files=False)

        def remember(event: Any) -> None:
            if event.new["fingerprint"] == self._fingerprint:
                self._memory = Memory.read(event.new["text"]) or self._memory

        def arrive() -> None:
            explorer.take(self._name, self._raw, {self._fingerprint: self._memory.text()})

        explorer.port.param.watch(remember, "memory")
        page = self._memory.page
        connect(explorer, {"page": page} | ({} if page == "regression" else {"example": "typed"}), arrive)
        return explorer.panel


def _encoded(data: Any, page: str | None, column: str | None) -> tuple[str, bytes, Memory]:
    """A name, bytes for the page's reader, and how to open them. Nothing is written to disk."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        array = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
        if array.dtype.kind not in "biuf" or not 1 <= array.ndim <= 4 or array.size == 0:
            found = f"{array.dtype} values of shape {array.shape}"
            raise ValueError(
                f"data must be a Series, a data frame, or real numbers with 1 to 4 axes, not {found}"
            )
        if page == "image" or (page is None and array.ndim > 1):
            np.save(buffer := io.BytesIO(), array)
            return "array.npy", buffer.getvalue(), Memory("image", "")
        data = pd.Series(array) if array.ndim == 1 else pd.DataFrame(array).add_prefix("x")
    if page == "image":
        return _encoded(data.to_numpy(), page, column)
    if isinstance(data, pd.Series):
        column = "value" if data.name is None else str(data.name)
        data, page = data.to_frame(column), page or "signal"

    counted = isinstance(data.index, pd.RangeIndex) and data.index.name is None
    ordered = not counted and (data.index.dtype.kind in "iufMm" or isinstance(data.index, pd.PeriodIndex))
    frame = (
        data.rename(columns=str).rename_axis(data.index.name or "index") if data.index.nlevels == 1 else data
    )
    raw = frame.to_csv(index=not counted and page != "regression", na_rep="NA").encode()
    options = {"header": "yes", "decimal": "point", "encoding": "utf-8"}
    table = tables.read_table(raw, "data.csv", tables.ReadOptions(**options))
    page = page or ("regression" if tables.suggested_page(table) == "regression" else "signal")
    roles: Any = None
    if page == "regression" and column:
        roles = tables.guess_regression(table, column)
    elif page == "signal" and column:
        roles = tables.guess_signal(table, column, {"position": table.columns[0].name} if ordered else None)
    return "data.csv", raw, Memory(page, "", options, {} if roles is None else vars(roles))
