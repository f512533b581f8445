"""From a graph's tables to a `Network`, and from its fit to a table."""

from collections import Counter

import numpy as np

from explorer.data import Network
from explorer.files.cells import csv_text, number_column, table_bytes, text_column
from explorer.files.errors import Ambiguous
from explorer.files.graphs.edges import listed_edges, nearest_edges
from explorer.files.graphs.labelled import LabelledTable
from explorer.files.graphs.matching import find_nodes
from explorer.files.graphs.roles import LATITUDE, LONGITUDE, GraphRoles
from explorer.files.tables import Table
from explorer.files.tables.names import is_named
from explorer.files.tables.wording import count, listing, quote
from solvers.arrays import Floats, Ints

NEIGHBOURS = 6
"""The mean degree of a triangulation of the plane."""


def to_network(
    nodes: LabelledTable, edges: LabelledTable | None, roles: GraphRoles, neighbours: int = NEIGHBOURS
) -> Network:
    r"""The graph of `edges`, or without them that of each point's nearest `neighbours`.

    >>> from explorer.files.graphs import guess_graph, read_labelled
    >>> nodes = read_labelled(b"a,1\nb,2\nc,5\n", "nodes.csv")
    >>> edges = read_labelled(b"a b\nc b\n", "edges.txt")
    >>> network = to_network(nodes, edges, guess_graph(nodes, edges))
    >>> network.names, network.edges.tolist()
    (('a', 'b', 'c'), [[0, 1], [1, 2]])
    """
    table = nodes.table
    y = table.column(roles.value).numbers("values")
    observed = ~np.isnan(y)
    axes = [name for name in (roles.x, roles.y, roles.z) if name]
    notes = _notes_on(table, [roles.value, *axes])
    nowhere = np.full((y.size, 2), np.nan)
    places, points, on_globe = _coordinates(table, axes) if len(axes) > 1 else (nowhere, None, False)
    names = tuple(nodes.labels(roles.node)) if roles.node else _row_numbers(nodes, edges, roles)
    if edges is not None:
        _check_names(names, table.name)
        links = listed_edges(edges, roles, names, table.name)
        notes += _notes_on(edges.table, [roles.weight])
    elif points is None:
        raise ValueError("Without an edge list, the nodes need two columns of coordinates.")
    else:
        links = nearest_edges(points, observed & ~np.isnan(points).any(axis=1), neighbours)
        notes += ["Distances are along the globe."] * on_globe
    live = observed[links.pairs].all(axis=1) & (True if links.weights is None else links.weights > 0)
    if not live.any():
        raise ValueError("No edge joins two nodes that have values, so nothing can fuse.")
    notes += links.notes
    if not observed.all():
        notes.append(f"Left out {count((~observed).sum(), 'node')} without a value.")
    if points is not None and (unplaced := np.isnan(points).any(axis=1).sum()):
        notes.append(f"Found no coordinates for {count(unplaced, 'node')}.")
    alone = observed & (np.bincount(links.pairs[live].ravel(), minlength=y.size) == 0)
    if alone.any():
        some = listing([names[node] for node in np.flatnonzero(alone)], 3)
        notes.append(f"Nothing can fuse with {count(alone.sum(), 'node')}, for lack of an edge: {some}.")
    return Network(places, links.pairs, y, links.weights, names, roles.value, tuple(notes))


def network_csv(network: Network, beta: Floats, groups: Ints) -> bytes:
    """``node,value,group``: each node's fitted value and its group, from 0. A missing node has neither."""
    rows = np.arange(network.y.size)
    columns = [
        text_column([csv_text(network.name(row)) for row in range(rows.size)], rows),
        number_column(beta),
        number_column(np.where(groups < 0, np.nan, groups)),
    ]
    return table_bytes(["node", "value", "group"], columns, rows.size)


def _notes_on(table: Table, numeric: list[str | None]) -> list[str]:
    """The reader's notes, less those on columns that are not used as numbers."""
    used = [quote(name) for name in numeric if name]
    others = [quote(column.name) for column in table.columns]
    return [
        f"{table.name}: {note}"
        for note in table.notes
        if any(name in note for name in used) or not any(name in note for name in others)
    ]


def _coordinates(table: Table, axes: list[str]) -> tuple[Floats, Floats, bool]:
    """Where to draw the nodes, points whose distances rank neighbours, and whether those lie on a globe."""
    columns = [table.column(name) for name in axes]
    points = np.column_stack([column.numbers("coordinates") for column in columns])
    if np.isnan(points).any(axis=1).all():
        raise ValueError(f"No row of {table.name} has all of the coordinates {listing(axes)}.")
    degrees = len(axes) == 2 and not (np.abs(points) > (360, 90)).any()
    if not (degrees and is_named(columns[0], LONGITUDE) and is_named(columns[1], LATITUDE)):
        return points[:, :2], points, False
    east, north = np.radians(points.T)
    on_sphere = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    # The map is centred on the data, so that the date line does not cut it.
    centre = np.arctan2(np.nanmean(np.sin(east)), np.nanmean(np.cos(east)))
    across = ((east - centre + np.pi) % (2 * np.pi) - np.pi) * np.cos(np.nanmean(north))
    return np.column_stack([across, north]), on_sphere, True


def _row_numbers(nodes: LabelledTable, edges: LabelledTable | None, roles: GraphRoles) -> tuple[str, ...]:
    """Rows count from 1, unless the edges or the user say 0."""
    n, origin = nodes.table.n_rows, nodes.options.origin
    numbers = tuple(map(str, range(n + 1)))
    if origin == "auto" and edges is not None:
        ends = np.concatenate([edges.labels(str(name)) for name in (roles.source, roles.target)])
        rows = find_nodes(ends, numbers)
        if (rows >= 0).any() and (rows == 0).any() == (rows == n).any():
            problem = (
                f"{nodes.table.name} names no nodes, and the edges do not show how its rows are numbered."
            )
            raise Ambiguous(problem, "origin", {"the first row is 0": "0", "the first row is 1": "1"})
        origin = "0" if (rows == 0).any() else "1"
    return numbers[:-1] if origin == "0" else numbers[1:]


def _check_names(names: tuple[str, ...], file: str) -> None:
    if repeats := [name for name, times in Counter(names).items() if name and times > 1]:
        raise ValueError(f"Each node needs one row, but {file} has several for {listing(repeats, 5)}.")
