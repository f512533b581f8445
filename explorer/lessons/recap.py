"""What each lesson showed, in a line."""

from html import escape

from explorer.pages.lessons import catalogue
from explorer.pages.lessons.overview import Overview, chapters, link


class Recap(Overview):
    @staticmethod
    def solve() -> str:
        def entry(lesson: str) -> str:
            text = catalogue.text(lesson)
            return link(lesson, text.recap or escape(text.title))

        return chapters(entry)


LESSON = Recap
