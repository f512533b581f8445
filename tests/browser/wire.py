"""A visitor without a browser: it speaks Bokeh's protocol itself, so that two cores can run thirty."""

import asyncio
import base64
import itertools
import json
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from explorer.widgets.readouts import number
from tests.browser.harness import PATIENCE_MS

PATIENCE = PATIENCE_MS / 1000
PIECE = 3 * 2**20


class WireVisitor:
    """Mirrors the attributes of the page's models, and answers as the page's own scripts would."""

    def __init__(self, server):
        self.server, self.models, self.errors = server, {}, []
        self.headings = []
        self._changed, self._serial, self._file = asyncio.Event(), itertools.count(), b""

    async def open(self, query=""):
        await self.connect(query)
        return await self.settled()

    async def connect(self, query):
        """With a `query` of None the server sees the socket alone, as when another process sent the page."""
        address = f"{self.server.url}?{query}".replace("localhost", "127.0.0.1")
        if query is None:
            token = generate_jwt_token(generate_session_id())
        else:
            page = await AsyncHTTPClient().fetch(address, request_timeout=PATIENCE)
            token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        socket = HTTPRequest(
            f"ws://{urlsplit(address).netloc}/explorer/ws",
            headers={"Origin": self.server.url},
            request_timeout=PATIENCE,
        )
        self._socket = await websocket_connect(socket, subprotocols=["bokeh", token], max_message_size=2**28)
        self._socket.protocol.set_nodelay(True)  # as browsers do
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        self._listening = asyncio.create_task(self._listen())
        await self.until(lambda: self.models)
        self._event("document_ready")
        await self.until(lambda: any("heading" in one.get("css_classes", ()) for one in self.models.values()))
        return self

    async def close(self):
        self._socket.close()
        self._listening.cancel()
        await asyncio.sleep(0)

    def find(self, test):
        """The id of the newest model whose attributes pass `test`."""
        return next(key for key, attributes in reversed(self.models.items()) if test(attributes))

    def text(self, css_class):
        return self.models[self.find(lambda model: css_class in model.get("css_classes", ()))]["text"]

    def value(self, name):
        return self.models[self.find(lambda model: model.get("name") == name)]["value"]

    def readout(self, label):
        return re.search(f"{label}&lt;/dt&gt;&lt;dd&gt;(.*?)&lt;", self.text("readouts"))[1]

    def move(self, name, value):
        self._set(self.find(lambda model: model.get("name") == name), "value", value)

    def upload(self, name, content):
        self._file = content
        self._tell({"begin": name, "size": len(content), "serial": 1})

    def shows(self, name, value):
        return f"&quot;{name}&quot;&gt;{number(value)}&lt;" in self.text("heading")

    def certifies(self, **penalties):
        return "badge good" in self.text("heading") and all(self.shows(*item) for item in penalties.items())

    async def settled(self, **penalties):
        await self.until(lambda: self.certifies(**penalties))
        return self

    async def until(self, condition, patience=PATIENCE):
        async with asyncio.timeout(patience):
            while not condition():
                assert not self._listening.done(), "the server hung up"
                self._changed.clear()
                await self._changed.wait()

    def _send(self, kind, content):
        for part in {"msgid": str(next(self._serial)), "msgtype": kind}, {}, content:
            self._socket.write_message(json.dumps(part))

    def _set(self, key, attribute, value):
        self.models[key][attribute] = value
        change = {"kind": "ModelChanged", "model": {"id": key}, "attr": attribute, "new": value}
        self._send("PATCH-DOC", {"events": [change]})

    def _event(self, name, **values):
        event = {"type": "event", "name": name, "values": as_map(values)}
        self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    def _tell(self, message):
        port = self.find(lambda model: model.get("class_name") == "FilePort")
        self._event("data_event", model={"id": port}, data=as_map(message))

    async def _receive(self):
        if (first := await self._socket.read_message()) is None:
            return None
        header = json.loads(first)
        rest = [await self._socket.read_message() for _ in range(2 + 2 * header.get("num_buffers", 0))]
        return header["msgtype"], json.loads(rest[1])

    async def _listen(self):
        while message := await self._receive():
            kind, content = message
            if kind == "ERROR":
                self.errors.append(content)
            self._learn(content)
            for event in content.get("events", ()):
                self._apply(event)
            self._changed.set()
        self._changed.set()

    def _learn(self, part):
        if isinstance(part, dict):
            if part.get("type") == "object" and "id" in part:
                self.models[part["id"]] = attributes = part.get("attributes", {})
                if attributes.get("class_name") == "Arrival":
                    self._event("data_event", model={"id": part["id"]}, data="arrived")
            part = list(part.values())
        if isinstance(part, list):
            for member in part:
                self._learn(member)

    def _apply(self, event):
        if event.get("attr") == "request":
            at = dict(event["new"]["entries"])["from"]
            self._tell({"piece": base64.b64encode(self._file[at : at + PIECE]).decode(), "serial": 1})
            return
        model = self.models[event["model"]["id"]]
        attribute = event["attr"]
        model[attribute] = event.get("new", event.get("data"))
        if attribute == "text" and "heading" in model.get("css_classes", ()):
            self.headings.append(model["text"])
        if attribute == "data" and model.get("name") in ("seen", "solved", "served-trace"):
            receipt = self.find(lambda other: other.get("name") == f"{model['name']}-receipt")
            self._set(receipt, "tags", [next(self._serial)])


def run(coroutine):
    """On a thread of its own, since Playwright keeps an event loop running on the main one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def as_map(values):
    return {"type": "map", "entries": [list(item) for item in values.items()]}
