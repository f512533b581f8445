import sys
import time

import psutil
import pytest

from explorer.likely_uses import SHARES, visit
from explorer.menu import PAGES
from explorer.pages.lessons import catalogue
from tests.browser.harness import PATIENCE_MS, serve


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("command", [None, [sys.executable, "-m", "explorer.cli", "serve", "--no-browser"]])
def test_a_first_start_compiles_at_low_priority_until_the_server_ends(command, tmp_path):
    with serve(command, env={"PATHWISE_PRECOMPILE": "1", "NUMBA_CACHE_DIR": str(tmp_path)}) as server:
        parent = psutil.Process(server.process.pid)
        wait_until(lambda: len(parent.children()) == 2)
        workers = parent.children()
        wait_until(lambda: all(worker.nice() > parent.nice() for worker in workers))
        for worker in workers:
            assert "explorer.precompile" in worker.cmdline()
        parent.kill()
        wait_until(lambda: all(map(ended, workers)))
        assert not list(tmp_path.rglob("compiled-*"))  # They were stopped, and did not run to their end.


def test_the_list_of_uses_reaches_every_page_and_lesson():
    uses = [use for share in SHARES for use in share() if getattr(use, "func", None) is visit]
    assert {use.args[0] for use in uses} == set(PAGES)
    assert {use.keywords.get("lesson") for use in uses} >= set(catalogue.FILES)
