"""Who can reach a server, and from which pages it accepts a connection."""

import http.client
import ipaddress
import re
import sys
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest

from tests.browser.harness import PATIENCE_MS, ROOT, Visitor, serve

# What --allow-origin is given, the Origin that a browser then sends, and one that must be refused.
ORIGINS = [
    ("https://a.test:443", "https://a.test", "https://a.test:8443"),
    ("b.test:443", "https://b.test", "https://other.b.test"),
    ("HTTPS://C.test/", "https://c.test", "https://c.test:8443"),
    ("https://d.test:8443", "https://d.test:8443", "https://d.test"),
    ("http://e.test:80", "http://e.test", "http://e.test:81"),
    ("http://f.test:443", "http://f.test:443", "http://f.test"),
    ("g.test", "http://g.test:{port}", "http://g.test"),
]


@pytest.fixture(scope="module")
def port():
    allowed = [f"--allow-origin={given}" for given, _, _ in ORIGINS]
    with serve([sys.executable, "-m", "explorer.cli", "--no-browser", *allowed]) as server:
        yield urlsplit(server.url).port


def handshake(port, origin):
    """The status with which the server on loopback answers a WebSocket's opening from a page at `origin`."""
    headers = {
        "Origin": origin.format(port=port),
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_MS / 1000)) as connection:
        connection.request("GET", "/explorer/ws", headers=headers)
        return connection.getresponse().status


@pytest.mark.parametrize(("given", "admitted", "refused"), ORIGINS)
def test_an_allowed_origin_admits_its_visitors_and_no_others(port, given, admitted, refused):
    assert (handshake(port, admitted), handshake(port, refused)) == (101, 403)


def test_the_quick_start_keeps_to_loopback_and_its_printed_address_works(browser):
    command = re.search(r"&& (panel serve .*)", (ROOT / "README.md").read_text("utf-8"))[1].split()
    assert "--address" in command  # before anything listens
    with serve([sys.executable, "-m", *command]) as server:
        sockets = psutil.Process(server.process.pid).net_connections()
        listening = [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN]
        assert listening and all(ipaddress.ip_address(address).is_loopback for address in listening)
        assert re.search(r"running at: (\S+)", server.log())[1] == server.url
        visitor = Visitor(browser, server).open("example=nile")
        assert visitor.errors == []
        visitor.context.close()
