"""One visitor's explorer: the tabs, the open page and the URL."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import panel as pn

from explorer.live import url
from explorer.live.loop import Loop
from explorer.live.state import State
from explorer.pages.graph.state import GraphState
from explorer.pages.graph.view import GraphCycleView, GraphView
from explorer.pages.image.cycle import ImageCycleView
from explorer.pages.image.state import ImageState
from explorer.pages.image.view import ImageView
from explorer.pages.lessons.state import open_lesson
from explorer.pages.lessons.view import LessonView
from explorer.pages.regression.descent import DescentView
from explorer.pages.regression.state import RegressionState
from explorer.pages.regression.view import RegressionView
from explorer.pages.signal.cycle import SignalCycleView
from explorer.pages.signal.state import SignalState
from explorer.pages.signal.view import SignalView
from explorer.pages.view import View
from explorer.plots import theme
from explorer.widgets.layout import grid
from explorer.widgets.masthead import Masthead

# A cached example is ready well within this, so its page arrives already fitted.
_OPENING_WAIT_SECONDS = 0.1


@dataclass(frozen=True)
class Page:
    title: str
    state: Callable[..., State]
    view: Callable[[Any], View]
    chooser: str | None = None
    """A field that calls for a new state, which is then made from all the fields."""


def _by_mode(**views: Callable[[Any], View]) -> Callable[[Any], View]:
    return lambda state: views[state.mode](state)


PAGES = {
    "signal": Page("Signal", SignalState, _by_mode(fit=SignalView, cycle=SignalCycleView)),
    "image": Page("Image", ImageState, _by_mode(fit=ImageView, cycle=ImageCycleView)),
    "graph": Page("Graph", GraphState, _by_mode(fit=GraphView, cycle=GraphCycleView)),
    "regression": Page("Regression", RegressionState, _by_mode(fit=RegressionView, cycle=DescentView)),
    "lessons": Page("Lessons", open_lesson, LessonView, chooser="lesson"),
}
DEFAULT_PAGE = "signal"


class Explorer:
    """Keeps the state of each page that has been visited, and the view of the one that is open."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self.loop = Loop()
        self.states: dict[str, State] = {}
        self.view: View | None = None
        titles = {key: page.title for key, page in PAGES.items()}
        self.masthead = Masthead(pages=titles, sizing_mode="stretch_width", height=44, margin=0)
        self.masthead.on_msg(self._navigate)
        self._stage = pn.Column(sizing_mode="stretch_both")
        self.panel = grid(
            '"top" auto "stage" minmax(0, 1fr) / 100%', "0", top=self.masthead, stage=self._stage
        )
        look = {"font-family": theme.FONT, "min-width": "1000px", "min-height": "620px"}
        self.panel.styles = {**self.panel.styles, **theme.CSS_VARIABLES, **look}
        self.open(fields)

    def open(self, fields: Mapping[str, str]) -> None:
        """Show what a URL's `fields` describe."""
        fields = dict(fields)
        asked = fields.pop("page", DEFAULT_PAGE)
        page = asked if asked in PAGES else DEFAULT_PAGE
        self.close()
        chooser = PAGES[page].chooser
        if page not in self.states or chooser in fields:
            self.states[page] = PAGES[page].state(self.loop, *[fields] * (chooser is not None))
        state = self.states[page]
        state.read_url(fields)
        if page != asked:
            state.note("page", f"Ignored page = “{asked[:40]}”: it must be one of {', '.join(PAGES)}.")
        state.start()
        self.loop.settle(_OPENING_WAIT_SECONDS, until=lambda: state.ready)
        self.masthead.page = page
        self._build_view(page)

    def close(self) -> None:
        """Leave the open page, cancelling its work."""
        if self.view is not None:
            self.view.state.stop()
            self.view.close()
            self.view = None

    def _build_view(self, page: str) -> None:
        state = self.states[page]
        built = [getattr(state, name) for name in state.view_fields]
        self.view = view = PAGES[page].view(state)
        self._stage[:] = [view.panel]
        self.masthead.visible = not view.bare

        def follow() -> None:
            self.masthead.query = url.join({"page": page, **state.write_url()})
            if (destination := state.destination) is not None:
                state.destination = None
                self.open(destination)
            elif built != [getattr(state, name) for name in state.view_fields]:
                view.close()
                self._build_view(page)

        view.show(follow, *state.url_fields, *state.view_fields, "destination")

    def _navigate(self, event: Any) -> None:
        fields = url.split(event.data["query"]) if "query" in event.data else {"page": event.data["page"]}
        self.loop.call(lambda: self.open(fields))


def serve_visitor() -> None:
    """Fill the current session's document."""
    document = pn.state.curdoc
    arguments = pn.state.session_args.items()
    explorer = Explorer({name: values[-1].decode(errors="replace") for name, values in arguments})
    explorer.panel.servable(title="Pathwise", location=False)

    async def arrive() -> None:
        explorer.loop.attach(document)

    def leave(_context: Any) -> None:
        explorer.loop.attach(None)
        explorer.close()

    pn.state.onload(arrive)
    pn.state.on_session_destroyed(leave)
