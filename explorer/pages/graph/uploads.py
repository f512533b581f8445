"""Takes in a graph's one or two files, in any order. Until they make a graph, the page keeps its data."""

from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

from explorer.analysis.graph import assumption
from explorer.data import Network
from explorer.examples.example import Example
from explorer.files.errors import Ambiguous
from explorer.pages.graph.prepared import PreparedGraph
from explorer.pages.source.memory import Memory, fingerprint
from explorer.pages.source.state import DataSource, Upload
from explorer.pages.source.uploads import Reading, Uploads, refusal
from explorer.runtime import url
from explorer.runtime.jobs import JobHandle, LatestJobRunner, Monitor
from explorer.runtime.state import State, output

if TYPE_CHECKING:  # The readers are slow to import.
    from explorer.pages.graph.files import GraphFiles

Change = Callable[["GraphFiles"], "GraphFiles"]


def _opening(prepared: PreparedGraph) -> dict[str, Any]:
    return {"penalty": "fused", "mode": "fit", "lam1": 0, "lam2": float(prepared.choice.lam2)}


class GraphUploads(Uploads[PreparedGraph]):
    files: "GraphFiles | None" = output("The files so far, and how they were understood.")

    def __init__(self, state: State, source: DataSource[PreparedGraph]) -> None:
        super().__init__(state, source, _opening)
        # Not one of the page's runners, or opening the first file would cancel the reading of the second.
        self._runner = LatestJobRunner(state.dispatcher, self._receive)
        self._changes: SimpleQueue[Change] = SimpleQueue()
        self._latest: GraphFiles | None = None
        self._unopened: Network | None = None

    def take(self, name: str, raw: bytes, content: Any = None, memory: Memory | None = None) -> None:
        """The file is read again whatever its `content`, since names must stay as they are written."""
        self._state.assign(mode="fit")
        self._state.note("file")
        self._change(partial(_with_file, name, raw, memory), f"Reading {name}")

    def set_option(self, option: str, value: str) -> None:
        if (seen := self.files) and option == "shown":
            self.files = seen.showing(value)
        elif seen:
            self._change(lambda files: files.showing(seen.shown).with_option(option, value))

    def set_role(self, column: str, role: str) -> None:
        if seen := self.files:
            self._change(lambda files: files.showing(seen.shown).with_role(column, role))

    def _change(self, change: Change, label: str = "Reading the graph") -> None:
        """A newer job replaces an older, so changes wait in a queue, where none is lost."""
        self._changes.put(change)
        self._runner.submit(partial(self._understand, label))

    def _understand(self, label: str, handle: JobHandle) -> None:
        from explorer.pages.graph.files import GraphFiles

        before = self._latest
        with handle.reporting(label):
            while not self._changes.empty():
                try:
                    changed = self._changes.get()(self._latest or GraphFiles())
                except ValueError as error:
                    handle.publish(remark=("file", str(error)))
                else:
                    self._latest, self._unopened = changed.understood()
        if (files := self._latest) and self._unopened:
            with handle.reporting("Choosing λ₂") as monitor:
                upload = self._upload(files, self._unopened, monitor)
            self._unopened = None
            handle.publish(files=files, previewing=not files.settings, upload=upload)
        elif files is not before:
            handle.publish(files=files, previewing=True)

    def _upload(self, files: "GraphFiles", network: Network, monitor: Monitor) -> Upload[PreparedGraph]:
        prepared, nodes = PreparedGraph.of(None, network, monitor), files.held["nodes"]
        about = f"{assumption(prepared.choice)} Your files stay in this tab."
        example = Example(nodes.name, about, lambda: network, _opening(prepared))
        reading = Reading(
            nodes.name, b"", nodes.options, roles=files.choices(), fingerprint=nodes.fingerprint
        )
        kept = self._state.parse_fields(url.split(files.settings))
        return Upload(example, object(), prepared, files.code(), reading, kept)


def _with_file(name: str, raw: bytes, memory: Memory | None, files: "GraphFiles") -> "GraphFiles":
    from explorer.pages.graph.files import GraphFile

    file = GraphFile(name, raw, fingerprint(raw), memory.options if memory else {}, memory)
    try:
        file = file.read()
        if file.labelled and [column.kind for column in file.labelled.table.columns] == ["text"]:
            raise ValueError("it has neither values for nodes nor two columns for edges.")
    except Ambiguous:
        pass  # The preview asks it.
    except ValueError as error:
        raise ValueError(refusal(name, error)) from error
    return files.with_file(file)
