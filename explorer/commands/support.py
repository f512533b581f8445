"""What the commands share: reading and writing files, argument types, notes and progress."""

import argparse
import math
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from explorer.files.limits import MOST_BYTES

STREAM = "-"
"""The name that stands for standard input or output."""

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 5.0
_BAR = 24


def read_bytes(path: str | Path) -> bytes:
    """The contents of a file, or of standard input for "-". Raises a `ValueError` that names the file."""
    piped = str(path) == STREAM
    name = "standard input" if piped else str(path)
    too_large = f"{name} is larger than the limit of {MOST_BYTES / 1e6:g} MB"
    try:
        if piped:
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        elif Path(path).is_dir():
            raise ValueError(f"{name} is a folder, not a file")
        elif Path(path).stat().st_size > MOST_BYTES:
            raise ValueError(too_large)
        else:
            with Path(path).open("rb") as file:
                data = file.read(MOST_BYTES + 1)  # a pipe has no size to check first
    except OSError as error:
        raise ValueError(f"cannot read {name}: {_cause(error)}") from error
    if len(data) > MOST_BYTES:
        raise ValueError(too_large)
    if not data:
        raise ValueError(f"{name} is empty")
    return data


def check_output(path: str | Path, inputs: Iterable[str | Path]) -> None:
    """Raise a `ValueError` if `write_atomically` would refuse `path`, so that no work is done in vain."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {target.parent}")
    if not target.is_file():
        return
    identity = target.stat()
    for source in inputs:
        try:
            found = os.fstat(sys.stdin.fileno()) if str(source) == STREAM else Path(source).stat()
        except OSError:
            continue  # an input that is not a file cannot be overwritten
        if os.path.samestat(found, identity):
            raise ValueError(f"cannot write {path}: it is the input, so choose another name")


def write_atomically(path: str | Path, data: bytes, inputs: Iterable[str | Path]) -> None:
    """Give `path` all of `data`, or leave it as it was. It must not be one of `inputs`, under any name."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".pathwise-{secrets.token_hex(6)}.part"
    try:
        if Path(path).is_fifo() or Path(path).is_char_device():
            Path(path).write_bytes(data)  # a rename would replace the pipe or device itself
            return
        check_output(path, inputs)
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"cannot write {path}: {_cause(error)}") from error


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def penalty(text: str) -> float:
    """An argparse type for a λ."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"must be a finite number of at least 0, not {text!r}")
    return abs(value)  # not −0


def note(text: str) -> None:
    """Tell the user something, on one line of stderr. Control characters from a file reach no terminal."""
    line = "".join(c if c.isprintable() else " " for c in text)
    print(Progress.erase() + line, file=sys.stderr, flush=True)


class Progress:
    """A solver's `monitor` that shows the fraction done on stderr, once the work has taken a second.

    A terminal gets a bar, erased at 100% or on leaving a `with` block. A log gets a line now and then.
    """

    _drawn = 0  # the width of the bar on the terminal, which every instance shares

    def __init__(self, label: str) -> None:
        self._label = "".join(c if c.isprintable() else " " for c in label)
        self._terminal = sys.stderr.isatty()
        self._due = time.monotonic() + (_QUIET_SECONDS if self._terminal else _LOG_SECONDS)

    def __call__(self, fraction: float) -> bool:
        now = time.monotonic()
        if fraction >= 1:
            self.close()
        elif now >= self._due:
            self._due = now + (_REDRAW_SECONDS if self._terminal else _LOG_SECONDS)
            self._draw(fraction if fraction > 0 else 0.0)
        return False

    def _draw(self, fraction: float) -> None:
        if not self._terminal:
            note(f"{self._label}: {int(100 * fraction)}%")
            return
        bar = f" [{'#' * int(_BAR * fraction):.<{_BAR}}] {int(100 * fraction):2}%"
        # A line that wraps could not be drawn over.
        line = self._label[: max(shutil.get_terminal_size().columns - len(bar) - 1, 0)] + bar
        print(self.erase() + line, end="", file=sys.stderr, flush=True)
        Progress._drawn = len(line)

    @staticmethod
    def erase() -> str:
        """The text that takes the bar off the terminal, if there is one."""
        width, Progress._drawn = Progress._drawn, 0
        return f"\r{' ' * width}\r" if width else ""

    def close(self) -> None:
        print(self.erase(), end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
