"""What goes into an interactive page, and what is refused. tests/browser/test_standalone.py opens them."""

import base64
import json
import re
import zlib
from pathlib import Path

import numpy as np
import pytest

import solvers
from explorer import cli
from explorer.analysis.denoise import denoise
from explorer.analysis.regress import Model, fit_at
from explorer.data import Picture, Signal
from explorer.examples.tables import diabetes
from explorer.pages.image.state import ImageState
from explorer.pages.regression.state import RegressionState
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.state import SignalState
from explorer.pages.standalone import document, regression
from explorer.pages.standalone.image import image_page
from explorer.pages.standalone.signal import Opening, signal_page
from tests.explorer.test_uploads import npy, settle, taking

NOISE = np.random.default_rng(0).normal(100, 20, (128, 128))
TABLE = "a,b,y\n" + "".join(f"{a},{b},{a + b + c}\n" for a, b, c in NOISE[:20, :3])


def content(page):
    (part,) = json.loads(re.search(rb'id="parts">(.*?)</script>', page)[1])
    return part


def floats(packed):
    ranks = np.frombuffer(zlib.decompress(base64.b64decode(packed["packed"])), np.uint8)
    return ranks.reshape(8, -1).T.copy().view("<f8").ravel()


def never(_):
    return False


@pytest.mark.parametrize(
    ("page", "name", "data", "field"),
    [
        (SignalState, "s.npy", npy(NOISE[0]), "lam2"),
        (ImageState, "s.npy", npy(NOISE[:24, :24]), "lam2"),
        (RegressionState, "s.csv", TABLE.encode(), "lam"),
    ],
    ids=["signal", "image", "regression"],
)
def test_each_page_saves_one_at_its_settings_and_says_that_it_holds_the_data(page, name, data, field):
    state = taking(page, name, data)
    state.param.update(lam1=0.25, lam2=0.25)
    export = settle(state).exports()["Interactive page (HTML)"]
    assert export.name == "s-interactive.html"
    assert "contains the data" in export.remark
    assert content(export.make(never))[field]["value"] == 0.25
    if page is not SignalState:
        with pytest.raises(solvers.Cancelled):
            export.make(lambda _: True)


@pytest.mark.parametrize(
    ("command", "status", "said"),
    [
        ("segment t.csv --column y", 0, "contains the data"),
        ("regress t.csv --response y --penalty fused --lam 1 --lam2 1", 0, "contains the data"),
        ("denoise i.npy o.npy --lam2 0", 0, "contains the data"),
        ("segment t.csv --column y --plot-size 9cm", 2, "--plot-size is for a still figure"),
        ("graph t.csv --neighbours 2", 2, "only segment, denoise and regress have an interactive page"),
    ],
)
def test_the_commands_write_one_or_say_why_not(tmp_path, monkeypatch, capsys, command, status, said):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)
    np.save("i.npy", NOISE[:16, :16])
    assert cli.main([*command.split(), "--plot", "p.HTML"]) == status
    assert said in capsys.readouterr().err
    assert Path("p.HTML").exists() == (status == 0)


@pytest.mark.parametrize(
    ("penalty", "most"), [("lasso", 800), ("lasso", 3), ("elastic-net", 800), ("garotte", 800)]
)
def test_a_path_is_exact_wherever_it_is_said_to_be(monkeypatch, penalty, most):
    monkeypatch.setattr(regression, "MOST_KNOTS", most)
    table, model = diabetes(), Model(penalty, 0.5, True)
    part = content(regression.regression_page("d", table, model, 50.0, never))
    lams, used = floats(part["lams"]), [table.names.index(name) for name in part["names"]]
    betas = floats(part["betas"]).reshape(len(used), -1)
    assert ("interpolated" in part["notes"][0]) == (most == 3)
    middles = [lam for lam in (lams[1:] + lams[:-1]) / 2 if lam >= part["exactFrom"]]
    assert len(middles) > 5
    for lam in middles:
        beta = fit_at(table, model, lam, never)[0].beta[used]
        np.testing.assert_allclose([np.interp(lam, lams, path) for path in betas], beta, rtol=1e-4, atol=1e-6)


def test_a_ladder_is_shortened_to_fit_and_then_refused(monkeypatch):
    picture = Picture(NOISE, (0, 255))
    settings = denoise(picture, 0, 5).settings
    whole = len(content(image_page("n", picture, settings, None, never))["rungs"])
    monkeypatch.setattr(document, "MOST_BYTES", 350_000)
    page = image_page("n", picture, settings, None, never)
    lams = [rung["lam"] for rung in content(page)["rungs"]]
    assert len(page) < 350_000
    assert {2.5, 5, 10} < set(lams) and len(lams) < whole
    monkeypatch.setattr(document, "MOST_BYTES", 200_000)
    with pytest.raises(ValueError, match=r"128 × 128 pixels, is too large .* under 0\.2 MB; crop"):
        image_page("n", picture, settings, None, never)
    signal = PreparedSignal.of(Signal(np.arange(NOISE.size, dtype=float), NOISE.ravel()))
    with pytest.raises(ValueError, match="16,384 points, is too large"):
        signal_page("n", [Opening("n", signal, 0, 1)], "fused", False, never)
