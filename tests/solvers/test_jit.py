"""The disk cache of compiled kernels, seen from fresh processes, and numba's private hooks."""

import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from solvers import numba_hooks, source_digest
from solvers.grid.simd import load, store
from solvers.jit import kernel

KERNEL = "from solvers.jit import kernel\n"
CALLEE = KERNEL + "from .constants import STEP\n@kernel\ndef inner():\n    return {} + STEP\n"
CALLER = KERNEL + "from toy.callee import (\n    inner,\n)\n@kernel\ndef outer():\n    return inner()\n"
IMPORT = "from toy.caller import outer"
REPORT = "print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def toy(tmp_path):
    """A package whose kernel `outer` returns 1, by way of a kernel and a constant in other modules."""
    folder = tmp_path / "toy"
    folder.mkdir()
    files = {"__init__": "", "constants": "STEP = 0", "callee": CALLEE.format(1), "caller": CALLER}
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def value_and_hits(toy, steps=(IMPORT,), **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    # An empty `solvers` with the real one's path: importing all the solvers would triple the time.
    bare = "import sys, types; sys.modules['solvers'] = s = types.ModuleType('solvers'); s.__path__ = [{!r}]"
    script = "\n".join([bare.format(str(Path(numba_hooks.__file__).parent)), *steps, REPORT])
    command = [sys.executable, "-c", "import sys; sys.dont_write_bytecode = True\n" + script]
    run = subprocess.run(command, cwd=toy.parent, env=environment | variables, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return tuple(map(int, run.stdout.split()))


def edit(name, text):
    return f"import pathlib; pathlib.Path('toy/{name}.py').write_text({text!r})"


def test_the_cache_is_used_until_a_callee_or_a_constant_changes(toy):
    assert value_and_hits(toy) == (1, 0)
    (toy / "unrelated.py").write_text(CALLEE.format(7))
    (toy / "__init__.py").write_text("from toy import unrelated")
    assert value_and_hits(toy) == (1, 1)
    (toy / "callee.py").write_text(CALLEE.format(2))
    assert value_and_hits(toy) == (2, 0)
    (toy / "constants.py").write_text("STEP = 10")
    assert value_and_hits(toy) == (12, 0)


def test_an_edit_between_import_and_first_call_leaves_no_stale_code(toy):
    assert value_and_hits(toy, [IMPORT, edit("callee", CALLEE.format(2))]) == (1, 0)
    assert value_and_hits(toy) == (2, 0)


def test_a_mixture_of_old_and_new_modules_is_not_cached(toy):
    steps = ["import toy.callee", edit("caller", CALLER.replace("inner()", "-inner()")), IMPORT]
    assert value_and_hits(toy, steps) == (-1, 0)
    assert not list(toy.rglob("caller.*.nbi"))


def test_an_index_that_names_a_vanished_type_is_replaced(toy):
    value_and_hits(toy)
    (index,) = toy.rglob("caller.*.nbi")
    version = index.read_bytes().partition(numba.__version__.encode())[0] + numba.__version__.encode()
    index.write_bytes(version + b"\x94." + b"ctoy.vanished\nType\n.")
    assert value_and_hits(toy) == (1, 0)
    assert value_and_hits(toy) == (1, 1)


def test_kernels_run_with_no_writable_folder(toy):
    # A file in a folder's place stops even root, whom permissions would not.
    blocker = toy / "__pycache__"
    blocker.touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocker / "below"))
    assert value_and_hits(toy, **nowhere) == (1, 0)
    assert not list(toy.rglob("*.nbi"))


def test_a_kernel_depends_on_what_it_imports_and_not_on_other_solvers():
    found = source_digest._dependencies("solvers.grid.sweep")
    assert {"solvers.grid.simd", "solvers.grid.problem", "solvers.jit"} <= set(found)
    assert not [name for name in found if name.startswith(("solvers.regression", "solvers.cycle"))]


def test_numba_knows_the_private_options():
    options = dict.fromkeys(numba_hooks.PRIVATE_OPTIONS, False)
    assert numba_hooks.supported(options) == options
    with pytest.raises(Exception, match="NRT"):
        kernel(_nrt=False)(lambda: np.zeros(2))()


def test_vector_loads_are_bounds_checked():
    @kernel(boundscheck=True)
    def shift(values, count):
        store(values, 0, count, load(values, 1, count))

    values = np.arange(3, dtype=np.float32)
    shift(values, 2)
    assert values.tolist() == [1, 2, 2]
    with pytest.raises(IndexError):
        shift(values, 3)


def test_kernels_run_without_the_hooks(monkeypatch):
    for hook in ("_FunctionCache", "_TargetOptions", "_do_boundscheck"):
        monkeypatch.setattr(numba_hooks, hook, None)
    monkeypatch.setattr("solvers.jit.source_digest", lambda _: "digest")
    with pytest.warns(RuntimeWarning, match="cannot cache"):

        @kernel(_nrt=False, no_cpython_wrapper=True, boundscheck=True)
        def shifted(values):
            result = np.zeros_like(values)
            store(result, 0, 2, load(values, 1, 2))
            return result

    assert shifted(np.arange(3, dtype=np.float32)).tolist() == [1, 2, 0]
    assert shifted.stats.cache_path is None
