"""Reading a user's graph: a table of nodes, with a list of edges or with coordinates."""

from explorer.files.graphs.labelled import LabelledTable, read_labelled
from explorer.files.graphs.network import network_csv, to_network
from explorer.files.graphs.roles import GraphRoles, guess_graph, holds_edges, joins

__all__ = [
    "GraphRoles",
    "LabelledTable",
    "guess_graph",
    "holds_edges",
    "joins",
    "network_csv",
    "read_labelled",
    "to_network",
]
