"""The file port and the progress bar alone, and pages without the private hooks of Panel and Bokeh."""

import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.plots.scripts import module
from tests.browser.harness import Visitor, serve

WITHOUT_HOOKS = """
import sys
from panel.command import main
from panel.custom import ReactiveESM
from explorer.runtime import hooks

del hooks.OneWayComponent._linked_properties, hooks.OneWayComponent._get_properties, hooks.Markup._update
del ReactiveESM._send_msg
sys.argv[:1] = "panel", "serve", "explorer", "--address=127.0.0.1"
main()
"""

WIDGETS = """
import panel as pn
from explorer.widgets.file_port import ChunkedTransfer, FilePort
from explorer.widgets.progress import Progress

port, progress = FilePort(width=250, height=44), Progress(lambda _event: progress.show(None))
files = []

def take(name, raw, _memories):
    files.append(raw)
    progress.show((name, 0.25))

transfer = ChunkedTransfer(port.send, take, lambda _: transfer.deliver("c.bin", files[-1]), lambda **_: None)
port.on_msg(lambda event: transfer.hear(event.data))
port.exports = ["Copy"]
pn.Column(port, progress.panel).servable()
"""


@pytest.fixture
def widgets(browser, tmp_path):
    (app := tmp_path / "widgets.py").write_text(WIDGETS)
    with serve([sys.executable, "-m", "panel", "serve", app, "--address=127.0.0.1"]) as server:
        visitor = Visitor(browser, server)
        visitor.page.goto(server.url.replace("explorer", "widgets"))
        yield visitor
        visitor.context.close()
        assert visitor.errors == [] and "Traceback" not in server.log()


def test_files_cross_whole_and_progress_is_named_and_cancelled(widgets):
    page = widgets.page
    for size in 10, 3 * 2**20 + 1:
        name, content = f'<i>"{size}".csv', np.random.default_rng(0).bytes(size)
        widgets.upload({"name": name, "mimeType": "text/csv", "buffer": content})
        expect(page.get_by_role("progressbar", name=name)).to_have_js_property("value", 0.25)
        assert widgets.download("Copy") == widgets.download("Copy") == ("c.bin", content)
        widgets.wait("FilePort", "!('piece' in m.data.delivery)")
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_role("progressbar")).to_be_hidden()


def test_a_page_works_without_panels_private_hooks(browser):
    with serve([sys.executable, "-c", WITHOUT_HOOKS]) as server:
        visitor = Visitor(browser, server).open()
        page = visitor.page
        visitor.upload(
            {"name": "own.csv", "mimeType": "text/csv", "buffer": b"y\n" + b"0\n" * 6 + b"4\n" * 6}
        )
        page.wait_for_url("**example=upload**")
        visitor.settled().type("lam2-box", 0.5)
        expect(page.locator(".objective .lam2")).to_have_text("0.5")
        page.get_by_role("button", name="Watch the cycle").click()
        expect(page.get_by_role("button", name="Watch the cycle", pressed=True)).to_be_visible()
        visitor.context.close()
        assert visitor.errors == [] and "Traceback" not in server.log()


def test_bokehjs_has_its_hooks_and_their_loss_throws_nothing(visitor):
    visitor.open()
    view = "Bokeh.index.get_one(m)"
    assert (
        visitor.model("fit-plot", f"{view}.layout.bbox.width > 0 && typeof {view}.compute_layout")
        == "function"
    )
    present, absent = visitor.page.evaluate(
        """async (code) => {
            const hooks = await import(URL.createObjectURL(new Blob([code], {type: "text/javascript"})))
            const present = typeof hooks.uint32ArrayType(), {require} = Bokeh
            Bokeh.require = undefined
            const absent = typeof hooks.uint32ArrayType()
            Bokeh.require = require
            hooks.layOutIfResized({el: document.body})
            hooks.layOutIfResized({el: document.body, layout: {bbox: {width: 0, height: 0}}})
            return [present, absent]
        }""",
        module("runtime/hooks.js"),
    )
    assert (present, absent) == ("function", "undefined")
