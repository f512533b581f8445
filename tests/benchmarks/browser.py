"""The explorer in Chromium against bare pages: from a slider to the repaint, and opening."""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.bare import static
from tests.benchmarks.harness import Row
from tests.browser.harness import Visitor, chromium, serve

HERE = Path(__file__).parent
MOVES = 40
OPENINGS = 9
STEP = 2  # of a slider's 240 positions


def tab(browser, server):
    visitor = Visitor(browser, server)
    visitor.page.add_init_script(path=HERE / "stopwatch.js")
    return visitor


def bare_tab(browser, server, address):
    visitor = tab(browser, server)
    visitor.page.goto(address)
    visitor.page.evaluate("opened")
    return visitor


def median_moves(ours, bare, slider, source):
    """The two pages take turns. Each position is new, so no fit comes from the cache."""
    rng, times = np.random.default_rng(0), {ours: [], bare: []}
    start = ours.page.evaluate("(name) => sliderOf(name).value", slider)
    start = max(start - MOVES * STEP // 2, 2) + 1
    for position in range(start, start + MOVES * STEP, STEP):
        for visitor, taken in times.items():
            # The wait is random so that moves do not keep step with the screen's refresh.
            visitor.page.wait_for_timeout(rng.uniform(60, 100))
            taken.append(visitor.page.evaluate("(move) => timeMove(...move)", [slider, source, position]))
            if visitor is ours:
                ours.settled()
    return [statistics.median(taken) / 1000 for taken in times.values()]


def static_tab(browser, server, html):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "bare.html").write_text(html, "utf-8")
        return bare_tab(browser, server, path.as_uri())


def signals(browser, server):
    for name, query in ("genome", "example=coriell"), ("100,000 points", "example=figure5&size=100000"):
        for slider, symbol in ("lam1", "λ1"), ("lam2", "λ2"):
            ours = tab(browser, server).open(query)  # afresh: with both penalties large, the fit stays 0
            glyphs = ([ours.column(source, axis) for axis in "xy"] for source in ("fit-points", "fit-trace"))
            bare = static_tab(browser, server, static.signal(*glyphs))
            mine, theirs = median_moves(ours, bare, slider, "fit-trace")
            yield Row(f"{symbol}, {name}", mine, "bare Bokeh", theirs, 1 / 1.5)
            ours.context.close()
            bare.context.close()


def images(browser, server, peers):
    ours = tab(browser, server).open("page=image")
    ours.wait("path-points", "m.data.x.length > 12")
    bare = bare_tab(browser, peers, peers.url.replace("explorer", "ready_image"))
    mine, theirs = median_moves(ours, bare, "lam2", "fit-image")
    yield Row("λ2, 512² image", mine, "bare Panel", theirs, 1 / 1.5)
    bare.context.close()
    bare = static_tab(browser, server, static.image(ours.image("fit-image")))
    mine, theirs = median_moves(ours, bare, "lam1", "fit-image")
    yield Row("λ1, 512² image", mine, "bare Bokeh", theirs, 1 / 1.5)
    ours.context.close()
    bare.context.close()


def opening(browser, server, peers):
    """Each visitor is new, with nothing in the browser's cache."""
    times = {server.url: [], peers.url.replace("explorer", "one_plot"): []}
    for _ in range(OPENINGS):
        for address, taken in times.items():
            visitor = bare_tab(browser, server, address)
            taken.append(visitor.page.evaluate("opened"))
            visitor.context.close()
    mine, theirs = (statistics.median(taken) / 1000 for taken in times.values())
    return Row("opening", mine, "bare Panel", theirs, 1 / 2)


def run():
    pages = [HERE / "bare" / name for name in ("one_plot.py", "ready_image.py")]
    command = [sys.executable, "-m", "panel", "serve", *pages, "--address=127.0.0.1"]
    with serve() as server, serve(command) as peers, chromium() as browser:
        yield from signals(browser, server)
        yield from images(browser, server, peers)
        yield opening(browser, server, peers)
