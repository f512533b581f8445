"""`pathwise graph` reads the graph that the files mean, or says what is in doubt."""

import csv
import gzip
import re
import shlex
import zipfile
from itertools import pairwise
from pathlib import Path

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from explorer import cli

NODES = "name,reading\na,0\nb,0\nc,6\n"
EDGES = "source,target\na,b\nb,c\n"
FIT = [["a", "0.5", "0"], ["b", "0.5", "0"], ["c", "5", "1"]]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Writes n.csv and e.csv, and returns the rows of stdout, or None after a refusal, and stderr."""
    monkeypatch.chdir(tmp_path)

    def command(nodes, edges=None, options="--lam2 1"):
        for name, content in ("n.csv", nodes), ("e.csv", edges or ""):
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        status = cli.main(["graph", "n.csv", *(["--edges", "e.csv"] if edges else []), *shlex.split(options)])
        out, err = capsys.readouterr()
        if status == 2:
            assert out == ""
            return None, err
        header, *rows = csv.reader(out.splitlines())
        assert (status, header) == (0, ["node", "value", "group"])
        return rows, err

    return command


@pytest.mark.parametrize(
    "edges",
    [
        EDGES,
        "a,b\nb,c\n",
        "a b\nc  b\n",
        "# a comment\nb\ta\nb\tc\n",
        "one;other\nA;B\nB;C\n",
        "id,weight,to,from\n1,1,a,b\n2,1,c,b\n",
        "a b 1.0\nb c 1.0\na c 0\n",
        EDGES + "b,a\nc,b\nc,c\n",
        gzip.compress(EDGES.encode()),
    ],
)
def test_forms_of_an_edge_list(run, edges):
    assert run(NODES, edges)[0] == FIT


@pytest.mark.parametrize(
    "names",
    [
        ["007", "07", "7"],
        ["NA", "null", "None"],
        ["1.1", "1.10", "1.100"],
        ["9007199254740993", "9007199254740992", "9007199254740994"],
        ["01/02/2024", "02/01/2024", "03/01/2024"],
        ["São Paulo", "são paulo", "New York"],
        ["100", "200", "300"],
    ],
)
@pytest.mark.parametrize("header", ["", "from,to\n"])
def test_names_stay_as_they_are_written(run, names, header):
    a, b, c = names
    rows = run(f"place,reading\n{a},0\n{b},0\n{c},6\n", f"{header}{a},{b}\n{b},{c}\n")[0]
    assert rows == [[name, *row[1:]] for name, row in zip(names, FIT, strict=True)]


def test_a_numbered_node_among_words_hides_no_edge(run):
    names = ["ant", "bee", "cow", "7", "doe", "eel", "fox", "gnu"]
    nodes = "name,value\n" + "".join(f"{name},{i}\n" for i, name in enumerate(names))
    rows, err = run(nodes, "".join(f"{a},{b}\n" for a, b in pairwise(names)), "--lam2 99")
    assert "7 edges" in err
    assert {row[1] for row in rows} == {"3.5"}


def test_a_name_is_no_formula(run):
    assert run("name,value\n=1+1,0\nb,4\n", "from,to\n=1+1,b\n")[0][0] == ["'=1+1", "1", "0"]


def test_the_names_are_the_column_that_the_edges_use(run):
    nodes = "id,label,reading\n5,a,0\n6,b,0\n9,c,6\n"
    assert run(nodes, EDGES)[0] == FIT
    assert [row[0] for row in run(nodes, "5 6\n6 9\n")[0]] == ["5", "6", "9"]


def test_rows_without_names_count_as_the_edges_do(run):
    values = "value\n0\n0\n6\n"
    assert run(values, "0,1\n1,2\n")[0][2] == ["2", "5", "1"]
    assert run(values, "1,2\n2,3\n")[0][2] == ["3", "5", "1"]
    assert "--origin 0" in run(values, "1,2\n")[1]
    assert run(values, "1,2\n", "--lam2 1 --origin 0")[0][1] == ["1", "1", "1"]


def test_workbooks(run, tmp_path):
    with pd.ExcelWriter(book := tmp_path / "graph.xlsx") as writer:
        pd.DataFrame({"name": list("abc"), "reading": [0, 0, 6]}).to_excel(
            writer, sheet_name="n", index=False
        )
        pd.DataFrame({"from": list("ab"), "to": list("bc")}).to_excel(writer, sheet_name="e", index=False)
    assert run(book.read_bytes(), book.read_bytes(), "--edge-sheet e --lam2 1")[0] == FIT


@pytest.mark.parametrize("ending", ["xlsx", "zip"])
def test_names_stay_as_written_in_a_workbook_or_a_zip(run, tmp_path, ending):
    names = ["007", "7", "NA"]
    nodes, path = pd.DataFrame({"name": names, "reading": [0, 0, 6]}), tmp_path / f"nodes.{ending}"
    if ending == "xlsx":
        nodes.to_excel(path, index=False)
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("nodes.csv", nodes.to_csv(index=False))
    rows, _ = run(path.read_bytes(), "source,target\n007,7\n7,NA\n")
    assert rows == [[name, *fit[1:]] for name, fit in zip(names, FIT, strict=True)]


@pytest.mark.parametrize(
    ("nodes", "edges", "said", "answer", "last"),
    [
        (NODES, EDGES + "c,zed\n", "1 node that n.csv does not have: “zed”", "--unknown skip", "5"),
        (NODES, "a,b,1\nb,c,1\nc,b,2\n", "different weights, such as “b” to “c”", "--repeated sum", "3"),
        (NODES, "a,b,1\nb,c,1\nc,b,2\n", "different weights", "--repeated mean", "4.5"),
        (NODES, "from,to,km\na,b,1\nb,c,2\n", "hold weights?", "--weight km", "4"),
        (NODES, "from,to,km\na,b,1\nb,c,2\n", "hold weights?", "--weight none", "5"),
        ("name,age,mass\na,1,0\nb,2,0\nc,3,6\n", EDGES, "holds the values", "--value mass", "5"),
    ],
)
def test_a_doubt_is_a_question_that_names_its_answer(run, nodes, edges, said, answer, last):
    rows, err = run(nodes, edges)
    assert rows is None
    assert said in err
    assert answer in err
    assert run(nodes, edges, f"--lam2 1 {answer}")[0][2][1] == last


@pytest.mark.parametrize(
    ("nodes", "edges", "options", "cause"),
    [
        (NODES + "a,1\n", EDGES, "", "several for “a”"),
        (NODES, "from,to\np,q\n", "", "No edge joins two nodes: e.csv names 2 nodes"),
        (NODES, "from,to,weight\na,b,1\nb,c,-2\n", "", "from “b” to “c” in e.csv has “-2”"),
        (NODES, "from,to,weight\na,b,1\nb,c,\n", "", "from “b” to “c” in e.csv has none"),
        (NODES, "from,to\na,a\n", "", "nothing can fuse"),
        (NODES, "node\na\nb\n", "", "two columns"),
        (EDGES, NODES, "", "looks like the edge list"),
        (NODES, b"%PDF-1.4", "", "e.csv: The file is a PDF"),
        (NODES, EDGES, "-o e.csv", "it is the input"),
        (NODES, EDGES, "--node reading --value reading", "cannot be both"),
        (NODES, EDGES, "--neighbours 2", "not allowed with"),
        (NODES, None, "--neighbours 2", "too few columns"),
        (NODES, None, "--neighbours 0", "at least 1"),
        (NODES, None, "--neighbours 2 --weight w", "--weight is for --edges"),
        ("1.5,2.5,7\n2.5,1.5,8\n", None, "--neighbours 1", "x coordinate"),
    ],
)
def test_refusals(run, nodes, edges, options, cause):
    rows, err = run(nodes, edges, options)
    assert rows is None
    assert cause in err


def test_a_missing_value_keeps_its_row_and_neighbours_reach_past_it(run):
    points = "x,y,value\n0,0,0\n1,0,-999\n2,0,4\n,,7\n"
    rows, err = run(points, None, "--neighbours 1 --lam2 1 --na -999")
    assert rows == [["1", "1", "0"], ["2", "", ""], ["3", "3", "1"], ["4", "7", "2"]]
    assert "1 node without a value" in err
    assert "no coordinates for 1 node" in err


def test_neighbours_on_the_globe_cross_the_date_line(run):
    points = "lat,lon,value\n0,179.9,0\n0,-179.9,2\n0,170,10\n0,169,12\n"
    assert [row[1] for row in run(points, None, "--neighbours 1 --lam2 9")[0]] == ["1", "1", "11", "11"]


def test_points_at_one_place_are_linked_to_each_other(run):
    rows, _ = run("x,y,value\n" + "".join(f"3,3,{i}\n" for i in range(9)), None, "--neighbours 2 --lam2 99")
    assert {row[1] for row in rows} == {"4"}


def test_neighbours_in_three_dimensions_agree_with_cvxpy(run):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(40, 4)), columns=["x", "y", "z", "value"])
    points = frame[["x", "y", "z"]].to_numpy()
    near = np.argsort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, 1:4]
    a, b = np.array(sorted({tuple(sorted((i, j))) for i in range(40) for j in near[i]})).T
    beta = cp.Variable(40)
    loss = cp.sum_squares(beta - frame["value"].to_numpy()) / 2
    cp.Problem(cp.Minimize(loss + 0.1 * cp.norm1(beta) + 0.2 * cp.norm1(beta[a] - beta[b]))).solve(
        cp.CLARABEL
    )
    rows, _ = run(frame.to_csv(index=False), None, "--neighbours 3 --lam1 0.1 --lam2 0.2")
    np.testing.assert_allclose([float(row[1]) for row in rows], beta.value, atol=1e-4)


def test_the_chosen_penalty_removes_noise_and_can_be_given_back(run):
    rng = np.random.default_rng(1)
    x, y = rng.uniform(size=(2, 600))
    truth = 100 + 3.0 * (x > 0.5)
    points = pd.DataFrame({"x": x, "y": y, "depth": truth + rng.normal(size=600)}).to_csv(index=False)
    rows, err = run(points, None, "--neighbours 6")
    assert np.mean(np.square([float(row[1]) for row in rows] - truth)) < 0.25
    assert run(points, None, "--neighbours 6 " + re.search(r"--lam2 [^:]+", err)[0])[0] == rows
