"""Installs what the tests need into .venv, and Chromium, then runs ruff, import-linter, mypy and pytest.

The solvers are compiled while mypy runs. Arguments are passed on to pytest.
"""

import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")


def run(*command: str | Path) -> None:
    print("+", *command, flush=True)
    if status := subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit(status)


def obtain_chromium(packages: Future[None]) -> None:
    """`packages` is the installation of the Python packages, which goes on meanwhile."""
    if os.environ.get("PATHWISE_CHROMIUM") or any(map(shutil.which, CHROMIUMS)):
        return
    # Debian's package brings its libraries with it. Elsewhere (Ubuntu's is a snap) Playwright has a build.
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    release = Path("/etc/os-release")
    if root and release.exists() and "ID=debian" in release.read_text().splitlines():
        run("apt-get", "update", "-qq")
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends"]
        run("env", "DEBIAN_FRONTEND=noninteractive", *install, CHROMIUMS[0], "fonts-liberation")
    else:
        packages.result()
        run(PYTHON, "-m", "playwright", "install", *["--with-deps"] * root, "chromium")


def install_packages() -> None:
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    run(PYTHON, "-m", "pip", "install", "--quiet", "--no-compile", "--editable", ".[test]")


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Pathwise needs Python 3.11 or later.")
    # pip compiles nothing, so the modules that are used must be cached as they are imported.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with ThreadPoolExecutor(1) as pool:
        packages = pool.submit(install_packages)
        obtain_chromium(packages)
        packages.result()
    run(PYTHON, "-m", "ruff", "check", ".")
    run(PYTHON, "-m", "ruff", "format", "--check", ".")
    run(PYTHON.with_stem("lint-imports"))
    # Compiled first, a kernel is not compiled again by each test worker and its server at the same time.
    compile_share = "import sys; from explorer.precompile import main; main(int(sys.argv[1]))"
    with ThreadPoolExecutor(2) as pool:
        shares = [pool.submit(run, PYTHON, "-c", compile_share, share) for share in "01"]
        run(PYTHON, "-m", "mypy")
        for share in shares:
            share.result()
    run(PYTHON, "-m", "pytest", "-q", "--numprocesses=2", "--dist=worksteal", *sys.argv[1:])


if __name__ == "__main__":
    main()
