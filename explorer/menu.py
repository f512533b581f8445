"""The table of pages."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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
from explorer.runtime.state import State
from explorer.runtime.view import View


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
