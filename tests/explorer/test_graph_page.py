"""The Graph page with a visitor's files, and the layout of a graph without coordinates."""

import itertools

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import solvers
from explorer.analysis.graph_layout import lay_out
from explorer.app import Explorer
from explorer.data import Network
from explorer.pages.source.routing import read_for
from explorer.plots.graph_plot import MOST_DOTS, GraphPlot
from explorer.plots.group_plot import Groups

NODES = "n.csv", b"name,reading\n007,0\nb,0\nc,6\nd,\n"
EDGES = "e.csv", b"from,to,weight\n007,b,1\nb,c,2\nc,d,1\n"
POINTS = "p.csv", b"name,x,y,reading\n007,0,0,0\nb,1,0,0\nc,3,0,6\nd,9,0,8\n"


def settled(explorer):
    assert explorer.dispatcher.settle(240)
    assert explorer.view.state.failure == ""
    return explorer.view.state


def dropped(*files, page="graph", together=False, memories=None):
    explorer = Explorer({"page": page})
    for file in files:
        explorer.take(*file, memories)
        if not together:
            settled(explorer)
    return explorer, settled(explorer)


def export(state, label):
    return state.exports()[label].make(lambda _: False).decode()


@pytest.mark.parametrize(("files", "together"), [((NODES, EDGES), False), ((EDGES, NODES), True)])
def test_the_files_come_in_any_order_and_the_downloads_hold_the_fit(files, together, tmp_path, monkeypatch):
    explorer, state = dropped(*files, together=together)
    assert state.lam2 == state.data.choice.lam2
    state.assign(lam2=1)
    assert export(state, "Values and groups (CSV)") == "node,value,group\n007,1,0\nb,1,0\nc,4,1\nd,,\n"
    monkeypatch.chdir(tmp_path)
    for name, raw in files:
        (tmp_path / name).write_bytes(raw)
    exec(export(state, "Python that reproduces it"), names := {})
    np.testing.assert_array_equal(names["result"], [1, 1, 4, np.nan])
    np.testing.assert_array_equal(settled(explorer).fit.beta, [1, 1, 4, np.nan])


@pytest.mark.parametrize(("file", "wanted"), [(NODES, "list of edges"), (EDGES, "table of nodes")])
def test_one_file_asks_for_the_other_and_the_page_keeps_its_data(file, wanted):
    explorer, state = dropped(file)
    assert (explorer.masthead.page, state.source.example, state.uploads.previewing) == (
        "graph",
        "roads",
        True,
    )
    assert wanted in state.uploads.files.problem.partition("Now drop")[2]


@pytest.mark.parametrize("edges", [EDGES[1], b"from,to\n007,b\nb,c\nc,d\n"])
def test_an_edge_list_dropped_on_signal_ends_on_the_graph_page(edges):
    assert read_for("signal", "e.csv", edges).n_rows == 3  # as when it is dropped on a third page
    explorer, state = dropped(("e.csv", edges), page="signal")
    state.uploads.hand_over()
    assert "Now drop the table of nodes" in settled(explorer).uploads.files.problem
    explorer.take(*NODES)
    assert settled(explorer).data.network.edges.tolist() == [[0, 1], [1, 2], [2, 3]]


@pytest.mark.parametrize("order", [1, -1])
def test_a_chain_of_numbers_is_told_from_numbered_nodes(order):
    files = ("e.txt", b"1 2\n2 3\n3 4\n"), ("n.txt", b"1 50\n2 60\n3 70\n4 90\n")
    assert dropped(*files[::order])[1].data.network.y.tolist() == [50, 60, 70, 90]


def test_points_link_to_their_neighbours_until_edges_arrive():
    explorer, state = dropped(POINTS)
    assert len(state.data.network.edges) == 6
    state.uploads.set_option("neighbours", "1")
    assert len(settled(explorer).data.network.edges) == 3
    explorer.take(*EDGES)
    assert settled(explorer).data.network.edge_weights.tolist() == [1, 2, 1]
    assert state.data.network.places[:, 0].tolist() == [0, 1, 3, 9]
    explorer.take("other.csv", b"name,x,y,value\np,0,0,1\nq,1,1,2\n")
    assert settled(explorer).data.network.edges.tolist() == [[0, 1]]
    assert dropped(POINTS, EDGES, together=True)[1].data.network.edge_weights.tolist() == [1, 2, 1]


def test_questions_are_answered_and_the_same_files_reopen_as_they_were_left():
    files = ("n.csv", b"name,age,mass\na,1,0\nb,2,4\n"), ("e.csv", b"from,to\na,b\nb,zed\n")
    explorer, state = dropped(*files)
    assert (state.uploads.files.question.option, state.uploads.files.shown) == ("value", "nodes")
    state.uploads.set_role("mass", "value")
    assert "“zed”" in str(settled(explorer).uploads.files.question)
    state.uploads.set_option("unknown", "skip")
    settled(explorer).assign(lam2=1.5)
    assert settled(explorer).fit.beta.tolist() == [1.5, 2.5]
    memories = {explorer.port.memory["fingerprint"]: explorer.port.memory["text"]}
    assert dropped(*files, memories=memories)[1].fit.beta.tolist() == [1.5, 2.5]


def test_a_bad_file_changes_nothing():
    explorer, state = dropped(NODES, EDGES)
    state.assign(lam2=1)
    explorer.take("paper.pdf", b"%PDF-1.4")
    assert "paper.pdf" in settled(explorer).notes["file"]
    assert (state.lam2, state.uploads.files.complete) == (1, True)


def test_a_large_graph_ends_certified_after_its_preview():
    x, y = np.divmod(np.arange(6400), 80)
    rows = np.c_[x, y, (x > 40) + np.random.default_rng(0).normal(size=x.size)]
    explorer, state = dropped(
        ("p.csv", "\n".join(["x,y,value", *(f"{a},{b},{c}" for a, b, c in rows)]).encode())
    )
    state.assign(lam2=3)
    network = settled(explorer).data.network
    assert len(network.edges) > 20_000
    assert (state.summary.preview, state.summary.lam2) == (False, 3)
    exact = solvers.fused_lasso_graph(network.y, network.edges, 0, 3, tol=1e-9)
    assert state.summary.objective == pytest.approx(exact.objective, rel=1e-6)


def test_the_cycle_runs_on_weights_and_missing_values():
    explorer, state = dropped(NODES, EDGES)
    state.assign(lam2=1, mode="cycle", split=True)
    *_, last = settled(explorer).frames()()
    assert last.content.objective == pytest.approx(9)
    assert last.distances == pytest.approx((0, 0), abs=1e-9)


@pytest.mark.parametrize("n", [50, MOST_DOTS + 1])
def test_a_frame_leaves_the_graphs_shape_alone(n):
    rng = np.random.default_rng(0)
    network = Network(rng.uniform(size=(n, 2)), np.c_[: n - 1, 1:n], rng.normal(size=n))
    plot = GraphPlot("fit", "Fit")
    plot.draw(network)
    sources = [model for model in plot.figure.references() if hasattr(model, "column_names")]
    before = [dict(source.data) for source in sources]
    fit = solvers.fused_lasso_graph(network.y, network.edges)
    plot.draw(network, Groups(fit.beta, fit.groups, np.zeros(n)))
    changed = {
        key
        for source, old in zip(sources, before, strict=True)
        for key, column in source.data.items()
        if column is not old[key] and len(column)
    }
    assert changed == {"value"}


@pytest.mark.parametrize("side", [8, 40])
def test_the_layout_of_a_grid_is_a_grid(side):
    true = np.random.default_rng(0).permutation(list(itertools.product(range(side), repeat=2)))
    places = lay_out(len(true), KDTree(true).query_pairs(1, output_type="ndarray"))
    assert np.corrcoef(pdist(places), pdist(true))[0, 1] > 0.98


def test_the_layout_keeps_leaves_and_components_apart():
    star, pairs = [(0, leaf) for leaf in range(1, 12)], [(i, i + 1) for i in range(12, 300, 2)]
    assert pdist(lay_out(320, np.array(star + pairs))).min() > 0.3
