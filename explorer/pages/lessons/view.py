"""The page around a lesson: its text, its caption and the navigation."""

from collections.abc import Callable
from html import escape
from typing import Any, TypeVar

import panel as pn
import param

from explorer.pages.lessons import catalogue
from explorer.pages.lessons.state import Lesson
from explorer.plots import theme
from explorer.plots.scripts import stylesheet
from explorer.runtime import url
from explorer.runtime.compiling import MESSAGE
from explorer.runtime.view import View
from explorer.widgets import layout
from explorer.widgets.component import Component
from explorer.widgets.readouts import notes

LessonT = TypeVar("LessonT", bound=Lesson)
_TYPE_PX, _PRESENTED_TYPE_PX = 16, 21


class LessonNav(Component):
    """Sends ``{"present": flag}``. It opens other lessons through the masthead.

    It takes the page's keys, and counts presses while a lesson is on its way, which Panel's buttons cannot.
    """

    titles = param.Dict({})
    chapters = param.Dict({})
    route = param.List([], doc="The stops of the ten-minute route, if the visitor is on it.")
    lesson = param.String("")
    present = param.Boolean(False)
    query = param.String("", doc="The query of the explorer's page for this data.")

    files = "pages/lessons/nav"


class LessonView(View[LessonT]):
    def __init__(self, state: LessonT) -> None:
        super().__init__(state)
        self.bare = present = state.present
        with theme.type_scale(1.35 if present else 1.08):
            figure, controls = state.draw(self)
        self._text, self._caption = prose("lesson-text", "stretch_both"), prose("lesson-caption")
        route = ["contents", *catalogue.ROUTE, "recap"]
        self._on_route = state.route and state.lesson in route[1:]
        self._nav = LessonNav(
            titles={key: catalogue.text(key).title for key in catalogue.FILES},
            chapters=catalogue.CHAPTERS,
            route=route if self._on_route else [],
            lesson=state.lesson,
            present=present,
            css_classes=["flows"],
            height=26 if present else 48,
            sizing_mode="stretch_width",
            margin=0,
        )
        self._nav.on_msg(lambda event: state.param.update(present=bool(event.data["present"])))
        self.show(self._draw_text, "notes", "failure")
        self.show(self._draw_caption, "result", "compiling", *state.url_fields)
        stage = layout.grid(
            '"figure" minmax(0, 1fr) "caption" auto "controls" auto / 100%',
            "2px",
            figure=figure,
            caption=self._caption,
            controls=pn.Row(
                *controls,
                sizing_mode="stretch_width",
                styles={"gap": "0 22px", "align-items": "end"},
                css_classes=["wraps", "within-reach"],
            ),
        )
        self._text.margin, stage.margin = (22, 0, 0, 24), (14, 24, 8, 0)
        self.panel = layout.grid(
            f'"text stage" minmax(0, 1fr) "nav nav" auto / {30 if present else 26}% minmax(0, 1fr)',
            "0 24px",
            text=self._text,
            stage=stage,
            nav=self._nav,
        )
        self.panel.css_classes = ["grid", "lesson"]
        self.panel.styles = {
            **self.panel.styles,
            "--type": f"{_PRESENTED_TYPE_PX if present else _TYPE_PX}px",
        }

    def follow(self, draw: Callable[[Any], None]) -> None:
        """Call ``draw(result)`` for every result."""
        self.show(lambda: None if self.state.result is None else draw(self.state.result), "result")

    def _draw_text(self) -> None:
        text = catalogue.text(self.state.lesson)
        task = f'<div class="task"><strong>Try</strong> {text.task}</div>'
        # A lecturer says these, and large type leaves no room for them.
        place, symbols = (
            ("", "") if self.bare else (self._place(), f'<div class="symbols">{text.symbols}</div>')
        )
        self._text.object = (
            f"{place}<h1>{escape(text.title)}</h1>{text.body}{task}{notes(self.state)}{symbols}"
        )

    def _place(self) -> str:
        lesson = self.state.lesson
        if lesson == "contents":
            return ""
        where = catalogue.chapter(lesson) or "Recap"
        if self._on_route and lesson in catalogue.ROUTE:
            where = f"Ten-minute route, {catalogue.ROUTE.index(lesson) + 1} of {len(catalogue.ROUTE)}"
        return f'<p class="place"><a href="?page=lessons&amp;lesson=contents">Contents</a> › {where}</p>'

    def _draw_caption(self) -> None:
        state = self.state
        says = MESSAGE if state.compiling else "Computing…" if state.result is None else state.caption()
        busy = " busy" * (state.compiling or state.result is None)
        self._caption.object = f'<div class="says{busy}" role="status">{escape(says)}</div>'
        link = state.explorer_link()
        self._nav.query = url.join(link) if link else ""


def prose(css_class: str, sizing_mode: str = "stretch_width") -> pn.pane.HTML:
    """A pane for HTML in the lessons' type."""
    pane = layout.markup(css_class, sizing_mode=sizing_mode)
    pane.param.update(stylesheets=[stylesheet("pages/lessons/text.css")], css_classes=[css_class, "flows"])
    if sizing_mode == "stretch_both":
        pane.styles = {"overflow": "auto"}
    return pane
