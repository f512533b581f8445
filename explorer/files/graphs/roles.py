"""Guessing what the columns of a graph's tables are for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from explorer.files.errors import Ambiguous
from explorer.files.graphs.labelled import LabelledTable
from explorer.files.graphs.matching import find_nodes
from explorer.files.tables import Column, Table
from explorer.files.tables.names import ROW, VALUE, first_named, is_named
from explorer.files.tables.shapes import lists_edges
from explorer.files.tables.wording import listing, quote

NODE_ROLES = ("node", "value", "x", "y", "z")
EDGE_ROLES = ("source", "target", "weight")
LONGITUDE, LATITUDE = "(decimal)?(lon|long|lng|longitude)(deg|dd)?", "(decimal)?(lat|latitude)(deg|dd)?"

_NODE = "(node|vertex|site|station|point)?(id|name|label|code|key)|node|vertex|geoid|fips"
_AXES = (
    (LONGITUDE, LATITUDE),
    (
        "(coord|pos|utm|point)?x(coord(inate)?|pos|m|km|um)?",
        "(coord|pos|utm|point)?y(coord(inate)?|pos|m|km|um)?",
    ),
    ("east(ing)?", "north(ing)?"),
)
_DEPTH = "(coord|pos|point)?z(coord(inate)?|pos|m|km|um)?"
_ENDS = (
    ("(source|src|from|origin)(node)?(id|name)?", "(target|dst|dest|destination|to)(node)?(id|name)?"),
    ("(node|vertex|id)(1|a)", "(node|vertex|id)(2|b)"),
)
_WEIGHT = "(edge)?weights?|w|strength|similarity|value"
_MOST_CHOICES = 12
_SAMPLED_ENDS = 2000


@dataclass(frozen=True)
class GraphRoles:
    """The columns of the nodes' table, and those of the edge list. Without `node`, rows go by their numbers.

    `repeated` is "sum" or "mean" for the weights of an edge that is listed again, and `unknown` is "skip" to
    leave out edges whose ends are not nodes.
    """

    value: str
    node: str | None = None
    x: str | None = None
    y: str | None = None
    z: str | None = None
    source: str | None = None
    target: str | None = None
    weight: str | None = None
    repeated: str | None = None
    unknown: str | None = None


def guess_graph(
    nodes: LabelledTable, edges: LabelledTable | None = None, given: Mapping[str, str] | None = None
) -> GraphRoles:
    r"""Roles by the columns' names and content. Without `edges`, the nodes need coordinates.

    `given` fixes fields of the result, where "none" is no column. A weak guess raises `Ambiguous`, whose
    option is the field in doubt.

    >>> from explorer.files.graphs import read_labelled
    >>> roles = guess_graph(read_labelled(b"well,lat,lon,depth\nA,52.1,4.3,18.5\nB,52.2,4.4,20\n", "a.csv"))
    >>> roles.node, roles.value, roles.x, roles.y
    ('well', 'depth', 'lon', 'lat')
    """
    given = dict(given or {})
    links = {} if edges is None else guess_edges(edges.table, given)
    ends = None if edges is None else _sampled_ends(edges, links["source"], links["target"])
    roles = _node_roles(nodes, ends, _fixed(nodes.table, NODE_ROLES, given))
    value = roles.pop("value")
    assert value is not None
    return GraphRoles(value, **roles, **links, repeated=given.get("repeated"), unknown=given.get("unknown"))


def named_ends(table: Table) -> tuple[Column, Column] | None:
    """The columns whose names say that they hold the ends of edges."""
    return _named_pair(list(table.columns), _ENDS)


def named_axes(table: Table) -> tuple[Column, Column] | None:
    """The columns whose names say that they are x and y, or longitude and latitude."""
    return _named_pair([column for column in table.columns if column.kind == "number"], _AXES)


def holds_edges(labelled: LabelledTable) -> bool:
    """Whether the table is, on its own, more like a list of edges than a table of nodes."""
    table = labelled.table
    if len(table.columns) < 2:
        return False
    if named_ends(table) or all(column.kind == "text" for column in table.columns):
        return True
    first = table.columns[0]
    if is_named(first, _NODE) or named_axes(table):
        return False
    starts = labelled.labels(first.name)
    return lists_edges(table) or (first.unnamed and _is_label(first) and len(set(starts)) < starts.size)


def joins(edges: LabelledTable, nodes: LabelledTable) -> bool:
    """Whether most ends of `edges` are named in one column of `nodes`, or are numbers of its rows."""
    if len(edges.table.columns) < 2:
        return False
    source, target = named_ends(edges.table) or edges.table.columns[:2]
    ends = _sampled_ends(edges, source.name, target.name)
    names = [nodes.labels(c.name).tolist() for c in nodes.table.columns if _is_label(c)]
    names.append(list(map(str, range(nodes.table.n_rows + 1))))
    return any((find_nodes(ends, column) >= 0).all(axis=1).mean() > 0.5 for column in names)


def _fixed(table: Table, roles: tuple[str, ...], given: Mapping[str, str]) -> dict[str, str | None]:
    fixed = {
        role: None if given[role].lower() == "none" else table.column(given[role]).name
        for role in roles
        if role in given
    }
    for name in set(filter(None, fixed.values())):
        if len(both := [role for role in fixed if fixed[role] == name]) > 1:
            raise ValueError(f"The column {quote(name)} cannot be both the {both[0]} and the {both[1]}.")
    return fixed


def guess_edges(table: Table, given: Mapping[str, str]) -> dict[str, str | None]:
    """The column for each of `EDGE_ROLES`, which needs no table of nodes."""
    roles = _fixed(table, EDGE_ROLES, given)

    def free() -> list[Column]:
        return [column for column in table.columns if column.name not in roles.values()]

    if len(table.columns) < 2:
        raise ValueError(f"An edge list needs two columns of nodes, but {table.name} has one.")
    pair = named_ends(table) or (table.columns[:2] if len(table.columns) <= 3 else (None, None))
    for role, column in zip(("source", "target"), pair, strict=True):
        if role not in roles and column in free():
            roles[role] = column.name if column else None
    for role, end in ("source", "one end"), ("target", "the other end"):
        if not roles.get(role):
            raise _question(f"Which column of {table.name} names {end} of each edge?", role, free())
    if "weight" not in roles:
        numbers = [c for c in free() if c.kind == "number" and not is_named(c, ROW) and not c.missing.all()]
        lone = numbers[0] if len(numbers) == 1 and numbers[0].unnamed else None
        if (weight := first_named(numbers, _WEIGHT) or lone) is None and numbers:
            problem = f"Does a column of {table.name} hold weights? A larger weight fuses its nodes sooner."
            raise _question(problem, "weight", numbers, {"all edges count alike": "none"})
        roles["weight"] = weight.name if weight else None
    return roles


def _node_roles(
    nodes: LabelledTable, ends: np.ndarray | None, roles: dict[str, str | None]
) -> dict[str, str | None]:
    table = nodes.table

    def numbers() -> list[Column]:
        free = (c for c in table.columns if c.name not in roles.values())
        return [column for column in free if column.kind == "number" and not column.missing.all()]

    if not (numbers() or roles.get("value")):
        names = listing([column.title for column in table.columns])
        raise ValueError(f"{table.name} has no column of numbers to fit among {names}.")
    axes = named_axes(table)
    if axes and (roles.get("value") or set(numbers()) - set(axes)):
        pair = dict(zip("xy", axes, strict=True))
        if all(column in numbers() for role, column in pair.items() if role not in roles):
            roles = {**{role: column.name for role, column in pair.items()}, **roles}
    if "node" not in roles:
        spare = [c for c in table.columns if c.name not in roles.values()]
        if not roles.get("value") and len(numbers()) == 1:
            spare.remove(numbers()[0])
        roles["node"] = _node_column(nodes, spare, ends)
    if ends is None or roles.get("x") or roles.get("y"):
        lacking = [axis for axis in "xy" if not roles.get(axis)]
        if lacking and len(numbers()) < len(lacking) + (not roles.get("value")):
            raise ValueError(f"{table.name} has too few columns of numbers for a value and two coordinates.")
        if lacking:
            raise _question(
                f"Which column of {table.name} is the {lacking[0]} coordinate?", lacking[0], numbers()
            )
    if not roles.get("value"):
        roles["value"] = _value_column(table, numbers()).name
    if "z" not in roles and roles.get("x") and (depth := first_named(numbers(), _DEPTH)):
        roles["z"] = None if is_named(table.column(str(roles["x"])), LONGITUDE) else depth.name
    return roles


def _node_column(nodes: LabelledTable, spare: list[Column], ends: np.ndarray | None) -> str | None:
    """The column in which the edges' ends are found. Failing that, one that is named or formed like names."""

    def distinct(column: Column) -> bool:
        return len(set(nodes.labels(column.name))) == nodes.table.n_rows

    first = nodes.table.columns[0]
    likely = [
        c for c in spare if is_named(c, _NODE, ROW) or c.kind == "text" or (c is first and _is_label(c))
    ]
    likely.sort(key=lambda column: not is_named(column, _NODE))
    if ends is not None:
        # A column of counts may hold many of the nodes' numbers too, but it repeats some.
        others = [c for c in spare if c not in likely and (c is first or _is_label(c)) and distinct(c)]
        found = {c: (find_nodes(ends, nodes.labels(c.name).tolist()) >= 0).mean() for c in likely + others}
        if named := [c for c in found if found[c] > (0 if c in likely else 0.5)]:
            return max(named, key=found.__getitem__).name
        if all(re.fullmatch(r"[0-9]+(\.0+)?", end) for end in ends.ravel()):
            likely = [column for column in likely if column.kind == "number" and is_named(column, _NODE)]
    return next((column.name for column in likely if is_named(column, _NODE) or distinct(column)), None)


def _value_column(table: Table, numbers: list[Column]) -> Column:
    measured = [column for column in numbers if not is_named(column, _NODE, ROW)] or numbers
    if not measured:
        raise ValueError(f"{table.name} has no column of numbers left for the values.")
    named = [column for column in measured if is_named(column, *VALUE)]
    if len(likely := named or measured) > 1:
        raise _question(f"Which column of {table.name} holds the values to fit?", "value", measured)
    return likely[0]


def _is_label(column: Column) -> bool:
    return column.kind != "number" or not np.any(np.nan_to_num(column.values) % 1)


def _named_pair(columns: list[Column], pairs: tuple[tuple[str, str], ...]) -> tuple[Column, Column] | None:
    found = ((first_named(columns, one), first_named(columns, other)) for one, other in pairs)
    return next(((one, other) for one, other in found if one and other), None)


def _sampled_ends(edges: LabelledTable, *columns: str | None) -> np.ndarray:
    step = 1 + edges.table.n_rows // _SAMPLED_ENDS
    return np.column_stack([edges.labels(name)[::step] for name in columns if name])


def _question(
    problem: str, role: str, columns: list[Column], more: Mapping[str, str] | None = None
) -> Ambiguous:
    choices = {f"{column.name}: {column.first_values}": column.name for column in columns[:_MOST_CHOICES]}
    return Ambiguous(problem, role, {**choices, **(more or {})})
