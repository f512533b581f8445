"""A graph's edges, from a list of them or from each point's nearest neighbours."""

from dataclasses import dataclass

import numpy as np

from explorer.files.errors import Ambiguous
from explorer.files.graphs.labelled import LabelledTable
from explorer.files.graphs.matching import find_nodes
from explorer.files.graphs.roles import GraphRoles, named_ends
from explorer.files.tables.wording import count, listing, quote
from solvers.arrays import Floats, Ints

_MOST_LINKS = 20 * 10**6


@dataclass(frozen=True, eq=False)
class Edges:
    """Each pair of nodes is in `pairs` at most once, in the order (smaller index, larger)."""

    pairs: Ints
    weights: Floats | None
    notes: list[str]


def listed_edges(edges: LabelledTable, roles: GraphRoles, names: tuple[str, ...], nodes_file: str) -> Edges:
    """The edges between the nodes `names`. They have no direction, and loops are left out."""
    file, notes = edges.table.name, []
    ends = np.column_stack([edges.labels(str(name)) for name in (roles.source, roles.target)])
    weights = _weights(edges, roles.weight, ends) if roles.weight else None
    first = np.array([[edges.header.get(str(name), name) for name in (roles.source, roles.target)]], object)
    if weights is None and _may_lack_header(edges) and (find_nodes(first, names) >= 0).any():
        ends = np.r_[first, ends]
        notes.append(f"Took the first row of {file} for an edge, since it names a node.")
    pairs = find_nodes(ends, names)
    known = (pairs >= 0).all(axis=1)
    if not known.all():
        strangers = list(dict.fromkeys(ends[pairs < 0].tolist()))
        found = f"{count(len(strangers), 'node')} that {nodes_file} does not have: {listing(strangers, 5)}"
        if not known.any():
            raise ValueError(
                f"No edge joins two nodes: {file} names {found}. Its nodes are {listing(names, 3)}."
            )
        lost = count((~known).sum(), "edge")
        if roles.unknown != "skip":
            raise Ambiguous(f"{file} names {found}.", "unknown", {f"leave out {lost}": "skip"})
        notes.append(f"Left out {lost} to {found}.")
    respelled = (np.array(names, object)[pairs] != ends) & (pairs >= 0)
    if respelled.any():
        written, meant = quote(ends[respelled][0]), quote(names[pairs[respelled][0]])
        notes.append(
            f"Matched {count(len(set(ends[respelled])), 'name')} loosely, such as {written} to {meant}."
        )
    if (loops := known & (pairs[:, 0] == pairs[:, 1])).any():
        notes.append(f"Left out {count(loops.sum(), 'edge')} from a node to itself.")
    kept = known & ~loops
    merged = _merged(pairs[kept], None if weights is None else weights[kept], roles.repeated, names)
    return Edges(merged.pairs, merged.weights, notes + merged.notes)


def nearest_edges(points: Floats, usable: np.ndarray, neighbours: int) -> Edges:
    """Links each of the `usable` points to its nearest among them. A link in either direction is one edge.

    >>> nearest_edges(np.array([[0.0], [1], [2], [5]]), np.array([True, False, True, True]), 1).pairs.tolist()
    [[0, 2], [2, 3]]
    """
    from scipy.spatial import KDTree

    if neighbours < 1:
        raise ValueError(f"neighbours must be at least 1, not {neighbours}")
    nodes = np.flatnonzero(usable)
    if nodes.size < 2:
        raise ValueError("Fewer than two points have both a value and coordinates, so none can be linked.")
    k = min(neighbours, nodes.size - 1)
    if k * nodes.size > _MOST_LINKS:
        raise ValueError(
            f"{k:,} neighbours for {nodes.size:,} points is over the limit of {_MOST_LINKS:,} links."
        )
    near = KDTree(points[nodes]).query(points[nodes], k + 1)[1]
    # Among points at one place, a point need not come first in its own list, nor be in it at all.
    other = near != np.arange(nodes.size)[:, None]
    rows, columns = np.nonzero(other & (np.cumsum(other, axis=1) <= k))
    keys = np.unique(_keys(np.column_stack([nodes[rows], nodes[near[rows, columns]]]), len(points)))
    return Edges(
        np.column_stack(np.divmod(keys, len(points))), None, [f"Linked each point to its {k} nearest."]
    )


def _may_lack_header(edges: LabelledTable) -> bool:
    """Where every cell is a word, the reader cannot tell a header from the first edge."""
    columns = edges.table.columns
    worded = all((column.kind == "text" or column.missing.all()) and not column.unnamed for column in columns)
    return worded and edges.options.header == "auto" and not named_ends(edges.table)


def _weights(edges: LabelledTable, name: str, ends: np.ndarray) -> Floats:
    weights = edges.table.column(name).numbers("weights")
    if (bad := np.flatnonzero(~(weights >= 0))).size:
        one, other = map(quote, ends[bad[0]])
        cell = edges.labels(name)[bad[0]]
        others = f", and {bad.size - 1:,} more are unusable" * (bad.size > 1)
        raise ValueError(
            f"Weights must be numbers of at least 0, but the edge from {one} to {other} in "
            f"{edges.table.name} has {quote(cell) if cell else 'none'}{others}."
        )
    return weights


def _keys(pairs: Ints, n: int) -> Ints:
    return pairs.min(axis=1) * n + pairs.max(axis=1)


def _merged(pairs: Ints, weights: Floats | None, repeated: str | None, names: tuple[str, ...]) -> Edges:
    """A list often has each edge in both directions, so repeats that agree count once."""
    keys, first, edge, times = np.unique(
        _keys(pairs, len(names)), return_index=True, return_inverse=True, return_counts=True
    )
    distinct = np.column_stack(np.divmod(keys, len(names)))
    once = None if weights is None else weights[first]
    if keys.size == len(pairs):
        return Edges(distinct, once, [])

    def such_as(index: np.integer) -> str:
        return "such as " + " to ".join(quote(names[node]) for node in distinct[index])

    listed = f"Found {count((times > 1).sum(), 'edge')} more than once, in either direction"
    if repeated == "sum" or (repeated == "mean" and weights is not None):
        totals = np.bincount(edge, weights).astype(float)
        merged = totals if repeated == "sum" else totals / times
        return Edges(distinct, merged, [f"{listed}. Each has the {repeated} of its weights."])
    if weights is not None and (differ := weights != weights[first][edge]).any():
        raise Ambiguous(
            f"{listed}, and some with different weights, {such_as(edge[differ.argmax()])}.",
            "repeated",
            {"add up the weights": "sum", "average them": "mean"},
        )
    note = f"{listed}, {such_as(times.argmax())}. Each counts once; --repeated sum adds them up."
    return Edges(distinct, once, [note])
