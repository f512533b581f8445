"""The `pathwise` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="pathwise", description="Open the Pathwise explorer in a browser.")
    parser.add_argument("command", nargs="?", choices=["serve"], default="serve", help="serve is the default")
    parser.add_argument("--port", type=_port, default=5006, help="the port to listen on (default: 5006)")
    parser.add_argument("--no-browser", action="store_true", help="print the address without opening it")
    options = parser.parse_args(arguments)
    _serve(options.port, show=not options.no_browser)
    return 0


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to 65535, not {text!r}")
    return int(text)


def _serve(port: int, show: bool) -> None:
    from panel.command import main as panel

    sys.argv = [
        "panel",
        "serve",
        str(Path(__file__).resolve().parent),
        "--address=127.0.0.1",
        f"--port={port}",
    ]
    sys.argv += [f"--allow-websocket-origin={host}:{port}" for host in ("127.0.0.1", "localhost")]
    sys.argv += ["--show"] if show else []
    panel()
