"""Limits of λ, scales and shapes, where the answer is known without an oracle."""

import numpy as np
import pytest

from solvers import fused_lasso, isotropic_tv
from tests.solvers.isotropic.support import objective, picture


def assert_same_fit(fit, beta):
    """The objective is strongly convex, so a gap bounds the distance to the solution."""
    assert fit.converged
    assert np.nansum((fit.beta - beta) ** 2) <= 8 * fit.tol * fit.objective


@pytest.mark.parametrize("lam", [0, 5e-324, 1e-300, 1e-30, 1e-12])
@pytest.mark.parametrize("shape", [(9, 11), (4, 5, 6)])
def test_a_negligible_lam_returns_the_data(shape, lam):
    y = picture(shape, holes=0.1)
    fit = isotropic_tv(y, lam)
    np.testing.assert_array_equal(fit.beta, y)
    assert fit.converged
    assert not np.shares_memory(fit.beta, y)


@pytest.mark.parametrize("lam", [1e3, 1e30, 1.7e308])
@pytest.mark.parametrize("shape", [(9, 11), (4, 5, 6)])
def test_a_huge_lam_gives_each_piece_its_mean(shape, lam):
    y = picture(shape)
    y[2] = np.nan
    fit = isotropic_tv(y, lam)
    np.testing.assert_allclose(fit.beta[:2], y[:2].mean())
    np.testing.assert_allclose(fit.beta[3:], y[3:].mean())
    assert fit.objective == pytest.approx(np.nansum((y - fit.beta) ** 2) / 2)
    assert fit.converged


@pytest.mark.parametrize("lam", [(1e9, 0.5), (1e300, 0.5), (1e300, 1e-300)])
def test_a_huge_lam_on_one_axis_fits_the_means_along_it(lam):
    y = picture((9, 11))
    fit = isotropic_tv(y, lam)
    assert_same_fit(fit, fused_lasso(y.mean(axis=0), lam2=lam[1]).beta)
    assert fit.objective == pytest.approx(objective(y, fit.beta, lam))


@pytest.mark.parametrize("axis", range(3))
def test_slices_along_an_unpenalised_axis_are_fitted_apart(axis):
    y = picture((5, 6, 7))
    apart = [isotropic_tv(part, 1, tol=1e-9).beta for part in np.moveaxis(y, axis, 0)]
    assert_same_fit(isotropic_tv(y, np.arange(3) != axis), np.stack(apart, axis))


@pytest.mark.parametrize(("scale", "shift"), [(1e-140, 0), (1e140, 0), (-255, 0), (1, 1e7)])
def test_scale_and_shift(scale, shift):
    y = picture((13, 17))
    fit = isotropic_tv(y * scale + shift, abs(scale))
    assert_same_fit(fit, isotropic_tv(y, 1).beta * scale + shift)


def test_transposing_transposes():
    y = picture((5, 6, 7), holes=0.1)
    assert_same_fit(isotropic_tv(y.T, (3, 2, 1)), isotropic_tv(y, (1, 2, 3)).beta.T)


def test_flat_data_is_its_own_fit():
    for y in (np.full((5, 6), 0.1), np.array([[0.1, 0.1], [np.nan, np.nan], [7.3, 7.3]])):
        fit = isotropic_tv(y, 1)
        np.testing.assert_array_equal(fit.beta, y)
        assert (fit.objective, fit.gap) == (0, 0)


def test_pieces_far_apart_keep_their_detail():
    y = picture((21, 11))
    y[10], y[11:] = np.nan, y[11:] + 1e6
    parts = [isotropic_tv(y[:10], 1).beta, y[10:11], isotropic_tv(y[11:], 1).beta]
    assert_same_fit(isotropic_tv(y, 1), np.concatenate(parts))


def test_a_tolerance_beyond_float64_ends_with_a_warning():
    gaps = []
    with pytest.warns(RuntimeWarning, match="Not converged"):
        fit = isotropic_tv(picture((9, 11)) + 1e14, 1, tol=1e-12, monitor=gaps.append)
    assert fit.gap < 0.01
    assert len(gaps) < 30


@pytest.mark.parametrize("seed", range(40))
def test_any_scale_of_lam_converges(seed):
    rng = np.random.default_rng(seed)
    y = picture(rng.integers(1, 8, rng.integers(2, 4)), seed, rng.choice([0, 0.3]))
    y = y.round() if seed % 3 == 0 else y
    lam = 10 ** rng.uniform(-12, 12, y.ndim)
    fit = isotropic_tv(y, lam)
    assert fit.converged
    assert fit.objective == pytest.approx(objective(y, fit.beta, lam), rel=1e-9)
