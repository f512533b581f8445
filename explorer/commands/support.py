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

from tqdm import tqdm

from explorer.files.limits import MOST_BYTES

STREAM = "-"
"""The name that stands for standard input or output."""

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 5.0
_BAR = "{l_bar}{bar}|"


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


def _printable(text: str) -> str:
    """Control characters from a file must reach no terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def note(text: str) -> None:
    """Tell the user something, on one line of stderr, above any progress bar."""
    tqdm.write(_printable(text), file=sys.stderr)


class Progress:
    """A solver's `monitor` that shows the fraction done on stderr, once the work has taken a second.

    A terminal gets a bar, erased at 100% or on leaving a `with` block. A log gets a line now and then.
    """

    def __init__(self, label: str) -> None:
        self._label, self._terminal = _printable(label), sys.stderr.isatty()
        # Not tqdm's own `delay`: a note during it would draw a bar that is never erased.
        self._due = time.monotonic() + (_QUIET_SECONDS if self._terminal else _LOG_SECONDS)
        self._bar: tqdm | None = None

    def __call__(self, fraction: float) -> bool:
        percent = int(100 * min(fraction, 1)) if fraction > 0 else 0
        if percent == 100:
            self.__exit__()
        elif self._bar is not None:
            self._bar.update(percent - self._bar.n)
        elif (now := time.monotonic()) >= self._due:
            if self._terminal:
                self._bar = tqdm(desc=self._label, total=100, initial=percent, leave=False, bar_format=_BAR)
            else:
                self._due = now + _LOG_SECONDS
                note(f"{self._label}: {percent}%")
        return False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
