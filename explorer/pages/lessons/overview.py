"""What the contents and the recap share: a list of the chapters in place of a figure."""

from collections.abc import Callable
from html import escape
from typing import Any

from explorer.pages.lessons import catalogue
from explorer.pages.lessons.state import Lesson
from explorer.pages.lessons.view import LessonView, prose
from explorer.runtime import url


class Overview(Lesson):
    """Its result is HTML."""

    def caption(self) -> str:
        return ""

    @staticmethod
    def draw(view: "LessonView[Overview]") -> tuple[Any, list[Any]]:
        pane = prose("overview", "stretch_both")
        view.follow(lambda html: setattr(pane, "object", html))
        return pane, []


def link(lesson: str, html: str, route: bool = False) -> str:
    query = url.join({"page": "lessons", "lesson": lesson, "route": route or None})
    return f'<a href="{escape(query)}">{html}</a>'


def chapters(entry: Callable[[str], str]) -> str:
    """Each chapter's heading, and the HTML that `entry` gives for each of its lessons."""
    sections = (
        f'<section><h2>{escape(title)}</h2><ol start="{catalogue.LESSONS.index(lessons[0]) + 1}">'
        + "".join(f"<li>{entry(lesson)}</li>" for lesson in lessons)
        + "</ol></section>"
        for title, lessons in catalogue.CHAPTERS.items()
    )
    return f'<div class="chapters">{"".join(sections)}</div>'
