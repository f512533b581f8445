"""Compiles the solvers ahead of their use, in background processes that end with the server.

Each process does what visitors would, without a browser, so that exactly their kernels reach the disk cache.
"""

import hashlib
import os
import platform
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import metadata
from pathlib import Path

SWITCH = "PATHWISE_PRECOMPILE"
"""Set to 0, it leaves each solver to be compiled on first use."""
_ROOT = Path(__file__).resolve().parents[1]
_SHARES = 2
_running: list[subprocess.Popen[bytes]] = []


def start() -> None:
    from tornado.process import task_id

    if os.environ.get(SWITCH) == "0" or task_id() or _running:  # Of several servers, the first does it.
        return
    path = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    for share in range(_SHARES):
        command = [sys.executable, "-P", "-m", __spec__.name, str(share)]
        idle = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0)
        # A process ends when its standard input closes, which happens however the server ends.
        _running.append(
            subprocess.Popen(
                command, stdin=subprocess.PIPE, env={**os.environ, "PYTHONPATH": path}, creationflags=idle
            )
        )


def _mark(share: int) -> Path | None:
    """The file that says that this share is compiled, for these sources. None if there is no disk cache."""
    from solvers.chain.events import _replay

    folder = getattr(getattr(_replay, "stats", None), "cache_path", None)
    digest = hashlib.sha256(f"{sys.version} {metadata.version('numba')} {platform.node()}".encode())
    for source in sorted((_ROOT / "solvers").rglob("*.py")):
        digest.update(source.read_bytes())
    return Path(folder) / f"compiled-{share}-{digest.hexdigest()[:16]}" if folder else None


def _end_with_parent() -> None:
    while os.read(0, 1):
        pass
    os._exit(0)


def _yield_to_others() -> None:
    with suppress(AttributeError, OSError):
        os.nice(19)
        os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def main(share: int) -> None:
    _yield_to_others()
    if (mark := _mark(share)) is None or mark.exists():
        return
    from explorer.likely_uses import SHARES

    for use in SHARES[share]():
        use()
    mark.touch()


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(KeyboardInterrupt):
        main(int(sys.argv[1]))
