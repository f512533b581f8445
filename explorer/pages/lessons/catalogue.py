"""The lessons: one for each file assets/lessons/NN-id.md, with its module in explorer/lessons."""

import functools
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from explorer.assets import ASSETS

FILES: dict[str, Path] = {
    path.stem.partition("-")[2]: path for path in sorted((ASSETS / "lessons").glob("*.md"))
}
LESSONS = [lesson for lesson in FILES if lesson not in ("contents", "recap")]
FIRST = LESSONS[0]
ROUTE = ("problem", "stuck", "three-cycles", "groups-split")
"""The lessons for someone who has ten minutes."""

_BEFORE_STOP = re.compile(r"<math(?:(?!</math>).)*</math>[,.:]")  # A line must not break between the two.
_OPENINGS = {
    "problem": "The problem",
    "soft-threshold": "Descent for the lasso",
    "one-coordinate": "Solving the fused lasso",
    "choosing-lambda": "Using it",
    "two-dimensions": "Images",
    "lad-stalls": "Back to regression",
}
_STARTS = [LESSONS.index(lesson) for lesson in _OPENINGS]
CHAPTERS = {
    title: LESSONS[start:end]
    for title, (start, end) in zip(_OPENINGS.values(), pairwise([*_STARTS, len(LESSONS)]), strict=True)
}
"""A chapter runs from the lesson that opens it to the next such lesson."""


@dataclass(frozen=True)
class Text:
    """All but `title` is HTML. Its maths is MathML, which the browser draws without any script."""

    title: str
    body: str
    task: str
    symbols: str
    recap: str


@functools.cache
def text(lesson: str) -> Text:
    title, _, rest = FILES[lesson].read_text("utf-8").partition("\n")
    body, *parts = re.split(r"^## (Try|Symbols|Recap)$", rest, flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    markdown = MarkdownIt().use(dollarmath_plugin, renderer=_mathml)
    body, task, symbols = (
        _BEFORE_STOP.sub(r'<span class="whole">\g<0></span>', markdown.render(part))
        for part in (body, sections.get("Try", ""), sections.get("Symbols", ""))
    )
    recap = markdown.renderInline(sections.get("Recap", "").strip())
    return Text(title.removeprefix("# "), body, task, symbols, recap)


def chapter(lesson: str) -> str:
    """The title of a lesson's chapter. The contents and the recap have none."""
    return next((title for title, lessons in CHAPTERS.items() if lesson in lessons), "")


def _mathml(latex: str, _options: Any) -> str:
    # Browsers space a bar as if it divided two things, but here it always opens or closes a size.
    return convert(latex).replace(">&#x0007C;</mo>", ' lspace="0" rspace="0">|</mo>')
