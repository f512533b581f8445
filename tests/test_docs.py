"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from explorer.menu import GraphState, ImageState, RegressionState, SignalState

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name(page):
    return str(page.relative_to(ROOT))


RUN = "README.md", "docs/api.md", "docs/teaching.md", "docs/tables.md", "docs/algorithms/choosing.md"


@pytest.mark.parametrize("page", [ROOT / page for page in RUN], ids=name)
def test_examples_run(page):
    examples = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    assert examples
    exec("\n".join(examples), {"__name__": "example"})


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_resolve(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


@pytest.mark.parametrize("state", [SignalState, ImageState, GraphState, RegressionState])
def test_every_field_of_a_url_is_listed(state):
    listed = (ROOT / "docs/explorer.md").read_text("utf-8").partition("## URLs")[2]
    assert [field for field in state.url_fields if f"`{field}`" not in listed] == []
