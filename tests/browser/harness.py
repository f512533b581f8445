"""A real server and a real Chromium, and the gestures of a visitor."""

import base64
import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect, sync_playwright

from explorer.widgets.readouts import number

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = int(
    os.environ.get("PATHWISE_PATIENCE_MS", "120000")
)  # long enough for a first compilation on a busy machine

expect.set_options(timeout=PATIENCE_MS)


class Server:
    def __init__(self, port, log, process):
        self.url, self._log, self.process = f"http://localhost:{port}/explorer", log, process

    def log(self):
        return self._log.read_text()


@contextlib.contextmanager
def serve(command=None, cwd=ROOT, env=None):
    """Runs `command` (by default `panel serve explorer`) on a free loopback port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = command or [sys.executable, "-m", "panel", "serve", "explorer", "--address=127.0.0.1"]
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(
            [*command, f"--port={port}"],
            cwd=cwd,
            env={**os.environ, "PATHWISE_PRECOMPILE": "0", **(env or {})},
            stdout=log,
            stderr=log,
        )
        server = Server(port, Path(log.name), process)
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while "Starting Bokeh server with process id" not in server.log():
                assert process.poll() is None and time.monotonic() < deadline, server.log()
                time.sleep(0.05)
            yield server
        finally:
            children = psutil.Process(process.pid).children() if process.poll() is None else []
            for each in process, *children:
                each.kill()
            process.wait()


@contextlib.contextmanager
def chromium():
    """The Chromium named by PATHWISE_CHROMIUM, or on PATH, or Playwright's own. Without one it fails."""
    names = "chromium-headless-shell", "chromium", "chromium-browser"  # The first opens tabs fastest.
    found = os.environ.get("PATHWISE_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=["--disable-quic", "--disable-gpu"])
        yield browser
        browser.close()


def find(name):
    """JavaScript for the live model of that name. Bokeh's own look-up also finds closed pages' models."""
    live = "(window.Bokeh?.documents[0]?.roots() ?? []).flatMap((root) => [...root.references()])"
    return f"{live}.find((model) => model.name === '{name}')"


class Visitor:
    """One browser tab at the size of a projector. It records errors and every address that it fetches."""

    def __init__(self, browser, server, **device):
        self.server = server
        self.context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **device})
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(path=Path(__file__).with_name("deferred.js"))
        self.errors, self.requests = [], []
        page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("request", lambda request: self.requests.append(request.url))

    def open(self, query=""):
        self.page.goto(f"{self.server.url}?{query}")
        return self.settled()

    def settled(self):
        """Waits until the page certifies a fit for what its boxes show."""
        page = self.page
        expect(page.locator(".badge.good")).to_be_visible()
        for name in "lam1", "lam2":
            if page.locator(f".{name}-box").count():
                expect(page.locator(f".objective .{name}")).to_have_text(number(self.value(name)))
        expect(page.locator(".badge.good")).to_be_visible()
        self.frames()
        return self

    def frames(self, count=3):
        """Also waits for the pictures that follow a frame behind the fit (plots/later.js)."""
        for _ in range(count):
            self.page.evaluate("new Promise(requestAnimationFrame)")
        self.page.evaluate("deferredWork()")

    def model(self, name, expression="m"):
        """Evaluates `expression` on the Bokeh model `m` of that name."""
        return self.page.evaluate(f"(m => {expression})({find(name)})")

    def wait(self, name, condition):
        self.page.wait_for_function(f"(m => m && ({condition}))({find(name)})")

    def value(self, name):
        return self.model(name, "m.value")

    def column(self, source, column):
        return np.array(self.model(source, f"Array.from(m.data['{column}'])"), dtype=float)

    def image(self, source):
        shape, encoded = self.model(
            source,
            "[m.data.image[0].shape, btoa(Array.from(new Uint8Array(Float32Array.from(m.data.image[0])"
            ".buffer), (byte) => String.fromCharCode(byte)).join(''))]",
        )
        return np.frombuffer(base64.b64decode(encoded), np.float32).reshape(shape)

    def readout(self, label):
        return self.page.locator(f".readouts div:has(> dt:text-is('{label}')) > dd").inner_text()

    def drag(self, name, to, steps=8, release=True):
        """Drags a slider's handle to the share `to` of its track."""
        slider = self.page.locator(f".{name}-slider")
        track, handle = (
            slider.locator(".noUi-base").bounding_box(),
            slider.locator(".noUi-handle").bounding_box(),
        )
        y = handle["y"] + handle["height"] / 2
        self.page.mouse.move(handle["x"] + handle["width"] / 2, y)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + to * track["width"], y, steps=steps)
        if release:
            self.page.mouse.up()

    def type(self, css_class, text):
        box = self.page.locator(f".{css_class} input")
        box.fill(str(text))
        box.press("Enter")

    def upload(self, path):
        self.page.locator("input[type=file]").set_input_files(path)

    def download(self, label):
        """The name and the content of a download."""
        self.page.get_by_role("button", name="Download").click()
        with self.page.expect_download() as arriving:
            self.page.get_by_role("button", name=label, exact=True).click()
        return arriving.value.suggested_filename, arriving.value.path().read_bytes()

    def choose(self, name, label):
        self.page.locator(f".{name}-control select").select_option(label=label)

    def at(self, plot, x, y):
        """Where the data point (x, y) of a plot is on the screen."""
        return self.model(
            plot,
            "{ const view = Bokeh.index.get_one(m), box = view.el.getBoundingClientRect(); return "
            f"[box.x + view.frame.x_scale.compute({x}), box.y + view.frame.y_scale.compute({y})] }}",
        )

    def pull(self, plot, start, end, steps=6):
        """Drags across a plot, between two points in its data's units."""
        self.page.mouse.move(*self.at(plot, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.at(plot, *end), steps=steps)
        self.page.mouse.up()

    def ranges(self, plot):
        return self.model(plot, "[m.x_range.start, m.x_range.end, m.y_range.start, m.y_range.end]")

    def plots_fit(self):
        """Waits until every plot is drawn at the size of its cell."""
        self.page.wait_for_function(
            "[...Bokeh.index.all_views()].filter((view) => view.model.name?.endsWith('-plot')).every("
            "(view) => Math.abs(view.el.offsetHeight - view.layout.bbox.height) < 2)"
        )

    def zoom(self, plot, x, y, amount=-300, times=1):
        self.page.mouse.move(*self.at(plot, x, y))
        for _ in range(times):
            self.page.mouse.wheel(0, amount)
            self.frames()
        self.page.wait_for_url("**zoom=**")
