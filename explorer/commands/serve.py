"""`pathwise serve`: the explorer in a browser, for one person or a class."""

import argparse
import ipaddress
import os
import re
import socket
import sys
from pathlib import Path
from typing import Any

from explorer.commands.support import note, read_bytes

OPEN_VARIABLE = "PATHWISE_OPEN"
_ORIGIN = re.compile(r"(?:(https?)://)?([\w.*-]+)(?::(\d{1,5}))?/?", re.ASCII | re.IGNORECASE)
_IMPLIED_PORT = 80  # Bokeh takes an origin without a port to be on this one, whatever its scheme.
_HTTPS_PORT = 443
_SWEEP_MS = 3000
_EXAMPLES = """\
examples:
  pathwise
  pathwise cells.tif
  pathwise serve --port 8000 --no-browser
  pathwise serve --address 0.0.0.0 --allow-origin lab.example.edu --processes 4"""


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "serve",
        help="open the explorer in a browser (the default)",
        description="Open the Pathwise explorer in a browser. By default only this computer can reach it.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a table or an image that every tab opens")
    parser.add_argument("--port", type=_port, default=5006, help="the port to listen on (default: 5006)")
    parser.add_argument("--no-browser", action="store_true", help="print the address without opening it")
    shared = parser.add_argument_group("for a class")
    shared.add_argument(
        "--address",
        type=_address,
        default="127.0.0.1",
        help="the IPv4 address to listen on, or 0.0.0.0 for all of them (default: 127.0.0.1)",
    )
    shared.add_argument(
        "--allow-origin",
        action="append",
        type=_origin,
        default=[],
        metavar="HOST[:PORT]",
        help="a name by which visitors reach the server, or a proxy's https://HOST; may be repeated",
    )
    shared.add_argument(
        "--processes", type=_count, default=1, metavar="N", help="server processes, one a core (default: 1)"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    arguments = panel_arguments(options)
    if options.file is None:
        os.environ.pop(OPEN_VARIABLE, None)
    else:
        os.environ[OPEN_VARIABLE] = str(_openable(options.file))
    if not options.address.is_loopback:
        shown = f", and will see {Path(options.file).name}" if options.file else ""
        note(f"There is no login: whoever can reach port {options.port} can use the explorer{shown}.")
    _serve(options, arguments)
    return 0


def panel_arguments(options: argparse.Namespace) -> list[str]:
    """The same options, as `panel serve` takes them."""
    address, port = options.address, options.port
    if address.is_unspecified and not options.allow_origin:
        raise ValueError(f"--address {address} needs --allow-origin with the name that visitors will type")
    if options.processes > 1 and not hasattr(os, "fork"):
        raise ValueError("--processes must be 1 on Windows, which cannot fork")
    own = ["localhost", "127.0.0.1", *([] if address.is_unspecified else [str(address)])]
    origins = [f"{host}:{port}" for host in own]
    origins += [f"{host}:{given or port}" for host, ports in options.allow_origin for given in ports]
    # Each process would open a tab of its own, and 0.0.0.0 is no address for a browser.
    show = not (options.no_browser or options.processes > 1 or address.is_unspecified)
    return [
        f"--address={address}",
        f"--port={port}",
        f"--num-procs={options.processes}",
        f"--check-unused-sessions={_SWEEP_MS}",
        *(f"--allow-websocket-origin={origin}" for origin in dict.fromkeys(origins)),
        *(["--show"] if show else []),
    ]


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


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number, at least 1, not {text!r}")
    return int(text)


def _address(text: str) -> ipaddress.IPv4Address:
    try:
        return ipaddress.IPv4Address("127.0.0.1" if text == "localhost" else text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be an IPv4 address such as 0.0.0.0, not {text!r}") from None


def _origin(text: str) -> tuple[str, list[int | None]]:
    """A host, and the ports on which Bokeh will see its visitors. None stands for the server's own."""
    if not (found := _ORIGIN.fullmatch(text)):
        raise argparse.ArgumentTypeError(f"must be HOST, HOST:PORT or https://HOST, not {text!r}")
    scheme, host, digits = (part.lower() for part in found.groups(""))
    port = _port(digits) if digits else _IMPLIED_PORT if scheme else None
    if port == _HTTPS_PORT and scheme != "http":
        # A browser leaves its scheme's default port out of the origin that it sends.
        return host, [port, _IMPLIED_PORT]
    return host, [port]


def _serve(options: argparse.Namespace, arguments: list[str]) -> None:
    try:
        socket.create_server((str(options.address), options.port)).close()
    except OSError as error:
        place = f"{options.address}:{options.port}"
        raise ValueError(f"cannot listen on {place}: {os.strerror(error.errno or 0)}") from None
    from panel.command import main as panel

    from explorer.runtime.hooks import bypass_pool

    bypass_pool()
    sys.argv = ["panel", "serve", str(Path(__file__).resolve().parents[1]), *arguments]
    panel()
