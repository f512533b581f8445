"""Each kind of noise is named, measured and removed, and what is not noise stays."""

import numpy as np
import pytest
from PIL import Image
from skimage import data

from solvers import choose_penalties, denoise_image, fused_lasso
from solvers.noise import plan_denoising
from tests.solvers.noise import pictures
from tests.solvers.noise.pictures import as_bytes, colour_scene, gain, normal, psnr, scene


@pytest.mark.parametrize("sigma", [3, 25])
def test_white_noise_gets_nearly_the_best_lam2(sigma):
    truth = scene()
    y = truth + normal(truth.shape, sigma)
    result = denoise_image(y)
    assert result.noise.kind == "white"
    assert result.noise.curves[0].modelled == pytest.approx(sigma, rel=0.05)
    best = max(psnr(fused_lasso(y, 0, lam2).beta, truth) for lam2 in sigma * np.geomspace(0.3, 3, 12))
    assert psnr(result.image, truth) > best - 0.15


def test_opponent_colours_beat_one_lam2_for_red_green_and_blue():
    truth = colour_scene()
    y = truth + normal(truth.shape, 25)
    channels = np.moveaxis(y, -1, 0)
    lam2 = choose_penalties(channels, batch_axes=1).lam2
    apart = np.stack([fused_lasso(channel, 0, lam2).beta for channel in channels], axis=-1)
    assert psnr(denoise_image(y, -1).image, truth) > psnr(apart, truth) + 1


def test_photon_noise_on_two_levels():
    truth = np.where(np.arange(64) < 36, 3.0, 100.0) * np.ones((64, 1))
    result = denoise_image(np.random.default_rng(0).poisson(truth))
    assert result.noise.kind == "photon"
    assert np.sqrt(np.mean((result.image - truth) ** 2)) < 1.2


def test_a_detectors_gain_is_found_beside_its_offset_and_read_noise():
    counts = scene() / 4
    y = 100 + 4 * np.random.default_rng(0).poisson(counts) + normal(counts.shape, 3)
    result = denoise_image(y)
    assert result.noise.description.startswith("Photon noise, about ")
    assert float(result.noise.description.split()[3]) == pytest.approx(4, rel=0.1)
    assert gain(result, y, 100 + 4 * counts) > 10


@pytest.mark.parametrize("peak", [0.5, 3])
def test_few_photons_keep_their_mean(peak):
    truth = scene() * peak / 220
    y = np.random.default_rng(0).poisson(truth)
    result = denoise_image(y)
    assert result.image.mean() == pytest.approx(y.mean(), rel=0.03)
    assert gain(result, y, truth) > 12


@pytest.mark.parametrize("quality", [None, 90])
@pytest.mark.parametrize("penalty", ["fused", "isotropic"])
def test_camera_noise(quality, penalty):
    truth = colour_scene()
    y = pictures.through_camera(truth, 12)
    y = pictures.as_jpeg(y, quality) if quality else y
    result = denoise_image(y, -1, penalty=penalty)
    assert result.noise.kind == "camera"
    assert result.gap <= 1e-6
    assert gain(result, y, truth) > 4


def test_camera_noise_in_a_grey_picture():
    truth = colour_scene()
    y, truth = as_bytes(pictures.through_camera(truth, 12).mean(axis=-1)), truth.mean(axis=-1)
    result = denoise_image(y)
    assert result.noise.kind == "camera"
    assert gain(result, y, truth) > 4


def test_each_stain_has_its_own_noise():
    truth = np.stack([scene(48), 100 * scene(48).T])
    y = truth + normal(truth.shape) * np.array([4, 400])[:, None, None]
    result = denoise_image(y, 0)
    assert result.lam2[1] / result.lam2[0] == pytest.approx(100, rel=0.4)
    assert np.all((result.image - truth).std(axis=(1, 2)) < [2.6, 260])


@pytest.mark.parametrize("noise", ["white", "photon", "camera"])
def test_the_kind_can_be_overruled(noise):
    truth = scene(64)
    y = truth + normal(truth.shape, 10)
    result = denoise_image(y, noise=noise)
    assert result.noise.kind == noise
    assert gain(result, y, truth) > 4


@pytest.mark.parametrize("sigma", [1, 3, 10])
@pytest.mark.parametrize("name", ["texture", "stripes", "weave"])
def test_fine_texture_is_not_harmed(name, sigma):
    i, j = np.mgrid[:128, :128]
    truth = {
        "texture": pictures.texture(),
        "stripes": 128 + 40 * np.sin(2.4 * j + 0.5 * i),
        "weave": 128 + 30 * np.sin(2.6 * j) * np.sin(2.2 * i),
    }[name]
    y = truth + normal(truth.shape, sigma)
    assert gain(denoise_image(y), y, truth) > -0.5


def test_texture_is_not_taken_for_a_cameras_grain():
    truth = pictures.texture()[..., None] * [0.9, 1.0, 0.8]
    y = pictures.through_camera(truth, 6)
    assert gain(denoise_image(y, -1), y, truth) > -0.5


@pytest.mark.parametrize("sigma", [3, 8])
@pytest.mark.parametrize("colour", [True, False])
def test_sharp_texture_with_a_cameras_own_spectrum_is_not_harmed(colour, sigma):
    grass = Image.fromarray(data.grass()[:256, :256]).resize((128, 128), Image.Resampling.LANCZOS)
    truth = np.asarray(grass)[..., None] * [0.9, 1.0, 0.8]
    y = pictures.through_camera(truth, sigma)
    y, truth = (y, truth) if colour else (as_bytes(y.mean(axis=-1)), truth.mean(axis=-1))
    assert gain(denoise_image(y, -1 if colour else None), y, truth) > -0.2


@pytest.mark.parametrize("sigma", [0.5, 1.5])
@pytest.mark.parametrize("name", ["brick", "grass", "gravel"])
def test_photographs_of_texture_with_weak_noise_are_not_harmed(name, sigma):
    truth = getattr(data, name)()[:256]
    y = as_bytes(truth + normal(truth.shape, sigma))
    assert gain(denoise_image(y), y, truth) > -0.5


@pytest.mark.parametrize("clipped", [True, False])
def test_the_way_back_restores_contrast(clipped):
    spots = np.kron(normal((32, 32), seed=2) > 1, np.ones((3, 3)))
    truth = (80 + 100 * spots)[..., None] + [10, 0, -10]
    y = truth + normal(truth.shape, 25)
    y = np.clip(y, 50, None) if clipped else y
    plan = plan_denoising(np.moveaxis(y, -1, 0)[:, None], rgb=True)
    assert all(np.all(np.diff(table.values) >= 0) for table in plan.tables)
    # The fit alone lowers a spot by λ2 · 12 edges / 9 pixels / √3, which is about 10.
    assert abs((denoise_image(y, -1, rgb=True).image - truth)[spots > 0].mean()) < 3


def test_only_whole_numbers_are_called_grey_levels():
    y = scene() + normal((128, 128), 20)
    y[0, 0] = np.nan
    assert denoise_image(np.round(y)).noise.description == "White noise, about 20 grey levels."
    assert denoise_image(y / 100).noise.description == "White noise, about 0.2 in the picture's units."
    counts = np.random.default_rng(0).poisson(scene() / 4)
    assert denoise_image(counts / 8).noise.description.endswith(" a count, in the picture's units.")


def _drawings():
    i, j = np.mgrid[:100, :150]
    ramp = np.stack([120 + 0.4 * i + 0.17 * j, 130 + 0.1 * i + 0.3 * j, 250 - 0.33 * j], axis=-1)
    return {
        "text": pictures.with_text(np.full(ramp.shape, 255)),
        "text on a ramp": pictures.with_text(ramp),
        "ramp": as_bytes(ramp),
        "rings": as_bytes(0.7 * np.hypot(i - 50, j - 70)),
        "chessboard": (i + j) % 2,
        "dots": 50 + 100 * ((i % 9 == 0) & (j % 7 == 0)) + 20 * (j > 70),
        "pixel art": np.kron(np.random.default_rng(0).integers(0, 256, (20, 20, 3)), np.ones((4, 4, 1))),
        "red": np.full((20, 20, 3), [255, 0, 0]),
        "one row": np.repeat([[0, 50, 20, 90]], 25, axis=1),
    }


@pytest.mark.parametrize("name", _drawings())
def test_a_drawing_comes_back_unchanged(name):
    y = _drawings()[name]
    result = denoise_image(y, -1 if y.ndim == 3 else None)
    assert result.noise.kind == "none"
    assert np.array_equal(result.image, y)


@pytest.mark.parametrize("photons", [False, True])
def test_hot_and_dead_pixels_go(photons):
    truth = 100 + scene()
    y = np.random.default_rng(0).poisson(truth) * 1.0 if photons else truth + normal(truth.shape, 8)
    hot = ([0, 10, 10, 60, 100, 127], [0, 100, 101, 110, 10, 64])
    y[hot], y[40, 50] = 4095, 0
    error = np.abs(denoise_image(y).image - truth)
    assert max(error[hot].max(), error[40, 50]) < 15


def test_stars_and_thin_lines_stay():
    i, j = np.mgrid[:96, :96]
    truth = 50 + 400 * np.exp(-((i - 30) ** 2 + (j - 30) ** 2) / (2 * 0.7**2))
    truth[60, 20:70] = 300
    image = denoise_image(truth + normal(truth.shape, 5)).image
    assert image[30, 30] > 400
    assert image[60, 20:70].min() > 260


def test_clipped_black_and_white_are_restored():
    truth = np.repeat([0.0, 80, 160, 255], 32) * np.ones((96, 1))
    y = as_bytes(truth + normal(truth.shape, 25))
    image = denoise_image(y).image
    assert 0 <= image[:, :30].mean() < y[:, :30].mean() / 2
    assert 0 <= 255 - image[:, -30:].mean() < (255 - y[:, -30:].mean()) / 2


def test_a_blown_highlight_does_not_hide_the_noise():
    truth = np.minimum(scene() + 400 * (np.arange(128) > 50), 255)
    y = as_bytes(scene() + 400 * (np.arange(128) > 50) + normal(truth.shape, 10))
    result = denoise_image(y)
    assert gain(result, y, truth) > 6
    assert result.image[:, 55:].min() > 253
