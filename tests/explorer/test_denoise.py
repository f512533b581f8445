"""The whole-picture fit: channels, volumes, labels, progress and the automatic penalty."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import solvers
from explorer.analysis.denoise import IMAGE_MODELS
from explorer.data import Picture
from explorer.denoise import automatic_penalties, denoise
from tests.solvers.oracle import fused_objective, fused_oracle, grid_edges, grid_penalties


def picture(y, **settings):
    return Picture(np.asarray(y), (0, 1), **settings)


def blocks(*shape):
    """A bright square in noise, in each plane of the last two axes."""
    y = np.random.default_rng(0).normal(80, 15, shape)
    y[..., shape[-2] // 2 :, shape[-1] // 2 :] += 90
    return np.rint(y).clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize("volume", [True, False])
def test_each_channel_is_optimal(volume):
    y = np.random.default_rng(1).normal(size=(3, 4, 5, 2))
    fit = denoise(picture(y, colour=True, stack=True), 0.1, (0.2, 0.6), volume=volume)
    assert 0 <= fit.gap <= 1e-6 and fit.labels is None
    for channel in range(2):
        data = y[..., channel]
        problem = grid_edges(data.shape), 0.1, grid_penalties(data.shape, (0.4 * volume, 0.2, 0.6))
        best = fused_objective(fused_oracle(data, *problem), data, *problem)
        assert fused_objective(fit.values[..., channel], data, *problem) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("lam2", [0, 3, 1e6])
def test_pure_red_is_unchanged(lam2):
    red = np.full((4, 5, 3), (255, 0, 0), np.uint8)
    np.testing.assert_array_equal(denoise(picture(red, colour=True), 0, lam2).values, red)


@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (7, 1), (6, 5)])
def test_no_penalty_returns_the_data_exactly(shape):
    y = np.random.default_rng(2).normal(1e4, 1, shape)
    np.testing.assert_array_equal(denoise(picture(y), 0, 0).values, y)


def test_missing_values_do_not_spread_and_labels_run_on():
    y = np.array([[[0, 0, 4, 4]], [[np.nan] * 4], [[0, np.nan, 4, 8]]])
    fit = denoise(picture(y, stack=True), 0, 1, volume=False, labels=True)
    np.testing.assert_allclose(fit.values[:, 0], [[0.5, 0.5, 3.5, 3.5], [np.nan] * 4, [0, np.nan, 5, 7]])
    assert fit.labels[:, 0].tolist() == [[0, 0, 1, 1], [-1] * 4, [2, -1, 3, 4]]


def test_a_volume_shares_groups_between_slices_and_each_channel_counts_from_zero():
    y = np.broadcast_to(np.array([[0, 5, 9], [9, 5, 0]]), (2, 2, 2, 3))
    labels = denoise(picture(y, stack=True, colour=True), 0, 1, labels=True).labels
    np.testing.assert_array_equal(labels, np.broadcast_to([[0, 0, 0], [1, 0, 1]], y.shape))


def test_refit_gives_each_group_its_mean():
    assert (
        denoise(picture([[0, 1, 8, 9]] * 2), 0, 2, refit=True).values.tolist() == [[0.5, 0.5, 8.5, 8.5]] * 2
    )


def test_progress_rises_to_one_and_can_cancel_at_any_call():
    image, seen = picture(blocks(2, 40, 40), stack=True), []
    denoise(image, 0, 20, volume=False, progress=seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1) and len(set(seen)) > 3
    for calls in range(len(seen)):
        answers = iter([False] * calls + [True])
        with pytest.raises(solvers.Cancelled):
            denoise(image, 0, 20, volume=False, progress=lambda _, answers=answers: next(answers))


def test_an_unconverged_fit_is_never_returned(monkeypatch):
    capped = replace(IMAGE_MODELS["fused"], solve=partial(solvers.fused_lasso, max_iter=1))
    monkeypatch.setitem(IMAGE_MODELS, "fused", capped)
    with pytest.raises(ValueError, match="Not converged"), pytest.warns(RuntimeWarning):
        denoise(picture(blocks(40, 40)), 0, 20)


@pytest.mark.parametrize("lam2", [-1, np.nan, (1, 2, 3)])
def test_bad_penalties(lam2):
    with pytest.raises(ValueError, match="lam2"):
        denoise(picture(blocks(4, 4)), 0, lam2)


def test_the_defaults_do_not_depend_on_the_number_type():
    image = picture(blocks(32, 32))
    lam2 = automatic_penalties(image).lam2
    expected = denoise(image, 0, lam2).values
    assert expected[:16].std() < 0.4 * image.y[:16].std()
    for scale, dtype in ((257, np.uint16), (1 / 255, np.float64), (1 / 255, np.float32)):
        other = replace(image, y=(image.y * float(scale)).astype(dtype))
        chosen = automatic_penalties(other).lam2
        assert chosen / scale == pytest.approx(lam2, rel=1e-4)
        np.testing.assert_allclose(denoise(other, 0, chosen).values / scale, expected, atol=0.05)


@pytest.mark.parametrize("volume", [True, False])
def test_one_choice_serves_channels_at_different_levels(volume):
    y = np.moveaxis(blocks(3, 4, 16, 16), 0, -1) + np.array([0, 1000, 5000])
    choice = automatic_penalties(picture(y, colour=True, stack=True), volume=volume)
    assert choice.sigma == pytest.approx(15, rel=0.2) and 3 < choice.lam2 < 60
