"""The disk cache of compiled kernels, seen from fresh processes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CALLEE = "from solvers.jit import kernel\n@kernel\ndef inner():\n    return {}\n"
CALLER = "from callee import inner, kernel\n@kernel\ndef outer():\n    return inner()\n"
REPORT = "from caller import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "caller.py").write_text(CALLER)
    return tmp_path


def value_and_hits(folder, **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(Path(__file__).parents[2]), **variables}
    command = [sys.executable, "-B", "-c", REPORT]
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return tuple(map(int, run.stdout.split()))


def test_the_cache_is_used_until_a_callee_in_another_file_changes(folder):
    assert value_and_hits(folder) == (1, 0)
    assert value_and_hits(folder) == (1, 1)
    (folder / "callee.py").write_text(CALLEE.format(2))
    assert value_and_hits(folder) == (2, 0)


def test_kernels_run_with_no_writable_folder(folder):
    # A file in a folder's place stops even root, whom permissions would not.
    blocker = folder / "__pycache__"
    blocker.touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocker / "below"))
    assert value_and_hits(folder, **nowhere) == (1, 0)
    assert not list(folder.rglob("*.nbi"))
