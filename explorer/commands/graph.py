"""`pathwise graph`: the fused values and groups of a graph's nodes."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from explorer.analysis.fitted import FittedGraph
from explorer.analysis.graph import GRAPH_MODELS, assumption, choose_lam2, fit_network
from explorer.analysis.graph_layout import placed
from explorer.analysis.models import group_labels
from explorer.commands.plotting import add_plot_option, check_plot, write_plot
from explorer.commands.support import STREAM, Progress, check_output, note, penalty, read_bytes
from explorer.commands.tabular import add_files, counted, deliver, output_kind, tell
from explorer.data import Network
from explorer.files.errors import Ambiguous
from explorer.files.graphs import (
    GraphRoles,
    LabelledTable,
    guess_graph,
    holds_edges,
    network_csv,
    read_labelled,
    to_network,
)
from explorer.files.graphs.roles import EDGE_ROLES, NODE_ROLES
from explorer.files.tables import ReadOptions
from explorer.files.tables.wording import quote

_DESCRIPTION = """\
Fuse the values of linked nodes into groups, by minimising
  ½ Σ (y − β)² + λ1 Σ |β| + λ2 Σ weight · |difference of β across an edge|
FILE has a row for each node. The edges come from a list, or from coordinates.

The CSV is node,value,group, in FILE's order: the fitted value, and a number from 0
that connected nodes of equal value share. Both are empty where FILE has no value."""
_EXAMPLES = """\
examples:
  pathwise graph counties.csv --edges borders.csv
  pathwise graph genes.tsv --value expression --edges links.tsv --weight score
  pathwise graph wells.csv --neighbours 6 --lam2 0.5 --output zones.csv"""


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "graph", help="fuse the values on a graph, or at points", description=_DESCRIPTION, epilog=_EXAMPLES
    )
    links = parser.add_argument_group("edges").add_mutually_exclusive_group(required=True)
    links.add_argument(
        "--edges", metavar="F", help="a table with the two ends of each edge, and maybe a weight"
    )
    links.add_argument(
        "--neighbours", "--neighbors", type=_count, metavar="K", help="link each point to its K nearest"
    )
    nodes = parser.add_argument_group(
        "FILE's columns (each is guessed unless given; 'none' turns a guess off)"
    )
    nodes.add_argument("--value", "--column", metavar="C", help="the values")
    nodes.add_argument("--node", metavar="C", help="the names; without them, rows count from --origin")
    for axis, text in ("x", "or longitude"), ("y", "or latitude"), ("z", "if there is a third"):
        nodes.add_argument(f"--{axis}", metavar="C", help=f"a coordinate, {text}")
    edges = parser.add_argument_group("the edge list")
    edges.add_argument("--source", metavar="C", help="one end of each edge")
    edges.add_argument("--target", metavar="C", help="the other end; edges have no direction")
    edges.add_argument("--weight", metavar="C", help="a larger weight fuses its nodes sooner")
    edges.add_argument(
        "--repeated", choices=("sum", "mean"), help="the weight of an edge that is listed again"
    )
    edges.add_argument("--unknown", choices=("skip",), help="leave out edges to nodes that FILE lacks")
    edges.add_argument("--edge-sheet", metavar="S", default="auto", help="its sheet in a workbook")
    edges.add_argument("--edge-header", choices=("yes", "no"), default="auto", help="whether it has a header")
    fit = parser.add_argument_group("fit")
    fit.add_argument("--penalty", choices=GRAPH_MODELS, default="fused", help="the model (default: fused)")
    fit.add_argument("--lam1", type=penalty, default=0.0, metavar="X", help="shrinks values to 0")
    fit.add_argument("--lam2", type=penalty, metavar="X", help="fuses linked nodes (default: chosen)")
    add_files(parser)
    add_plot_option(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    _check(options)
    inputs = [path for path in (options.file, options.edges) if path]
    check_plot(options, inputs, [options.output])
    network, lam2 = _network(options), options.lam2
    if lam2 is None:
        with Progress("Choosing λ2") as progress:
            choice = choose_lam2(network, progress)
        lam2 = float(choice.lam2)
        note(assumption(choice).replace("λ₂", "λ2"))
    fit = fit_network(network, options.lam1, lam2, penalty=options.penalty)
    groups = group_labels(fit)
    settings = f"--lam1 {options.lam1!r} " * bool(options.lam1) + f"--lam2 {lam2!r}"
    note(
        f"{GRAPH_MODELS[options.penalty].label} at {settings}: {counted(int(groups.max()) + 1, 'group')}; "
        f"duality gap {fit.gap:.1g}."
    )
    status = deliver(options, network_csv(network, fit.beta, groups), fit)
    if options.plot:
        write_plot(options, [FittedGraph(Path(options.file).stem, placed(network), fit.beta)], inputs)
    return status


def _check(options: argparse.Namespace) -> None:
    GRAPH_MODELS[options.penalty].check(**{"an automatic λ2": options.lam2 is None, "--lam1": options.lam1})
    for name in (*EDGE_ROLES, "repeated", "unknown"):
        if getattr(options, name) and options.edges is None:
            raise ValueError(f"--{name} is for --edges, not --neighbours")
    if options.file == options.edges == STREAM:
        raise ValueError("only one of FILE and --edges can be standard input")
    output_kind(options.output)
    if options.output != STREAM:
        check_output(options.output, filter(None, [options.file, options.edges]))


def _network(options: argparse.Namespace) -> Network:
    nodes = _read(options.file, options, sheet=options.sheet, header=options.header, na=" ".join(options.na))
    edges = None
    if options.edges is not None:
        edges = _read(options.edges, options, sheet=options.edge_sheet, header=options.edge_header)
        if not options.value and holds_edges(nodes) and not holds_edges(edges):
            raise ValueError(
                f"{nodes.table.name} looks like the edge list: give the nodes first, or name their --value"
            )
    given = {field.name: text for field in fields(GraphRoles) if (text := getattr(options, field.name))}
    roles = guess_graph(nodes, edges, given)
    network = to_network(nodes, edges, roles, options.neighbours or 0)
    used = [f"{role} {quote(name)}" for role in (*NODE_ROLES, *EDGE_ROLES) if (name := getattr(roles, role))]
    size = f"{counted(network.y.size, 'node')} and {counted(len(network.edges), 'edge')}"
    tell([f"Read {size}: {', '.join(used)}.", *network.notes])
    return network


def _read(path: str, options: argparse.Namespace, **own: str) -> LabelledTable:
    shared = {option: getattr(options, option) for option in ("date_order", "decimal", "encoding", "origin")}
    name, data = "standard input" if path == STREAM else Path(path).name, read_bytes(path)
    try:
        return read_labelled(data, name, ReadOptions(**shared, **own))
    except Ambiguous:
        raise
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)
