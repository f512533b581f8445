"""The figures from Python, from the pages and from --plot."""

import base64
import io
import re
import xml.etree.ElementTree as ET

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from PIL import Image

import solvers
from explorer import figures
from explorer.cli import main
from explorer.data import Signal
from explorer.files.figure_size import read_size
from explorer.menu import PAGES
from explorer.notebook import Exploration, _encoded
from explorer.pages.figure_exports import figure_export
from explorer.runtime.dispatcher import Dispatcher

ODD = r"$a_1$ {b} <i>&\$"
rng = np.random.default_rng(0)
STEPS = np.repeat([0.0, 5, 1], 40) + rng.normal(0, 0.3, 120)
X = rng.normal(size=(40, 3))
RESPONSE = X @ [3, -2, 1] + rng.normal(0, 0.5, 40)


def pixels(content):
    return np.asarray(Image.open(io.BytesIO(content)).convert("RGB"))


def texts(svg):
    return ["".join(node.itertext()) for node in ET.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_a_long_signal_keeps_every_point_and_step_in_a_small_file():
    y = np.random.default_rng(1).normal(size=40_000)
    fit = solvers.fused_lasso(y, 0, 3)
    points, line = figure = figures.signal_fit(y, fit)
    np.testing.assert_array_equal(points["y"], y)
    assert set(fit.beta) == set(line["y"][~np.isnan(line["y"])])
    assert len(figures.render(figure, "svg", "600")) < 1_500_000


def test_no_line_crosses_a_break_or_ends_at_a_gap():
    y = np.array([np.nan, 1, np.nan, 1, 5, 5])
    signal = Signal(np.arange(6.0), y, breaks=np.array([4]), chain_names=("a", "b"))
    *_, line = figures.signal_fit(signal, solvers.fused_lasso(y, 0, 9, breaks=[4]))
    np.testing.assert_array_equal(line["y"], [np.nan, 1, 1, np.nan, np.nan, 5, 5, np.nan])


def test_a_narrow_figure_names_fewer_chromosomes():
    names = tuple(f"chr{k}" for k in range(10, 40))
    figure = figures.signal_fit(
        Signal(np.arange(120.0), STEPS, breaks=np.arange(4, 120, 4), chain_names=names), STEPS
    )
    wide, narrow = (
        set(texts(figures.render(figure, "svg", size))) & set(map(str, range(10, 40)))
        for size in ("10in", "85mm")
    )
    assert len(wide) == 30 and 8 <= len(narrow) <= 15


def test_the_path_passes_through_the_fits():
    path = solvers.fusion_path(STEPS[35:45])
    for curve in figures.signal_path(path):
        for lam2, value in curve.array()[::7]:
            assert np.isnan(value) or np.isclose(path.at(0, lam2).beta, value).any()


@pytest.mark.parametrize("shape", [(600, 900, 3), (520, 301)])
def test_a_photograph_is_saved_whole(shape):
    y = np.random.default_rng(2).integers(0, 256, shape, np.uint8)
    expected = np.broadcast_to(np.atleast_3d(y), (*shape[:2], 3))
    result = figures.image_result(y, y)
    np.testing.assert_array_equal(pixels(figures.render(result, "png")), expected)
    embedded = re.search(rb"base64,([^\"]+)", figures.render(result, "svg", "40mm"))[1]
    assert pixels(base64.b64decode(embedded)).shape == expected.shape
    pair = pixels(figures.render(figures.before_after(y, 255 - y), "png"))
    np.testing.assert_array_equal(pair[-shape[0] :, : shape[1]], expected)
    np.testing.assert_array_equal(pair[-shape[0] :, -shape[1] :], 255 - expected)


def test_sizes_are_exact_and_matplotlib_is_left_as_it_was():
    figure, before = figures.signal_fit(STEPS, STEPS), pyplot.rcParams["font.size"]
    assert pixels(figures.render(figure, "png", "1001x333")).shape == (333, 1001, 3)
    assert pixels(figures.render(figures.image_result(X, X), "png", "2x1.5in@200")).shape == (300, 400, 3)
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", figures.render(figure, "pdf", "85x60mm"))
    assert [float(side) / 72 * 25.4 for side in box.groups()] == pytest.approx([85, 60], abs=0.05)
    assert (pyplot.rcParams["font.size"], pyplot.get_fignums()) == (before, [])


@pytest.mark.parametrize("size", ["big", "0x5", "6x4", "9 00", "-900", "99999x99999", "6x4in@1", "1e999"])
def test_bad_sizes(size):
    with pytest.raises(ValueError, match=r"size|too"):
        read_size(size)


def test_users_text_stays_text_when_composed_and_bokeh_draws_it_too(caplog):
    series = pd.Series(STEPS, pd.date_range("2020", periods=120, name="day\x00"), name=ODD)
    path, names = solvers.regression_path(X, RESPONSE, solvers.Lasso()), [ODD, "_b", "c.d"]
    panels = [
        figures.signal_fit(series, solvers.find_changes(STEPS), title=ODD) * hv.HLine(0),
        figures.coefficient_path(path, names) * hv.VLine(1),
        figures.coefficients(path.at(1), names),
        figures.graph_fit(
            [[0, 0], [1, 1], [np.nan] * 2, [1, 0]], [[0, 1], [1, 2]], [1, 2, 3, np.nan], label=ODD
        ),
    ]
    layout = hv.Layout(panels).cols(2)
    found = [text.strip() for text in texts(figures.render(layout, "svg"))]
    assert (found.count(ODD), found.count("_b"), found.count("c.d")) == (5, 2, 2)
    assert {"day", "Feb", "2 detected changes"} <= set(found)
    assert len(hv.render(layout + figures.image_result(X, X), backend="bokeh").children) == 5
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    "draw",
    [
        lambda: figures.signal_fit([3.0], [3.0]),
        lambda: figures.signal_path(solvers.fusion_path([2, 2, 2])),
        lambda: figures.before_after(np.ones((1, 5)), np.ones((1, 5))),
        lambda: figures.coefficients(np.zeros(50)),
        lambda: figures.coefficient_path(solvers.regression_path(X, np.ones(40), solvers.Lasso())),
        lambda: figures.graph_fit([[0, 0]], [], [1]),
    ],
)
def test_constant_and_tiny_data_draw(draw):
    assert np.ptp(pixels(figures.render(draw(), "png", "400x300"))) > 0


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: figures.signal_fit(STEPS, STEPS[1:]), "shape"),
        (lambda: figures.signal_fit([1, 2], [1, 2], x=[2, 1]), "rising"),
        (lambda: figures.image_result(X, X, index=1), "index"),
        (lambda: figures.coefficients([1, 2], ["a"]), "1 names for 2"),
        (lambda: figures.graph_fit([[0, 0]], [[0, 1]], [1]), "edges"),
        (lambda: figures.render(hv.Curve([1]), "jpg"), "svg, pdf, png"),
    ],
)
def test_bad_arguments(draw, cause):
    with pytest.raises(ValueError, match=cause):
        draw()


@pytest.mark.parametrize(
    ("page", "labels"),
    [
        ("signal", {"fit": "data", "path": "λ₂"}),
        ("image", {"before-after": "After", "result": None}),
        ("regression", {"path": "λ", "coefficients": "coefficient at", "validation": "least error"}),
        ("graph", {"fit": "value"}),
    ],
)
def test_each_page_downloads_its_figures(page, labels):
    state = PAGES[page].state(Dispatcher())
    state.start()
    state.wait()
    offered = state.figures()
    state.stop()
    assert labels.keys() <= offered.keys()
    for name, label in labels.items():
        export = figure_export(offered, "mine", name, "svg", "")
        assert export.name == f"mine-{name}-figure.svg"
        found = texts(export.make(lambda _: False))
        assert any(label in text for text in found) if label else not found


def test_an_exploration_draws_its_result():
    view = Exploration(*_encoded(STEPS, None, None), 100)
    view.close()
    line = list(view.figure("fit"))[-1]["y"]
    assert set(line[~np.isnan(line)]) == set(view.result.beta)
    with pytest.raises(ValueError, match="changes, fit, path"):
        view.figure("nothing")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"one": STEPS, "two": -STEPS}).to_csv("s.csv", index=False)
    pd.DataFrame({"x": X[:, 0], "y": X[:, 1], "r": RESPONSE}).to_csv("t.csv", index=False)
    Image.fromarray(np.arange(48, dtype=np.uint8).reshape(6, 8)).save("i.png")
    return tmp_path


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("segment s.csv --all", "two"),
        ("segment s.csv --column one --trend --lam2 1e9", "1 straight piece"),
        ("regress t.csv --response r --lam 1 --plot-figure coefficients", "coefficient at λ = 1"),
        ("denoise i.png o.png --lam2 1", "Before"),
        ("graph t.csv --value r --neighbours 3 --lam2 1", "r"),
    ],
)
def test_commands_plot(folder, command, text):
    assert main([*command.split(), "--plot", "f.SVG"]) == 0
    assert text in texts((folder / "f.SVG").read_bytes())


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("segment s.csv -o o.csv --plot f.gif", "must end in"),
        ("segment s.csv -o o.csv --plot-size 900", "needs --plot"),
        ("segment s.csv -o o.csv --trend --plot f.png --plot-figure path", "fused lasso"),
        ("regress t.csv --response r -o o.csv --plot f.png --plot-size 3", "too small"),
        ("graph t.csv --neighbours 3 -o o.csv --plot no/f.png", "no folder"),
        ("denoise i.png o.png --plot i.png", "is the input"),
        ("denoise i.png o.png --plot o.png", "same file"),
        ("denoise . out --plot f.png", "folder"),
    ],
)
def test_a_bad_plot_is_refused_before_any_work(folder, capsys, command, cause):
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err
    assert {path.name for path in folder.iterdir()} == {"s.csv", "t.csv", "i.png"}
