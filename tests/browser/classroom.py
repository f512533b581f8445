"""A class at work on one server. The tests run a small one, and the benchmarks a full one."""

import asyncio
import contextlib
import io
import re
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from tornado.httpclient import AsyncHTTPClient

import solvers
from explorer.examples.images import IMAGES
from explorer.examples.signals import SIGNALS
from explorer.examples.tables import TABLES
from explorer.widgets.readouts import number
from tests.browser.harness import ROOT, serve
from tests.browser.wire import PATIENCE, WireVisitor

MOVES_A_DRAG = 8
MOVES_A_SECOND = 15
TOURS = ("", "page=image", "page=regression", "page=graph", "example=figure5&mode=cycle", "page=image&lam2=3")


def made(example):
    return example.make(**example.knobs)


def genome_objective(lam1, lam2):
    signal = made(SIGNALS["coriell"])
    return solvers.fused_lasso(signal.y, lam1, lam2, breaks=signal.breaks).objective


def camera_objective(lam1, lam2):
    return solvers.fused_lasso(made(IMAGES["camera"]).y, lam1, lam2).objective


def diabetes_objective(lam1):
    table = made(TABLES["diabetes"])
    return solvers.regression_path(table.X, table.y, solvers.Lasso()).at(lam1).objective


# For each page: the sliders that it has, of which the last is dragged, and the right objective.
DESKS = {
    "signal": (("lam1", "lam2"), genome_objective),
    "image": (("lam1", "lam2"), camera_objective),
    "regression": (("lam1",), diabetes_objective),
}


@dataclass
class Student:
    """`waits` holds, for each drag, when it ended and how long the certified fit then took."""

    page: str
    tab: WireVisitor
    sent: set[str] = field(default_factory=set)
    waits: list[tuple[float, float]] = field(default_factory=list)

    @property
    def slider(self):
        return DESKS[self.page][0][-1]

    @property
    def objective(self):
        return float(self.tab.readout("Objective").replace(",", ""))

    async def work(self, seed, until):
        rng, usual = np.random.default_rng(seed), self.tab.value(self.slider)
        self.sent.add(number(usual))
        while not (self.waits and until()):
            await asyncio.sleep(rng.uniform(0.5, 2.5))
            for value in np.geomspace(
                self.tab.value(self.slider), usual * 3 ** rng.uniform(-1, 1), MOVES_A_DRAG + 1
            )[1:]:
                await asyncio.sleep(1 / MOVES_A_SECOND)
                self.sent.add(number(value))
                self.tab.move(self.slider, float(value))
            ended = time.monotonic()
            await self.tab.settled(**{self.slider: value})
            self.waits.append((ended, time.monotonic() - ended))

    async def check(self):
        """It saw no value but its own, and ends on the fit for its last one."""
        pattern = f"&quot;{self.slider}&quot;&gt;(.*?)&lt;"
        assert {re.search(pattern, heading)[1] for heading in self.tab.headings} <= self.sent
        sliders, objective = DESKS[self.page]
        right = pytest.approx(objective(*map(self.tab.value, sliders)), rel=2e-6)
        # The readouts may come in the message after the verdict.
        with contextlib.suppress(TimeoutError):
            await self.tab.until(lambda: self.objective == right)
        assert self.objective == right
        assert self.tab.errors == []


async def seat(server, count):
    """Students for the three pages in turn."""
    pages = [list(DESKS)[i % len(DESKS)] for i in range(count)]
    return [Student(page, await WireVisitor(server).open(f"page={page}")) for page in pages]


def photograph(width, height):
    """A noisy grey PNG."""
    camera = Image.open(ROOT / "assets" / "images" / "camera.png").resize((width, height))
    noisy = np.asarray(camera) + np.random.default_rng(0).normal(0, 20, (height, width))
    Image.fromarray(noisy.clip(0, 255).astype(np.uint8)).save(buffer := io.BytesIO(), "PNG", compress_level=1)
    return buffer.getvalue()


async def solve_photograph(tab, content, patience=PATIENCE):
    """When the upload began, and when its fit was certified."""
    began = time.monotonic()
    tab.upload("large.png", content)
    await tab.until(lambda: "Your file" in tab.text("about") and not tab.certifies(), patience)
    await tab.until(tab.certifies, patience)
    return began, time.monotonic()


def serve_with_census():
    apps = "explorer", Path(__file__).with_name("census.py")
    brisk = "--check-unused-sessions=200", "--unused-session-lifetime=3000"
    return serve([sys.executable, "-m", "panel", "serve", *apps, "--address=127.0.0.1", *brisk])


async def census(server):
    """The counts of states and views, of the explorer's threads, and of all threads."""
    address = server.url.replace("localhost", "127.0.0.1").replace("explorer", "census")
    page = await AsyncHTTPClient().fetch(address, request_timeout=PATIENCE)
    return [int(count) for count in re.search("<title>(.*)</title>", page.body.decode())[1].split()]


async def come_and_go(server, visits):
    """Visitors leave in the middle of a solve or of the cycle. Returns the census once they are gone."""
    for visit in range(visits):
        tab = await WireVisitor(server).connect(TOURS[visit % len(TOURS)])
        await tab.until(lambda tab=tab: "badge busy" not in tab.text("heading"))
        tab.move("lam1", 0.01)
        await tab.close()
    deadline = time.monotonic() + PATIENCE
    while any((counts := await census(server))[:2]) and time.monotonic() < deadline:
        await asyncio.sleep(1)
    return counts
