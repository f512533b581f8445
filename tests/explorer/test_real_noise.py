"""The noise model, from a file to the command's output and to the Image page's state."""

import io
import re
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile

import solvers
from explorer.cli import main
from explorer.data import Picture
from explorer.denoise import automatic_penalties, denoise, find_space
from explorer.pages.image import noise
from explorer.pages.image.state import ImageState
from explorer.pages.image.window import Window
from tests.explorer.test_uploads import npy, settle, taking

TRUTH = np.kron([[2, 10], [25, 5]], np.ones((48, 48)))
COUNTS = 4.0 * np.random.default_rng(0).poisson(TRUTH)
COLOUR = 8 * TRUTH[..., None] * [1, 0.8, 0.5] + np.random.default_rng(1).normal(0, 9, (96, 96, 3))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(y, options=""):
    np.save("in.npy", y)
    assert main(["denoise", "in.npy", "out.npy", *options.split()]) == 0
    return np.load("out.npy")


@pytest.mark.parametrize(
    ("y", "options", "arguments"),
    [
        (COUNTS, "", {}),
        (COUNTS, "--noise white --strength 2", {"noise": "white", "strength": 2}),
        (COUNTS, "--penalty isotropic", {"penalty": "isotropic"}),
        (COLOUR, "", {"channel_axis": -1}),
    ],
)
def test_the_command_is_denoise_image_and_says_how_to_repeat_it(y, options, arguments, capsys):
    expected, found = solvers.denoise_image(y, **arguments), command(y, options)
    np.testing.assert_allclose(found, expected.image, atol=0.02)
    notes = capsys.readouterr().err
    assert expected.noise.description in notes
    again = re.search("give (.*)", notes)[1] + f" --penalty {arguments.get('penalty', 'fused')}"
    np.testing.assert_allclose(command(y, again), found, atol=0.02)


def test_a_given_penalty_fits_the_values_as_they_are():
    np.testing.assert_array_equal(command(COUNTS, "--lam2 5"), solvers.fused_lasso(COUNTS, 0, 5).beta)
    np.testing.assert_array_equal(command(COUNTS, "--strength 0"), COUNTS)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--noise white --method bic", "takes no --noise"),
        ("--penalty isotropic --lam1 1", "--lam1 is for the fused lasso"),
        ("--penalty round", "fused, isotropic"),
        ("--slices --lam-z 1", "only one"),
        ("--strength 2 --lam2 1", "not allowed with"),
    ],
)
def test_options_that_contradict_each_other_are_refused(options, cause, capsys):
    np.save("in.npy", COUNTS)
    assert main(["denoise", "in.npy", "out.npy", *options.split()]) == 2
    assert cause in capsys.readouterr().err


def test_time_points_are_volumes_that_never_fuse():
    y = np.array([[100, 300], [5000, 5400]], np.uint16)[..., None, None] * np.ones((6, 6), np.uint16)
    tifffile.imwrite("in.tif", y, imagej=True, metadata={"axes": "TZYX"})
    for options, levels in ("", [[130, 270], [5030, 5370]]), ("--lam-z 10", [[110, 290], [5010, 5390]]):
        assert main(["denoise", "in.tif", "out.tif", "--lam2", "30", *options.split()]) == 0
        assert tifffile.imread("out.tif")[..., 0, 0].tolist() == levels

    state = taking(ImageState, "in.tif", Path("in.tif").read_bytes(), example="typed")
    state.assign(lam2=30.0, layer=3)
    assert settle(state).shown.columns["image"][0][0, 0] == state.probe(1, 1).values[0] == 5370


def test_separate_images_and_voxel_spacing_reach_the_automatic_fits():
    y = TRUTH[24:72, 24:72] + np.random.default_rng(0).normal(0, 3, (4, 48, 48))
    stack = Picture(y, (0, 30), stack=True)
    assert automatic_penalties(replace(stack, depth=1)).lam2 == automatic_penalties(stack, volume=False).lam2
    spaced = replace(stack, z_step=4.0)
    lam2 = (space := find_space(spaced)).lam2
    assert space.penalties(0, lam2, lam2) == pytest.approx((lam2 / 4, lam2, lam2))
    expected = solvers.denoise_image(y, spacing=4).image
    np.testing.assert_allclose(denoise(spaced, 0, lam2, noise="auto").values, expected, atol=0.01)


def downloaded(state):
    return np.load(io.BytesIO(state.exports()["Fit (npy)"].make(lambda _: False)))


def test_an_upload_opens_at_denoise_image_and_its_kind_can_be_overruled():
    state = taking(ImageState, "counts.npy", npy(COUNTS), example="typed")
    for kind in "auto", "white":
        state.assign(kind=kind)
        expected = solvers.denoise_image(COUNTS, noise=kind)
        assert settle(state).lam2 == expected.lam2[0]
        np.testing.assert_allclose(downloaded(state), expected.image, atol=0.02)
    np.save("counts.npy", COUNTS)
    exec(state.exports()["Python that reproduces it"].make(None).decode(), names := {})
    np.testing.assert_array_equal(names["result"], downloaded(state))


def test_a_moved_slider_outlasts_a_change_of_model_and_on_request_of_file():
    state = taking(ImageState, "counts.npy", npy(COUNTS), example="typed")
    state.enter("lam2", "3")
    settle(state).pin()
    row = [state.probe(x, 84).values[0] for x in range(96)]
    state.assign(penalty="isotropic", keep=True)
    assert (settle(state).lam2, state.pinned.solve.request.penalty) == (3, "fused")
    np.testing.assert_allclose(state.backdrop.columns["pinned"][0][84], row, atol=1e-4)

    state.uploads.take("colour.npy", npy(COLOUR))
    assert (settle(state).lam2, state.model.penalty, state.pinned) == (3, "isotropic", None)
    state.keep = False
    state.uploads.take("colour.npy", npy(COLOUR))
    assert settle(state).lam2 == solvers.denoise_image(COLOUR, -1).lam2[0]


def test_the_input_shows_while_the_noise_is_measured(monkeypatch):
    state, release = taking(ImageState, "a.npy", npy(TRUTH), example="typed"), threading.Event()
    monkeypatch.setattr(noise, "find_space", lambda *a, **k: release.wait(60) and find_space(*a, **k))
    state.uploads.take("counts.npy", npy(COUNTS))
    assert state.dispatcher.settle(
        60, until=lambda: state.noise_choice.pending and state.backdrop is not None
    )
    np.testing.assert_array_equal(state.backdrop.columns["image"][0], COUNTS)
    assert state.shown is None
    state.cancel()
    release.set()
    assert settle(state).shown is not None and state.noise_choice.kind == "plain"


@pytest.mark.parametrize("missing", [0, 0.3])
def test_a_reduced_picture_averages_every_pixel(missing):
    rng = np.random.default_rng(0)
    y = np.where(rng.random((2, 23, 31)) < missing, np.nan, rng.random((2, 23, 31)))
    y[:, ::4, ::4] = 1
    means = [
        [np.nanmean(y[:, r : r + 4, c : c + 4], axis=(1, 2)) for c in range(4, 31, 4)]
        for r in range(0, 23, 4)
    ]
    np.testing.assert_allclose(Window(0, 23, 4, 31, 4).cut(y), np.moveaxis(means, -1, 0))
