"""`pathwise denoise`, on files and folders."""

import re
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image

from explorer.cli import main

STEP = np.array([[10, 10, 200, 200]] * 2, np.uint8)
FITTED = [[15, 15, 195, 195]] * 2  # at λ2 = 10


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    Image.fromarray(STEP).save("in/a.png")
    return tmp_path


def denoise(line):
    return main(["denoise", *line.split()])


def pixels(path):
    with Image.open(path) as image:
        return np.array(image).tolist()


def test_fit_labels_and_refit():
    assert denoise("in/a.png out.png --lam2 10 --labels groups.tif") == 0
    assert pixels("out.png") == FITTED
    assert tifffile.imread("groups.tif").tolist() == [[0, 0, 1, 1]] * 2
    assert denoise("in/a.png out.npy --lam2 10 --lam1 20") == 0
    assert np.load("out.npy").tolist() == [[0, 0, 175, 175]] * 2
    assert denoise("in/a.png new/ --lam2 10 --refit --format tif") == 0
    assert pixels("new/a.tif") == STEP.tolist()


def test_red_and_its_alpha_are_kept():
    rgba = np.full((3, 4, 4), (255, 0, 0, 0), np.uint8)
    rgba[..., 3] = 20 * np.arange(12).reshape(3, 4)
    Image.fromarray(rgba).save("red.png")
    for option in ("--lam2 500", ""):
        assert denoise(f"red.png out.png {option}") == 0
        assert pixels("out.png") == rgba.tolist()


def test_an_image_without_noise_is_said_to_be_unchanged(capsys):
    Image.fromarray(STEP.repeat(6, 0).repeat(6, 1)).save("clean.png")
    assert denoise("clean.png out.png") == 0
    assert pixels("out.png") == pixels("clean.png") and "too little noise" in capsys.readouterr().err


def test_a_stack_is_a_volume_unless_sliced():
    stack = np.array([1000, 3000], np.uint16)[:, None, None] * np.ones((5, 5), np.uint16)
    tifffile.imwrite("stack.tif", stack)
    for option, levels in (("", [1100, 2900]), ("--slices", [1000, 3000])):
        assert denoise(f"stack.tif out.tif --lam2 100 {option}") == 0
        result = tifffile.imread("out.tif")
        assert result.dtype == np.uint16 and np.unique(result).tolist() == levels


@pytest.mark.parametrize("option", ["--method sure", "--method bic", "--method twofold"])
def test_the_chosen_penalties_are_reported(option, capsys):
    np.save("noisy.npy", np.kron(STEP, np.ones((12, 6))) + np.random.default_rng(0).normal(0, 20, (24, 24)))
    assert denoise(f"noisy.npy chosen.npy {option}") == 0
    out, err = capsys.readouterr()
    given = " ".join(f"--lam{which} {value}" for which, value in re.findall(r"λ(.) = (\S+)", err))
    assert "--lam2" in given and denoise(f"noisy.npy given.npy {given}") == 0
    np.testing.assert_allclose(np.load("chosen.npy"), np.load("given.npy"), atol=0.05)
    assert out == "" and np.load("chosen.npy")[:, :10].std() < 8


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("floats.npy out.png", "PNG cannot hold float64"),
        ("in/a.png in/../in/a.png", "it is the input"),
        ("in/a.png in", "it is the input"),
        ("in in", "it is the input"),
        ("in out --labels in", "it is the input"),
        ("in floats.npy", "not a folder"),
        ("in/a.png nowhere/out.png", "no folder"),
        ("in/a.png out.gif", ".gif is not"),
        ("in/a.png out.png --format tif", "contradicts"),
        ("in/a.png out.png --labels groups.png", "--labels must"),
        ("in/a.png out.tif --labels out.tif", "the same file"),
        ("floats.npy out.npy --labels floats.npy", "it is the input"),
        ("in/a.png out.png --lam2 -1", "at least 0"),
        ("absent.png out.png", "cannot read absent.png"),
    ],
)
def test_a_mistake_is_one_line_before_any_work(line, message, folder, capsys, monkeypatch):
    def files():
        return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}

    for name in ("denoise.denoise", "denoise.automatic_penalties", "spaces.find_space"):
        monkeypatch.setattr(f"explorer.analysis.{name}", lambda *_, **__: pytest.fail("the work began"))
    np.save("floats.npy", STEP / 255)
    before = files()
    assert denoise(line) == 2
    (error,) = capsys.readouterr().err.splitlines()
    assert message in error and files() == before


def test_a_folder_goes_on_past_bad_files_and_lists_them(folder, capsys):
    (folder / "in/0-empty.png").touch()
    (folder / "in/b-cut.png").write_bytes((folder / "in/a.png").read_bytes()[:50])
    (folder / "in/notes.txt").write_text("not an image")
    np.save("in/c.npy", STEP + 0.25)
    assert denoise("in out --lam2 10 --labels groups") == 2
    assert sorted(path.name for path in (folder / "out").iterdir()) == ["a.png", "c.npy"]
    assert pixels("out/a.png") == FITTED == (np.load("out/c.npy") - 0.25).round(3).tolist()
    assert pixels("groups/c.labels.tif") == [[0, 0, 1, 1]] * 2
    *earlier, summary, first, second = capsys.readouterr().err.splitlines()
    assert "2 of 4" in summary and "0-empty.png is empty" in first and "b-cut.png is a truncated" in second
    assert "notes.txt" in earlier[0]


@pytest.mark.parametrize("option", ["", "--format png", "--format tif"])
def test_no_two_inputs_share_an_output(option, folder):
    names = ["a.png", "a.jpg", "a.jpg.png", "A.tif", "a.bmp"]
    for level, name in enumerate(names):
        Image.new("L", (8, 8), 40 * level).save(f"in/{name}")
    assert denoise(f"in out --lam2 1 {option}") == 0
    outputs = list((folder / "out").iterdir())
    assert len({path.name.lower() for path in outputs}) == len(names)
    assert sorted(pixels(path)[0][0] for path in outputs) == [0, 40, 80, 120, 160]


def test_help_has_examples_and_loads_nothing_heavy():
    script = """
import atexit, sys
atexit.register(lambda: print("loaded", {"numpy", "panel", "bokeh"} & set(sys.modules)))
from explorer.cli import main
main(["denoise", "--help"])
"""
    text = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert b"pathwise denoise noisy.png" in text and b"loaded set()" in text
