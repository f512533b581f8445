"""Runs the tests that depend on library versions on two more stacks, each in a temporary environment.

    lowest  every dependency at its floor in pyproject.toml, on the oldest supported Python
    newest  the latest releases, on the newest Python for which they all have wheels

Name one to run it alone. Chromium must be present: check.py obtains it.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST = int(PROJECT["requires-python"].removeprefix(">=3."))  # Pythons go by their minor version
TEST_TOOLS = [
    "axe-playwright-python",
    "openpyxl",
    "playwright>=1.45",
    "psutil",
    "pytest>=8",
    "pytest-xdist",
    "xlwt",
]
TESTS = [
    # A browser on the Signal, Image and Regression pages, the lessons and an upload.
    "tests/browser/test_signal_page.py::test_opens_on_the_fitted_genome_and_follows_both_sliders",
    "tests/browser/test_image_page.py::test_camera_previews_during_a_drag_and_settles_to_the_certified_fit",
    "tests/browser/test_regression_page.py::test_diabetes_follows_the_slider_the_validation_and_the_path",
    "tests/browser/test_lessons.py::test_the_fusion_move_slides_to_the_minimum_and_presenting_hides_the_chrome",
    "tests/browser/test_files.py::test_a_table_opens_at_the_automatic_choice_and_its_downloads_hold_the_fit",
    # Threads, and the private hooks of Panel and Bokeh.
    "tests/explorer/test_hooks.py",
    "tests/explorer/test_runtime.py",
    "tests/explorer/test_throttle.py",
    # Readers and writers.
    "tests/explorer/files",
    "tests/explorer/test_figures.py",
    # numba's hooks, and a sample of the kernels.
    "tests/solvers/test_jit.py",
    "tests/solvers/grid/test_kernels.py",
    "tests/solvers/chain/test_certificate.py",
    "tests/solvers/graph/test_flow.py",
]


def say(message: str) -> None:
    print(f"== {message}", flush=True)


def output(*command: str | Path) -> str:
    """What `command` prints, or "" if it fails."""
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if run.returncode else run.stdout


def floors() -> list[str]:
    """The dependencies, each pinned to its lower bound."""
    unbounded = [each for each in PROJECT["dependencies"] if ">=" not in each]
    if unbounded:
        sys.exit(f"pyproject.toml gives no lower bound for {', '.join(unbounded)}.")
    return [each.replace(">=", "==", 1) for each in PROJECT["dependencies"]]


def on_path() -> dict[int, str]:
    found = {sys.version_info.minor: sys.executable}
    for folder in os.get_exec_path():
        for path in Path(folder).glob("python3.*"):
            match = re.fullmatch(r"python3\.(\d+)(\.exe)?", path.name)
            # A version manager's shim may have no Python behind it, and Debian's may lack venv.
            if match and int(match[1]) not in found and output(path, "-c", "import ensurepip; print(1)"):
                found[int(match[1])] = str(path)
    return found


def downloadable() -> Iterator[tuple[int, str]]:
    """The final releases of Python that uv and micromamba offer, each with the tool that offers it."""
    if shutil.which("uv"):
        for minor in set(re.findall(r"(?m)^cpython-3\.(\d+)\.\d+-", output("uv", "python", "list"))):
            yield int(minor), "uv"
    if shutil.which("micromamba"):
        listing = output(
            "micromamba", "search", "--json", "--override-channels", "-c", "conda-forge", "python"
        )
        minors = [int(minor) for minor in re.findall(r'"version":\s*"3\.(\d+)\.\d+"', listing)]
        for minor in range(OLDEST, max(minors, default=0) + 1):
            yield minor, "micromamba"


def create(minor: int, source: str, folder: Path) -> Path | None:
    """The Python of a new environment, or None. `source` is "uv", "micromamba" or a Python's path."""
    if source == "uv":
        command = ["uv", "venv", "--quiet", "--no-project", "--seed", f"--python=3.{minor}", str(folder)]
    elif source == "micromamba":
        channel = ["--override-channels", "-c", "conda-forge"]
        command = ["micromamba", "create", "-qy", "-p", str(folder), *channel, f"python=3.{minor}", "pip"]
    else:
        command = [source, "-m", "venv", str(folder)]
    if subprocess.run(command, check=False).returncode:
        return None
    places = ("bin/python", "Scripts/python.exe", "python.exe")
    return next((folder / place for place in places if (folder / place).exists()), None)


def install(python: Path, requirements: list[str]) -> bool:
    command = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
    run = subprocess.run([*command, *requirements, *TEST_TOOLS], capture_output=True, text=True, check=False)
    if run.returncode:
        print(run.stdout[-2000:], run.stderr[-2000:], flush=True)
    return not run.returncode


def test(python: Path, folder: Path) -> bool:
    shown = re.compile(r"(?im)^(?:bokeh|numba|numpy|pandas|panel|tifffile)==.*")
    versions = shown.findall(output(python, "-m", "pip", "list", "--format=freeze"))
    say(", ".join([output(python, "--version").strip(), *versions]))
    # Two versions of numba would overwrite each other's cache.
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [python, "-m", "pytest", "-q", "--numprocesses=2", "--dist=worksteal", *TESTS]
    return not subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode


def lowest(folder: Path) -> bool:
    def sources() -> Iterator[str]:
        if OLDEST in (found := on_path()):
            yield found[OLDEST]
        yield from (tool for minor, tool in downloadable() if minor == OLDEST)

    for attempt, source in enumerate(sources()):
        if python := create(OLDEST, source, folder / str(attempt)):
            return install(python, floors()) and test(python, folder)
    say(f"NOT RUN: the floors need Python 3.{OLDEST}, on PATH or from uv or micromamba.")
    return False


def newest(folder: Path) -> bool:
    # The sort is stable, so a Python on PATH comes before a download of the same version.
    offers = sorted([*on_path().items(), *downloadable()], key=lambda offer: -offer[0])
    without_wheels = set()
    for attempt, (minor, source) in enumerate(offers):
        if minor <= sys.version_info.minor or minor in without_wheels:
            continue
        if not (python := create(minor, source, folder / str(attempt))):
            say(f"{source} could not provide Python 3.{minor}.")
        elif install(python, PROJECT["dependencies"]):
            return test(python, folder)
        else:
            say(f"The dependencies do not install on Python 3.{minor}.")
            without_wheels.add(minor)
    say(f"NOT RUN: no usable Python after 3.{sys.version_info.minor} on PATH, or from uv or micromamba.")
    # One Python without wheels may just be too new. If none of several has them, something is broken.
    return len(without_wheels) < 2


def main() -> None:
    stacks = {"lowest": lowest, "newest": newest}
    names, failed = sys.argv[1:] or list(stacks), []
    if not set(names) <= set(stacks):
        sys.exit(__doc__)
    for name in names:
        say(f"The {name} stack")
        start = time.monotonic()
        with tempfile.TemporaryDirectory(prefix=f"pathwise-{name}-") as folder:
            if not stacks[name](Path(folder)):
                failed.append(name)
        say(f"The {name} stack took {time.monotonic() - start:.0f} s.")
    if failed:
        sys.exit(f"Failed: the {' and the '.join(failed)} stack.")


if __name__ == "__main__":
    main()
