import numpy as np
import pytest

from solvers import estimate_noise, fused_lasso, refit
from solvers.tuning.noise import flat_regions
from tests.solvers.tuning.support import noisy, steps


@pytest.mark.parametrize("shape", [(20_000,), (150, 150), (30, 30, 30), (3, 8000)])
@pytest.mark.parametrize("trouble", ["none", "weights", "holes", "border", "rounding"])
def test_the_noise_level_is_recovered(shape, trouble):
    rng = np.random.default_rng(1)
    weights = rng.uniform(0.1, 5, shape) if trouble == "weights" else np.ones(shape)
    y = noisy(steps(shape, 50.0), 2 / np.sqrt(weights))
    if trouble == "holes":
        y[rng.random(shape) < 0.4] = np.nan
    elif trouble == "border":
        y[..., : 2 * shape[-1] // 3] = 0
    elif trouble == "rounding":
        y = y.round()
    assert estimate_noise(y, weights=weights) == pytest.approx(2, rel=0.08)


def test_patchy_texture_is_not_noise():
    texture = noisy(np.zeros((300, 300)), 3.0, seed=5) * (np.arange(300) < 45)
    assert estimate_noise(noisy(texture)) == pytest.approx(1, rel=0.06)


def test_a_slope_is_not_noise():
    assert estimate_noise(noisy(10.0 * np.arange(2000))) == pytest.approx(1, rel=0.08)


def test_flat_regions_are_found_to_the_pixel():
    inside = steps((18, 15)) > 0
    assert (flat_regions(np.where(inside, 1.0, noisy(np.zeros(inside.shape)))) == inside).all()


def test_refit_gives_weighted_means_and_keeps_holes_and_zeros():
    y, weights = [0.2, 0.4, np.nan, 8, 12], [1, 1, 1, 3, 1]
    fit = fused_lasso(y, 0, 4, weights=weights)
    np.testing.assert_allclose(refit(y, fit, weights), [0.3, 0.3, np.nan, 9, 9])
    np.testing.assert_allclose(refit(y, fit.with_lam1(3), weights), [0, 0, np.nan, 9, 9])


def test_refit_restores_the_contrast_of_an_image():
    y = steps((12, 12), 0.7) + 0.1
    fit = fused_lasso(y, lam2=0.2)
    assert fit.beta.max() < 0.7
    assert (refit(y, fit) == y).all()


def test_refit_rejects_data_that_is_not_the_fits():
    fit = fused_lasso([1, 2])
    for y, given, message in (([1], fit, "shape"), ([1, np.nan], fit, "missing"), ([1, 2], 3, "be a Fit")):
        with pytest.raises(ValueError, match=message):
            refit(y, given)
