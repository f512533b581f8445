"""`pathwise serve`: the explorer in a browser."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from explorer.commands.support import read_bytes

OPEN_VARIABLE = "PATHWISE_OPEN"
_EXAMPLES = """\
examples:
  pathwise
  pathwise cells.tif
  pathwise serve --port 8000 --no-browser"""


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "serve",
        help="open the explorer in a browser (the default)",
        description="Open the Pathwise explorer in a browser. Only this computer can reach it.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a table or an image to open")
    parser.add_argument("--port", type=_port, default=5006, help="the port to listen on (default: 5006)")
    parser.add_argument("--no-browser", action="store_true", help="print the address without opening it")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    if options.file is None:
        os.environ.pop(OPEN_VARIABLE, None)
    else:
        os.environ[OPEN_VARIABLE] = str(_openable(options.file))
    _serve(options.port, show=not options.no_browser)
    return 0


def _openable(name: str) -> Path:
    path = Path(name).absolute()
    if name == "-" or path.is_fifo() or path.is_char_device():
        raise ValueError(
            "the explorer cannot open a pipe, since each tab reads the file again; save it first"
        )
    read_bytes(name)  # what is wrong with it is better said here than in the browser
    return path


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to 65535, not {text!r}")
    return int(text)


def _serve(port: int, show: bool) -> None:
    from panel.command import main as panel

    sys.argv = [
        "panel",
        "serve",
        str(Path(__file__).resolve().parents[1]),
        "--address=127.0.0.1",
        f"--port={port}",
    ]
    sys.argv += [f"--allow-websocket-origin={host}:{port}" for host in ("127.0.0.1", "localhost")]
    sys.argv += ["--show"] if show else []
    panel()
