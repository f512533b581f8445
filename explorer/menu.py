"""The table of pages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from explorer.pages.graph.cycle import GraphCycleView
from explorer.pages.graph.state import GraphState
from explorer.pages.graph.view import GraphView
from explorer.pages.image.cycle import image_cycle_view
from explorer.pages.image.state import ImageState
from explorer.pages.image.view import ImageView
from explorer.pages.lessons import catalogue
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView
from explorer.pages.regression.descent import DescentView
from explorer.pages.regression.state import RegressionState
from explorer.pages.regression.view import RegressionView
from explorer.pages.signal.cycle import SignalCycleView
from explorer.pages.signal.state import SignalState
from explorer.pages.signal.view import SignalView
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.state import State
from explorer.runtime.view import View


@dataclass(frozen=True)
class Page:
    title: str
    state: Callable[..., State]
    view: Callable[[Any], View[State]]
    selector: str | None = None
    """A field that calls for a new state, which is then made from all the fields."""


def _by_mode(**views: Callable[[Any], View[State]]) -> Callable[[Any], View[State]]:
    return lambda state: views[state.playback.mode](state)


def open_lesson(dispatcher: Dispatcher, fields: Mapping[str, str]) -> Lesson:
    """The lesson that `fields` name. Only its module is imported, so that it opens sooner."""
    asked = fields.get("lesson", "")
    name = asked if asked in catalogue.FILES else catalogue.FIRST
    return import_module(f"explorer.lessons.{name.replace('-', '_')}").LESSON(dispatcher)


PAGES = {
    "signal": Page("Signal", SignalState, _by_mode(fit=SignalView, cycle=SignalCycleView)),
    "image": Page("Image", ImageState, _by_mode(fit=ImageView, cycle=image_cycle_view)),
    "graph": Page("Graph", GraphState, _by_mode(fit=GraphView, cycle=GraphCycleView)),
    "regression": Page("Regression", RegressionState, _by_mode(fit=RegressionView, cycle=DescentView)),
    "lessons": Page("Lessons", open_lesson, LessonView, selector="lesson"),
}
DEFAULT_PAGE = "signal"
