"""The network's choices, on pictures that it was not trained on."""

import numpy as np
import pytest
from PIL import Image
from skimage import data

from solvers import denoise_image, fused_lasso
from solvers.noise.network import estimate
from tests.solvers.noise import pictures
from tests.solvers.noise.pictures import as_bytes, colour_scene, gain, normal, psnr
from tests.training.cases import LOG_LAM2S, make_case


def _shot(sigma=12):
    return pictures.through_camera(colour_scene(), sigma).mean(axis=-1)


@pytest.mark.parametrize("sigma", [4, 12])
def test_it_finds_the_noises_size_and_nearly_the_best_lam2(sigma):
    y, truth = _shot(sigma), colour_scene().mean(axis=-1)
    found = estimate(y[None, None], 0)
    assert found.sigma == pytest.approx(np.std(y - truth), rel=0.25)
    best = max(psnr(fused_lasso(y, 0, lam2).beta, truth) for lam2 in sigma * np.geomspace(0.1, 3, 12))
    assert psnr(fused_lasso(y, 0, found.lam2s[0]).beta, truth) - psnr(y, truth) > 0.9 * (
        best - psnr(y, truth)
    )


@pytest.mark.parametrize("change", ["holes", "border", "highlight", "turned"])
def test_what_is_not_noise_hardly_moves_it(change):
    y = _shot()
    expected = estimate(y[None, None], 0).sigma
    if change == "holes":
        y[normal(y.shape, seed=1) > 1.7] = np.nan
    elif change == "highlight":
        y[:, 90:] = 255
    else:
        y = np.pad(y, 20) if change == "border" else np.rot90(y)
    assert estimate(y[None, None], 0).sigma == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("y", [normal((15, 200)), np.ones((40, 40)), np.full((40, 40), np.nan)])
def test_without_a_patch_there_is_no_estimate(y):
    assert estimate(y[None, None], 0) is None


@pytest.mark.parametrize("name", ["grass", "gravel", "immunohistochemistry", "coffee"])
@pytest.mark.parametrize("noise", ["white", "camera"])
def test_sharp_detail_everywhere_is_not_harmed(name, noise):
    truth = np.asarray(Image.fromarray(getattr(data, name)()[:384, :384]).convert("RGB").reduce(3), float)
    y = as_bytes(truth + normal(truth.shape, 2)) if noise == "white" else pictures.through_camera(truth, 6)
    assert gain(denoise_image(y, -1), y, truth) > -0.5


def test_dark_texture_is_not_corrected_for_noise_that_it_lacks():
    grass = np.asarray(Image.fromarray(data.grass()).resize((128, 128), Image.Resampling.LANCZOS), float)
    truth = np.maximum(grass - 100, 0)[..., None] * [0.5, 1, 0.4]
    y = as_bytes(truth + normal(truth.shape, 2))
    assert gain(denoise_image(y, -1), y, truth) > 0


def test_hot_pixels_go_from_a_cameras_picture():
    truth = colour_scene()
    y = pictures.through_camera(truth, 8)
    y[10, 100] = y[110, 12] = 255
    result = denoise_image(y, -1)
    assert result.noise.kind == "camera"
    assert np.abs(result.image - truth)[[10, 110], [100, 12]].max() < 15


def test_a_training_case_holds_the_true_errors():
    y, truth = _shot(), colour_scene().mean(axis=-1)
    case, noise = make_case(np.random.default_rng(0), y, truth), np.mean((y - truth) ** 2)
    error = np.mean((fused_lasso(y, 0, 0.7 * noise**0.5).beta - truth) ** 2)
    assert np.interp(np.log(0.7), LOG_LAM2S, case.errors.sum(axis=0)) == pytest.approx(
        error / noise, rel=0.05
    )


def test_the_colours_of_a_tinted_grey_picture_are_left_alone():
    result = denoise_image(np.round(_shot())[..., None] + [3, 0, 0], -1)
    assert result.lam2[0] > 0
    assert result.lam2[1:] == (0, 0)
    assert result.gap <= 1e-6
