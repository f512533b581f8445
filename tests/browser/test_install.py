"""The built wheel, served by its own command from another folder."""

import os
import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.harness import ROOT, Visitor, serve


def test_the_wheel_serves_from_a_read_only_install_and_compiles_only_once(browser, tmp_path):
    site, cache = tmp_path / "site", tmp_path / "cache"
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, f"--target={site}", ROOT], check=True)
    assert not (site / "assets").exists()
    installed = set(site.rglob("*"))
    for path in site, *installed:
        path.chmod(path.stat().st_mode & ~0o222)
    # Without its capabilities, root is held to a file's permissions like anyone else.
    humble = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
    command = [*humble, sys.executable, site / "bin" / "pathwise", "--no-browser"]
    env = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": "", "HOME": str(cache), "XDG_CACHE_HOME": str(cache)}

    with serve(command, cwd=tmp_path, env=env) as server:
        visitor = Visitor(browser, server)
        visitor.page.goto(server.url)
        expect(visitor.page.locator(".badge")).to_contain_text("Compiling")
        assert visitor.settled().column("fit-trace", "y").size > 50
        assert "Compiling" in server.log()
        visitor.context.close()
    compiled = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}
    assert compiled
    assert {path.parent.name.partition("_")[0] for path in compiled} <= {"chain", "solvers"}

    with serve(command, cwd=tmp_path, env=env) as server:
        visitor = Visitor(browser, server).open()
        assert visitor.errors == []
        assert "Compiling" not in server.log()
        visitor.context.close()
    assert {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")} == compiled
    assert set(site.rglob("*")) == installed
