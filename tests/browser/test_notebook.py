"""The example notebook in JupyterLab, and `explore` from a script."""

import os
import shutil
import socket
import subprocess
import sys
import time
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE_MS, ROOT

ENV = {**os.environ, "PYTHONPATH": str(ROOT)}
SCRIPT = """
import webbrowser
from explorer.notebook import explore

webbrowser.open = lambda url: print(url, flush=True)
print(explore([0, 0.1, 0, 4, 4.1, 4]).result.lam2)
"""


@pytest.fixture
def lab(tmp_path):
    shutil.copy(ROOT / "docs" / "explore.ipynb", tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--IdentityProvider.token=t",
    ]
    offline = [
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    with (tmp_path / "log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *options, *offline]
        process = subprocess.Popen(command, cwd=tmp_path, env={**ENV, **folders}, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while "is running at" not in (tmp_path / "log").read_text():
            assert process.poll() is None and time.monotonic() < deadline, (tmp_path / "log").read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/lab/tree/explore.ipynb?token=t"
    finally:
        process.terminate()
        process.wait()


def test_the_example_notebook_shows_two_pages_and_gives_the_fit_back(browser, lab):
    page = browser.new_page(viewport={"width": 1500, "height": 2600})
    page.set_default_timeout(PATIENCE_MS)
    page.goto(lab)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    signal, picture = (page.frame_locator(f"iframe[title=Pathwise] >> nth={i}") for i in (0, 1))
    expect(signal.locator(".segment-table")).to_contain_text("Detected segments: 3")
    expect(signal.locator(".segment-table")).to_contain_text("2024-03-21")
    expect(picture.locator(".finding")).to_contain_text("Photon noise")

    signal.locator(".lam2-box input").fill("77")
    signal.locator(".lam2-box input").press("Enter")
    expect(signal.locator(".objective .lam2")).to_have_text("77")
    page.locator(".jp-CodeCell .cm-content").nth(1).click()
    page.keyboard.press("Control+Enter")
    expect(page.locator(".jp-CodeCell").nth(1).locator(".jp-OutputArea-output")).to_contain_text("lam2=77")
    page.close()


def test_a_script_opens_a_browser_and_goes_on_when_the_tab_is_closed(visitor):
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT], env=ENV, stdout=subprocess.PIPE, text=True
    ) as script:
        try:
            url = script.stdout.readline().strip()
            with pytest.raises(HTTPError, match="404"):  # The server's root does not give the address away.
                urlopen(url.rpartition("/")[0])
            visitor.page.goto(url)
            visitor.wait("fit-points", "m.data.y.length === 6")
            visitor.settled().type("lam2-box", 1.5)
            visitor.settled()
            assert all(
                address.startswith((url.rpartition("/")[0], "blob:", "data:")) for address in visitor.requests
            )
            visitor.requests.clear()
            visitor.page.close()
            assert script.communicate(timeout=PATIENCE_MS / 1000)[0].split() == ["1.5"]
        finally:
            script.kill()
