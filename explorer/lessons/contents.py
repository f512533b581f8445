"""The chapters and their lessons, and the way into the ten-minute route."""

from html import escape

from explorer.pages.lessons import catalogue
from explorer.pages.lessons.overview import Overview, chapters, link


class Contents(Overview):
    @staticmethod
    def solve() -> str:
        def entry(lesson: str) -> str:
            mark = " <small>10-minute route</small>" * (lesson in catalogue.ROUTE)
            return link(lesson, escape(catalogue.text(lesson).title)) + mark

        starts = link(catalogue.FIRST, "Start at the beginning") + link(
            catalogue.ROUTE[0], "Take the ten-minute route", route=True
        )
        return f'<p class="starts">{starts}</p>{chapters(entry)}'


LESSON = Contents
