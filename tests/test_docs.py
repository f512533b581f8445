"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import textwrap
from pathlib import Path

import numpy as np
import pytest
import tifffile

import solvers
from explorer.menu import GraphState, ImageState, RegressionState, SignalState

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name(page):
    return str(page.relative_to(ROOT))


def examples(page):
    blocks = re.findall(
        r"^ *```(?:py|python|pycon)\n(.*?)^ *```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )
    return [textwrap.dedent(block) for block in blocks]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_examples_run(page, tmp_path, monkeypatch):
    """A page's blocks run in order and share their names. In a transcript, the output must match too."""
    monkeypatch.chdir(tmp_path)
    tifffile.imwrite("noisy.tif", np.random.default_rng(0).poisson(50, (32, 32)).astype(np.uint16))
    names = {"__name__": "example"}
    for block in examples(page):
        if block.startswith(">>>"):
            transcript = doctest.DocTestParser().get_doctest(block, names, name(page), str(page), 0)
            assert doctest.DocTestRunner(verbose=False).run(transcript, clear_globs=False).failed == 0
            names.update(transcript.globs)
        else:
            exec(compile(block, name(page), "exec"), names)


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
    listed = (ROOT / "docs/urls.md").read_text("utf-8")
    assert [field for field in state.url_fields if f"`{field}`" not in listed] == []


def test_every_public_name_has_its_line():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [public for public in solvers.__all__ if f"\n| `{public}` | " not in page] == []
