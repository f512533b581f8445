"""A new model is one solver and one row: the row alone must reach the page, the URL and the command."""

from dataclasses import dataclass

import numpy as np
import pytest

from explorer import cli
from explorer.analysis.denoise import IMAGE_MODELS
from explorer.analysis.graph import GRAPH_MODELS
from explorer.analysis.models import SQUARES, Model
from explorer.analysis.segment import SIGNAL_MODELS
from explorer.app import Explorer

TABLES = {"signal": SIGNAL_MODELS, "image": IMAGE_MODELS, "graph": GRAPH_MODELS}
SMALL = {"signal": "figure7", "image": "plus", "graph": "village"}


@dataclass
class Ridge:
    beta: np.ndarray
    objective: float
    gap: float = 0.0
    tol: float = 1e-6
    converged: bool = True


def ridge(y, lam):
    return Ridge(y / (1 + lam), float(np.sum(np.square(y))) * lam / (1 + lam) / 2)


@pytest.fixture
def rows(monkeypatch):
    solvers = {
        "signal": lambda signal, _, lam2: ridge(signal.y, lam2),
        "image": lambda y, _, lam2, **control: ridge(y, lam2[-1]),
        "graph": lambda y, edges, _, lam2, **control: ridge(y, lam2),
    }
    for page, solve in solvers.items():
        monkeypatch.setitem(TABLES[page], "ridge", Model("Ridge", SQUARES + " + {lam2} ‖β‖² / 2", solve))


def opened(page, **fields):
    explorer = Explorer({"page": page, "example": SMALL[page], **fields})
    assert explorer.dispatcher.settle(240)
    assert (explorer.view.state.failure, explorer.view.state.notes) == ("", {})
    return explorer


@pytest.mark.parametrize(("page", "penalty"), [(page, key) for page in TABLES for key in TABLES[page]])
def test_every_model_opens_certified(page, penalty):
    state = opened(page, penalty=penalty).view.state
    assert state.up_to_date
    assert state.summary.gap <= 1e-6


@pytest.mark.parametrize("page", TABLES)
def test_a_new_row_reaches_its_page_and_url(rows, page):
    explorer = opened(page, penalty="ridge", lam1="0.5", lam2="3", mode="cycle")
    state = explorer.view.state
    data = getattr(state.data, {"signal": "signal", "image": "picture", "graph": "network"}[page])
    assert state.summary.objective == pytest.approx(np.sum(np.square(data.y)) * 3 / 8)
    assert "penalty=ridge" in explorer.masthead.query
    assert "lam1" not in explorer.masthead.query
    if snippet := state.exports().get("Python that reproduces it"):
        exec(snippet.make(lambda _: False).decode(), names := {})
        np.testing.assert_allclose(names["result"], data.y / 4)

    state.assign(penalty="fused")
    assert explorer.dispatcher.settle(240)
    assert state.summary.groups >= 1
    assert "penalty" not in explorer.masthead.query


def test_a_new_row_reaches_the_commands(rows, tmp_path, capsys):
    (table := tmp_path / "a.csv").write_text("y\n4\n8\n")
    assert cli.main(["segment", str(table), "--penalty", "ridge", "--lam2", "3"]) == 0
    assert capsys.readouterr().out.split() == ["start,end,count,value", "1,1,1,1", "2,2,1,2"]

    np.save(image := tmp_path / "a.npy", np.full((5, 5), 8.0))
    command = ["denoise", str(image), str(tmp_path / "b.npy"), "--penalty", "ridge"]
    assert cli.main([*command, "--lam2", "3"]) == 0
    assert (np.load(tmp_path / "b.npy") == 2).all()
    assert cli.main([*command, "--lam2", "3", "--refit"]) == cli.main(command) == 2
    assert "refit is for the fused lasso" in (errors := capsys.readouterr().err)
    assert "no automatic choice" in errors
