"""The lessons: one for each file assets/lessons/NN-id.md, with its module in explorer/lessons."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from explorer.assets import ASSETS

FILES: dict[str, Path] = {
    path.stem.partition("-")[2]: path for path in sorted((ASSETS / "lessons").glob("*.md"))
}
FIRST = next(iter(FILES))


@dataclass(frozen=True)
class Text:
    """`body` and `task` are HTML. Their maths is MathML, which the browser draws without any script."""

    title: str
    body: str
    task: str


@functools.cache
def text(lesson: str) -> Text:
    title, _, rest = FILES[lesson].read_text("utf-8").partition("\n")
    body, _, task = rest.partition("## Try")
    markdown = MarkdownIt().use(dollarmath_plugin, renderer=_mathml)
    return Text(title.removeprefix("# "), markdown.render(body), markdown.render(task))


def _mathml(latex: str, _options: Any) -> str:
    # Browsers space a bar as if it divided two things, but here it always opens or closes a size.
    return convert(latex).replace(">&#x0007C;</mo>", ' lspace="0" rspace="0">|</mo>')
