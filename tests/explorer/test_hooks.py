"""Each test fails when Panel or Bokeh stops calling a private hook. Pages without the hooks are tested in
tests/browser/test_widgets.py."""

import asyncio
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bokeh
import panel as pn
import param
import pytest
from bokeh.document import Document
from bokeh.server import session
from packaging.version import Version
from tornado.ioloop import IOLoop

from explorer.runtime import hooks

POOL_OWNERS = session, session.ServerSession


class Pair(hooks.OneWayComponent):
    sent = param.Integer(0)
    heard = param.Integer(0)

    from_browser = ("heard",)
    _esm = "export function render() {}"


def test_only_the_named_parameters_come_back_from_the_browser():
    pair = Pair()
    pair.get_root(Document()).data.update(sent=1, heard=2)
    assert (pair.sent, pair.heard) == (0, 2)


def test_a_component_names_a_bundle_so_that_it_is_not_transpiled():
    assert Pair().get_root(Document()).bundle == "Pair"


def test_markup_alone_sets_its_text_and_as_panel_would(monkeypatch):
    ours, panels = hooks.Markup(""), pn.pane.HTML("")
    model, expected = ours.get_root(Document()), panels.get_root(Document())
    ours.object = panels.object = '<b title="λ">1 &lt; 2</b>'
    assert model.text == expected.text != ""
    monkeypatch.setattr(hooks.Markup, "_update", lambda *_: None)
    ours.object = "unseen"
    assert model.text == expected.text


def handled_on_the_event_loop():
    async def compare():
        visit = session.ServerSession("visit", Document(), IOLoop.current())
        return await visit.with_document_locked(threading.current_thread) is threading.current_thread()

    with ThreadPoolExecutor(1) as pool:  # Playwright may keep an event loop running on the main thread.
        return pool.submit(asyncio.run, compare()).result()


@pytest.mark.skipif(Version(bokeh.__version__).release < (3, 10), reason="the pool came with Bokeh 3.10")
def test_bokehs_pool_is_bypassed(monkeypatch):
    for owner in POOL_OWNERS:
        monkeypatch.setattr(owner, "_run_in_executor", owner._run_in_executor)  # so that it is put back
    assert not handled_on_the_event_loop()
    hooks.bypass_pool()
    assert handled_on_the_event_loop()


def test_a_bokeh_without_the_pools_hooks_is_left_alone(monkeypatch):
    for owner in POOL_OWNERS:
        monkeypatch.delattr(owner, "_run_in_executor", raising=False)
    hooks.bypass_pool()
    assert not any(hasattr(owner, "_run_in_executor") for owner in POOL_OWNERS)


def test_no_other_module_names_a_hook():
    names = re.compile(r"\b_(send_msg|send_event|linked_properties|get_properties|run_in_executor)\b")
    files = Path(hooks.__file__).parents[1].rglob("*.py")
    assert [path.name for path in files if names.search(path.read_text("utf-8"))] == ["hooks.py"]
