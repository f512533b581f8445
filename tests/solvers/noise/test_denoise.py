"""The contract of `denoise_image` and its plan: shapes, units, missing values and bad input."""

import cvxpy as cp
import numpy as np
import pytest

from solvers import denoise_image, fused_lasso
from solvers.cancel import Cancelled
from solvers.noise import NOISES, PENALTIES, plan_denoising
from tests.solvers.noise import pictures
from tests.solvers.noise.pictures import as_bytes, colour_scene, gain, normal, psnr, scene


def _noisy(kind, side=64):
    truth = colour_scene(side)
    if kind == "camera":
        return pictures.through_camera(truth, 12)
    if kind == "photon":
        return as_bytes(3 * np.random.default_rng(0).poisson(truth / 4))
    return as_bytes(truth + normal(truth.shape, 20))


@pytest.mark.parametrize("kind", ["white", "photon", "camera"])
def test_the_result_is_the_inverse_of_the_plans_fits(kind):
    planes = np.moveaxis(_noisy(kind), -1, 0)[:, None]
    plan = plan_denoising(planes)
    assert (plan.noise.kind, plan.opponent, plan.stabilised) == (kind, True, kind == "photon")
    fits = np.stack(
        [fused_lasso(plan.forward(planes, k)[0], 0, lam2).beta for k, lam2 in enumerate(plan.lam2)]
    )
    mixed = np.einsum("ij,j...->i...", plan.mixing, fits)
    if plan.tables is not None:
        mixed = np.stack([table.at(channel) for table, channel in zip(plan.tables, mixed, strict=True)])
    assert denoise_image(planes[:, 0], 0).image == pytest.approx(mixed, abs=1e-9)


def test_the_fit_agrees_with_cvxpy():
    y = scene(24) + normal((24, 24), 15)
    result, beta = denoise_image(y, noise="white"), cp.Variable(y.shape)
    variation = cp.sum(cp.abs(cp.diff(beta, axis=0))) + cp.sum(cp.abs(cp.diff(beta, axis=1)))
    cp.Problem(cp.Minimize(cp.sum_squares(y - beta) / 2 + result.lam2[0] * variation)).solve(cp.CLARABEL)
    assert result.lam2[0] > 1
    assert result.image == pytest.approx(beta.value, abs=0.05)


@pytest.mark.parametrize("kind", ["white", "photon", "camera"])
def test_scale_and_bit_depth_do_not_matter(kind):
    y = _noisy(kind)
    expected = denoise_image(y, -1).image
    for scale, dtype in [(257, np.uint16), (1 / 255, np.float32), (1e-30, float), (1e30, float)]:
        scaled = (y * float(scale)).astype(dtype)
        assert denoise_image(scaled, -1).image / scale == pytest.approx(expected, abs=0.1)


def test_an_offset_does_not_matter():
    y = scene(64) + normal((64, 64), 10)
    assert denoise_image(y - 1e7).image + 1e7 == pytest.approx(denoise_image(y).image, abs=0.1)


def test_strength_multiplies_lam2_and_zero_changes_nothing():
    y = _noisy("photon")
    assert denoise_image(y, -1, 2).lam2 == pytest.approx(2 * np.array(denoise_image(y, -1).lam2))
    assert np.array_equal(denoise_image(y, -1, 0).image, y)


@pytest.mark.parametrize("kind", ["white", "photon", "camera"])
def test_nan_does_not_spread(kind):
    y = _noisy(kind, 96).astype(float)
    y[10:30, 20:50] = y[50, 50] = y[70, 70, 1] = np.nan
    before = y.copy()
    result = denoise_image(y, -1)
    assert np.array_equal(y, before, equal_nan=True)
    assert np.array_equal(np.isnan(result.image), np.isnan(y))
    assert gain(result, y, colour_scene(96) * (0.75 if kind == "photon" else 1)) > 3


def test_scattered_holes_and_masks():
    truth = scene(64)
    y = np.ma.array(truth + normal(truth.shape, 15), mask=normal(truth.shape, seed=1) > 1)
    result = denoise_image(y)
    assert np.array_equal(np.isnan(result.image), y.mask)
    assert gain(result, y.filled(np.nan), truth) > 4


def test_alpha_is_kept_and_the_colours_do_not_notice_it():
    y = _noisy("camera")
    alpha = np.where(scene(64) > 100, 255, 40)
    image = denoise_image(np.dstack([y, alpha]), -1).image
    assert np.array_equal(image[..., 3], alpha)
    assert np.array_equal(image[..., :3], denoise_image(y, -1).image)


def test_grey_stored_as_rgb_stays_grey():
    truth = scene(64)
    y = as_bytes(truth + normal(truth.shape, 15))
    image = denoise_image(np.dstack([y] * 3), -1).image
    assert np.ptp(image, axis=-1).max() < 1e-9
    assert psnr(image[..., 0], truth) == pytest.approx(psnr(denoise_image(y).image, truth), abs=0.1)


def test_three_stains_are_not_mixed():
    stains = np.stack([scene(64), 250 - scene(64).T, scene(64)[::-1, ::-1]])
    assert not plan_denoising((stains + normal(stains.shape, 10))[:, None]).opponent


@pytest.mark.parametrize("penalty", PENALTIES)
def test_a_volume_gains_from_its_third_axis(penalty):
    truth = scene(32) * np.ones((8, 1, 1))
    y = truth + normal(truth.shape, 20)
    near, far = (denoise_image(y, penalty=penalty, spacing=spacing) for spacing in (1, 100))
    assert gain(near, y, truth) > gain(far, y, truth) + 2 > 6


def test_a_large_picture_is_sampled_where_it_is_not_blank():
    y = np.zeros((1, 1, 1500, 1500), np.float32)
    y[..., 700:900, 300:500] = 100 + normal((200, 200), 10)
    assert plan_denoising(y).noise.curves[0].modelled.max() == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 2), (1, 40), (40, 1), (3, 9), (9, 9), (2, 1, 5)])
def test_tiny_pictures(shape, noise):
    y = 100 + normal(shape, 5)
    result = denoise_image(y, noise=noise)
    assert result.image.shape == shape
    assert np.all((result.image > y.min() - 1) & (result.image < y.max() + 1))
    assert result.gap <= 1e-6


@pytest.mark.parametrize("noise", NOISES)
def test_constant_and_missing_channels_stay(noise):
    y = np.stack([np.full((20, 20), 7.0), np.full((20, 20), np.nan), 50 + normal((20, 20))])
    for rgb in (None, True):
        image = denoise_image(y, 0, noise=noise, rgb=rgb).image
        assert np.array_equal(image[:2], y[:2], equal_nan=True)
        assert image[2].mean() == pytest.approx(50, abs=0.5)


def test_the_monitor_sees_progress_and_can_cancel():
    y, seen = _noisy("white"), []
    denoise_image(y, -1, monitor=lambda done: bool(seen.append(done)))
    assert seen == sorted(seen)
    assert seen[-1] == pytest.approx(1)
    with pytest.raises(Cancelled):
        denoise_image(y, -1, monitor=lambda done: done > 0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": np.zeros(9)}, "y must have 2 or 3 axes"),
        ({"y": np.zeros((2, 2, 2, 2))}, "y must have 2 or 3 axes"),
        ({"y": np.zeros((0, 4))}, "y"),
        ({"y": [[1, np.inf], [0, 1]]}, "y"),
        ({"y": np.full((4, 4), np.nan)}, "y"),
        ({"channel_axis": 2}, "channel_axis"),
        ({"strength": -1}, "strength"),
        ({"noise": "pink"}, "noise must be one of"),
        ({"penalty": "l2"}, "penalty must be one of"),
        ({"spacing": 0}, "spacing"),
        ({"rgb": True}, "rgb needs 3 channels"),
        ({"monitor": 3}, "monitor"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        denoise_image(**{"y": np.eye(4), **arguments})
