"""The files that a visitor has dropped on the Graph page so far, and what they have said about them."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from explorer.data import Network
from explorer.files import graphs
from explorer.files.errors import Ambiguous
from explorer.files.graphs.network import NEIGHBOURS
from explorer.files.graphs.roles import EDGE_ROLES, NODE_ROLES, guess_edges, named_axes
from explorer.files.tables import ReadOptions
from explorer.pages.source.memory import Memory

ROLES = {"nodes": NODE_ROLES, "edges": EDGE_ROLES}
_OTHER = {"nodes": "edges", "edges": "nodes"}


@dataclass(frozen=True, eq=False)
class GraphFile:
    """`options` are those of the table reader. `labelled` is None while the file cannot be read with them."""

    name: str
    raw: bytes
    fingerprint: str
    options: dict[str, str]
    memory: Memory | None = None
    labelled: graphs.LabelledTable | None = None

    def read(self) -> "GraphFile":
        if self.labelled is not None:
            return self
        return replace(self, labelled=graphs.read_labelled(self.raw, self.name, ReadOptions(**self.options)))

    def code(self) -> str:
        chosen = ", ".join(f"{option}={value!r}" for option, value in self.options.items())
        return f"read_labelled(Path({self.name!r}).read_bytes(), {self.name!r}, ReadOptions({chosen}))"


@dataclass(frozen=True)
class Choices:
    """What the `Memory` of a table of nodes holds as its roles. `edges` is the edge list's fingerprint."""

    edges: str
    answers: dict[str, str]
    neighbours: int | None


@dataclass(frozen=True, eq=False)
class GraphFiles:
    """`held` has the files by part, "nodes" or "edges", and `shown` is the part in the preview.

    `answers` fix fields of the `roles`. With a `question` or a `problem` the files are not the page's data.
    `settings` is the query with which the same files were last left.
    """

    held: dict[str, GraphFile] = field(default_factory=dict)
    shown: str = "nodes"
    answers: dict[str, str] = field(default_factory=dict)
    neighbours: int | None = None
    roles: graphs.GraphRoles | None = None
    question: Ambiguous | None = None
    problem: str = ""
    notes: tuple[str, ...] = ()
    settings: str = ""

    @property
    def complete(self) -> bool:
        return bool(self.held) and not (self.question or self.problem)

    def table(self, part: str) -> graphs.LabelledTable | None:
        return self.held[part].labelled if part in self.held else None

    def with_file(self, file: GraphFile) -> "GraphFiles":
        """Add a file as the nodes or as the edges, by its content. Edges of some other graph are let go."""
        new, nodes, edges = file.labelled, self.table("nodes"), self.table("edges")
        held, part = dict(self.held), "edges" if new and graphs.holds_edges(new) else "nodes"
        if new and part == "nodes" and nodes and not edges and not self.complete:
            # A chain's edges look like numbered nodes, until the other file shows which is which.
            if graphs.joins(nodes, new) and not graphs.joins(new, nodes):
                held["edges"] = held["nodes"]
            elif graphs.joins(new, nodes) and new.table.columns[0].unnamed:
                part = "edges"
        elif new and part == "nodes" and edges and nodes and not graphs.joins(edges, new):
            del held["edges"]
        kept = {role: name for role, name in self.answers.items() if role in ROLES[_OTHER[part]]}
        neighbours = self.neighbours if "edges" not in held and part == "nodes" else None
        return GraphFiles({**held, part: file}, part, kept, neighbours)._recalled()

    def choices(self) -> Choices:
        edges = self.held["edges"].fingerprint if "edges" in self.held else ""
        return Choices(edges, self.answers, self.neighbours)

    def _recalled(self) -> "GraphFiles":
        memory = self.held["nodes"].memory if "nodes" in self.held else None
        if memory is None or memory.roles.get("edges") != self.choices().edges:
            return self
        answers, neighbours = memory.roles.get("answers"), memory.roles.get("neighbours")
        if not (isinstance(answers, dict) and isinstance(neighbours, int | None)):
            return self
        answers = {role: str(name) for role, name in answers.items()}
        return replace(self, answers=answers, neighbours=neighbours, settings=memory.settings)

    def showing(self, part: str) -> "GraphFiles":
        return replace(self, shown=part) if part in self.held else self

    def with_option(self, option: str, value: str) -> "GraphFiles":
        """Take a setting of the preview, or the answer to a question."""
        if option == "part":
            swapped = {_OTHER[part]: file for part, file in self.held.items()}
            return GraphFiles(swapped, value) if value == _OTHER[self.shown] else self
        if option == "neighbours":
            return replace(self, neighbours=int(value) if value.isdecimal() else None, settings="")
        if hasattr(ReadOptions, option):
            part = "nodes" if option == "origin" and "nodes" in self.held else self.shown
            old = self.held[part]
            file = GraphFile(old.name, old.raw, old.fingerprint, {**old.options, option: value})
            renamed = ROLES[part] if option in ("header", "sheet", "encoding") else ()
            answers = {role: name for role, name in self.answers.items() if role not in renamed}
            return replace(self, held={**self.held, part: file}, answers=answers, settings="")
        others = {role: name for role, name in self.answers.items() if role != option}
        return replace(self, answers=others if value == "auto" else {**others, option: value}, settings="")

    def role(self, column: str) -> str | None:
        """The role of a column of the table on show."""
        held = {**(vars(self.roles) if self.roles else {}), **self.answers}
        if self.shown == "edges" and (edges := self.table("edges")):
            with suppress(ValueError):
                held |= guess_edges(edges.table, self.answers)
        return next((role for role in ROLES[self.shown] if held.get(role) == column), None)

    def with_role(self, column: str, role: str) -> "GraphFiles":
        """Any `role` that the table on show does not have leaves the column unused."""
        answers, before, used = dict(self.answers), self.role(column), role in ROLES[self.shown]
        if before and used:
            answers.pop(before, None)
        elif before:
            answers.update(dict.fromkeys("xyz" if before in ("x", "y") else [before], "none"))
        return replace(self, answers={**answers, role: column} if used else answers, settings="")

    def understood(self) -> tuple["GraphFiles", Network | None]:
        """The files with all that can be made of them, and their network if nothing is in doubt."""
        files = replace(self, roles=None, question=None, problem="", notes=())
        try:
            for part, file in self.held.items():
                files = replace(files, shown=part)
                files = replace(files, held={**files.held, part: file.read()})
            files = replace(files, shown=self.shown)
            files = replace(files, roles=files._guess())
            nodes = files.table("nodes")
            assert nodes and files.roles
            network = graphs.to_network(nodes, files._edges, files.roles, self.neighbours or NEIGHBOURS)
        except Ambiguous as question:
            about = (part for part in self.held if question.option in ROLES[part])
            return replace(files, question=question, shown=next(about, files.shown)), None
        except ValueError as error:
            return replace(files, problem=str(error)), None
        return replace(files, notes=network.notes), network

    def code(self) -> str:
        """Python that sets `data` to the network."""
        edges = self.held["edges"].code() if self._edges else None
        neighbours = "" if self._edges else f", neighbours={self.neighbours or NEIGHBOURS}"
        return (
            "from pathlib import Path\n\n"
            "from explorer.files.graphs import GraphRoles, read_labelled, to_network\n"
            "from explorer.files.tables import ReadOptions\n\n"
            f"nodes = {self.held['nodes'].code()}\nedges = {edges}\n"
            f"data = to_network(nodes, edges, {self.roles!r}{neighbours})"
        )

    @property
    def _edges(self) -> graphs.LabelledTable | None:
        return None if self.neighbours else self.table("edges")

    def _guess(self) -> graphs.GraphRoles:
        if (nodes := self.table("nodes")) is None:
            raise ValueError(
                f"{self.held['edges'].name} is a list of edges. Now drop the table of nodes: a row for each, "
                "with its name and a value."
            )
        placed = {self.answers.get(axis, "none") for axis in "xy"} != {"none"}
        if self._edges is None and not (placed or named_axes(nodes.table)):
            raise ValueError(
                f"{nodes.table.name} is a table of nodes. Now drop its list of edges, or mark two "
                "columns as x and y to link each point to its nearest neighbours."
            )
        return graphs.guess_graph(nodes, self._edges, self.answers)
