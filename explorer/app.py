"""One visitor's explorer: the tabs, the open page, the URL, uploads and downloads."""

import functools
import gc
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST

from explorer.menu import DEFAULT_PAGE, PAGES
from explorer.pages.figure_exports import Figures, figure_export
from explorer.pages.source.memory import Memory, fingerprint
from explorer.pages.source.routing import page_for, read_for
from explorer.pages.source.uploads import refusal
from explorer.pages.state import PageState
from explorer.plots import theme
from explorer.plots.scripts import script, stylesheet
from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher, on_event_loop
from explorer.runtime.downloads import Exporter
from explorer.runtime.jobs import JobHandle, LatestJobRunner
from explorer.runtime.state import State
from explorer.runtime.view import View
from explorer.widgets.arrival import Arrival
from explorer.widgets.file_port import ChunkedTransfer, FilePort
from explorer.widgets.head import template
from explorer.widgets.inputs import Inputs
from explorer.widgets.masthead import Masthead
from explorer.widgets.progress import Progress

# A cached example is ready well within this, so its page arrives already fitted.
_OPENING_WAIT_SECONDS = 0.1
# Time to send the HTML and Bokeh's scripts, so that the page is built while the browser reads them.
_HEAD_START_MS = 100
_ARRIVAL_SECONDS = 5.0  # A browser that has not drawn a view by then gets its changes anyway.


class Explorer:
    """Keeps the state of each page that has been visited, and the view of the one that is open."""

    def __init__(self, fields: Mapping[str, str] | None = None, from_files: bool = True) -> None:
        """Without `fields`, no page is open yet. Data that is not `from_files` has no snippet to read it."""
        self._from_files = from_files
        self.dispatcher = Dispatcher()
        self.states: dict[str, State] = {}
        self.view: View[State] | None = None
        titles = {key: page.title for key, page in PAGES.items()}
        self.masthead = Masthead(pages=titles, sizing_mode="stretch_width", height=44, margin=0)
        self.masthead.on_msg(self._navigate)
        self._stage = pn.Column(sizing_mode="stretch_both", css_classes=["stage"])
        self.port = FilePort(guarded=from_files, width=250, height=44, margin=0)
        self._transfer = ChunkedTransfer(self.port.send, self.take, self._export, self._tell)
        self.port.on_msg(lambda event: self._transfer.hear(event.data))
        self.port.on_msg(lambda event: self._export_figure(**event.data) if "figure" in event.data else None)
        self._exporter = Exporter(self.dispatcher, self._transfer.deliver, self._tell)
        self._routing = LatestJobRunner(self.dispatcher, self._tell)
        self._progress = Progress(self._cancel)
        self._inputs = Inputs()
        self.panel = pn.Column(
            self.masthead,
            self.port,
            self._inputs,
            self._stage,
            self._progress.panel,
            sizing_mode="stretch_both",
            styles={"font-family": theme.FONT},
            stylesheets=[stylesheet("app.css")],
        )
        if fields is not None:
            self.open(fields)

    def open(self, fields: Mapping[str, str]) -> None:
        """Show what a URL's `fields` describe."""
        fields = dict(fields)
        asked = fields.pop("page", DEFAULT_PAGE)
        page = asked if asked in PAGES else DEFAULT_PAGE
        self.close()
        selector = PAGES[page].selector
        if page not in self.states or selector in fields:
            self.states[page] = PAGES[page].state(self.dispatcher, *[fields] * (selector is not None))
        state = self.states[page]
        state.read_url(fields)
        if page != asked:
            state.note("page", f"Ignored page = “{asked[:40]}”: it must be one of {', '.join(PAGES)}.")
        state.start()
        self.dispatcher.settle(_OPENING_WAIT_SECONDS, until=lambda: state.ready)
        self.masthead.page = page
        self._build_view(page)

    def take(self, name: str, raw: bytes, memories: Mapping[str, str] | None = None) -> None:
        """Open a file, on the page that suits it. `memories` are of earlier files, by their fingerprints."""

        def route() -> None:
            self._routing.cancel()
            key = fingerprint(raw) if memories else ""
            memory = Memory.read(memories.get(key)) if memories else None
            if memory and memory.page in PAGES:
                self._hand_over(memory.page, name, raw, None, memory)
                return
            page = page_for(name, raw, self.masthead.page)

            def read(handle: JobHandle) -> None:
                try:
                    with handle.reporting(f"Reading {name}"):
                        content = read_for(page, name, raw)
                    handle.publish(handover=(page, name, raw, content))
                except ValueError as error:
                    handle.publish(remark=("file", refusal(name, error)))

            if page == self.masthead.page:
                self._hand_over(page, name, raw, None)
            else:
                self._routing.submit(read)

        self.dispatcher.call(route)

    def _hand_over(
        self, page: str, name: str, raw: bytes, content: Any, memory: Memory | None = None
    ) -> None:
        if page != self.masthead.page:
            self._tell(remark=("file", ""))
            self.open({"page": page})
        if isinstance(state := self.states[page], PageState) and state.uploads:
            state.uploads.take(name, raw, content, memory)

    def leave(self) -> None:
        """The visitor has gone."""
        self.dispatcher.attach(None)
        self._cancel(None)
        self.close()

    def close(self) -> None:
        """Leave the open page, cancelling its work."""
        if self.view is not None:
            self.view.state.stop()
            self.view.close()
            self.view = None

    def _build_view(self, page: str) -> None:
        state = self.states[page]
        built = [state.get(name) for name in state.view_fields]
        self.view = view = PAGES[page].view(state)
        self._inputs.follow(view)
        self._stage[:] = [view.panel, *self._await_arrival()]
        self.masthead.visible = self.port.visible = not view.bare

        def follow() -> None:
            query = url.join({"page": page, **state.write_url()})
            self.masthead.param.update(query=query, title=state.title or PAGES[page].title)
            if built != [state.get(name) for name in state.view_fields]:
                view.close()
                self._build_view(page)

        def hand_over() -> None:
            if (handover := state.handover) is not None:
                state.handover = None
                self._hand_over(*handover)

        view.show(hand_over, "handover")
        if isinstance(state, PageState):
            view.show(
                lambda: self._remember(page, state), "prepared", *state.url_fields, *state.unlinked_fields
            )
        view.show(follow, *state.url_fields, *state.view_fields)
        view.show(lambda: self._progress.show(state.progress), "progress")
        self.port.figures = None
        if isinstance(state, PageState):
            view.show(lambda: self._list_figures(state), "zoom", *state.exports_depend_on)
        view.show(lambda: self._list_exports(state), *state.exports_depend_on)

    def _list_exports(self, state: State) -> None:
        self.port.exports = [label for label in state.exports() if self._from_files or "Python" not in label]

    def _list_figures(self, state: PageState[Any]) -> None:
        self.port.figures = list(_figures(state))

    def _remember(self, page: str, state: PageState[Any]) -> None:
        if (upload := state.source.upload) and state.source.uploaded:
            memory = Memory.of(page, url.join(state.source.chosen()), upload.reading)
            self.port.memory = {"fingerprint": upload.reading.fingerprint, "text": memory.text()}

    def _await_arrival(self) -> list[Arrival]:
        """Bokeh's widgets throw if they are changed between being built and drawn, so changes wait."""
        if pn.state.curdoc is None or pn.state.curdoc.session_context is None:
            return []
        resume = self.dispatcher.pause(_ARRIVAL_SECONDS)
        arrival = Arrival(width=0, height=0, margin=0)
        arrival.on_msg(lambda _event: resume())
        return [arrival]

    def _export(self, label: str) -> None:
        if self.view is not None and (export := self.view.state.exports().get(label)):
            self._exporter.make(export)

    def _export_figure(self, figure: str, kind: str, size: str) -> None:
        state = self.view.state if self.view else None
        if isinstance(state, PageState) and figure in (figures := _figures(state)):
            self._exporter.make(figure_export(figures, state.source.stem, figure, str(kind), str(size)))

    def _tell(self, **values: Any) -> None:
        if self.view is not None:
            self.view.state.receive(**values)

    def _cancel(self, _event: Any) -> None:
        self._transfer.cancel()
        self._exporter.runner.cancel()
        self._routing.cancel()
        if self.view is not None:
            self.view.state.cancel()

    def _navigate(self, event: Any) -> None:
        fields = url.split(event.data["query"]) if "query" in event.data else {"page": event.data["page"]}
        self.dispatcher.call(lambda: self.open(fields))


def _figures(state: PageState[Any]) -> Figures:
    return {} if state.source.prepared is None else state.figures()


@functools.cache
def _freeze_imports() -> None:
    """Exempt the libraries' objects from garbage collection, which holds up every visitor for 0.2 s."""
    gc.collect()
    gc.freeze()


def serve_visitor() -> None:
    """Fill the current session's document, for `panel serve`."""
    _freeze_imports()
    pn.extension()  # Naming none keeps the scripts of Panel's extensions out of the page.
    settings.perform_document_validation = False  # It takes an eighth of the time to build a page.
    fields = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    explorer = Explorer()

    def open_given() -> None:
        """`pathwise FILE` names a file to open. An address that names an example shows that instead."""
        if (given := os.environ.get("PATHWISE_OPEN")) and fields.get("example", "upload") == "upload":
            explorer.take(Path(given).name, Path(given).read_bytes())

    connect(explorer, fields, open_given)
    explorer.panel.servable(title="Pathwise", location=False)


def connect(explorer: Explorer, fields: Mapping[str, str], arrived: Callable[[], None]) -> None:
    """Tie `explorer` to the current session. It opens `fields`, and calls `arrived` once it is on screen."""
    document: Any = pn.state.curdoc
    # Panel sets this as it writes the page. Without it, a process that gets only the socket links to a CDN.
    document.template_variables["dist_url"] = LOCAL_DIST
    document.template = template()
    begin = functools.cache(lambda: explorer.open(fields))
    document.js_on_event("connection_lost", script("widgets/dropped.js"))

    def begin_unless_connected() -> None:
        # Panel can lose changes made between a browser's connecting and its arriving.
        if document.session_context.session.connection_count == 0:
            begin()

    async def arrive() -> None:
        explorer.dispatcher.attach(document)
        begin()
        arrived()

    document.add_timeout_callback(on_event_loop(document, begin_unless_connected), _HEAD_START_MS)
    pn.state.onload(arrive)
    pn.state.on_session_destroyed(lambda _context: explorer.leave())
