"""The automatic λ."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from solvers import trend_filter
from tests.solvers.trend.support import NOISES, broken_line, noise


@pytest.mark.parametrize("kind", NOISES)
def test_a_noisy_line_stays_one_piece(kind):
    rng = np.random.default_rng(0)
    fits = [trend_filter(0.01 * np.arange(1000) + noise(rng, kind, 1000)) for _ in range(40)]
    assert np.mean([fit.knots.size > 0 for fit in fits]) <= 0.1


@pytest.mark.parametrize("kind", NOISES)
def test_a_broken_line_is_recovered(kind):
    rng = np.random.default_rng(1)
    truth = np.interp(np.arange(1000), [0, 200, 500, 700, 999], [0, 10, 2, 9, 8])
    for _ in range(10):
        fit = trend_filter(truth + noise(rng, kind, 1000))
        assert np.abs(fit.knots[:, None] - [200, 500, 700]).min(axis=0).max() <= 30
        assert fit.knots.size <= 15
        assert np.mean((fit.beta - truth) ** 2) < 0.25


def test_many_clear_knots_are_followed():
    truth = np.interp(np.arange(30_000), np.linspace(0, 29_999, 301), 10 * (np.arange(301) % 2))
    fit = trend_filter(truth + np.random.default_rng(2).normal(size=truth.size))
    assert np.mean((fit.beta - truth) ** 2) < 0.1


def test_seasons_and_random_walks_get_few_pieces():
    rng, years = np.random.default_rng(3), np.arange(2300) / 52
    seasonal = 0.012 * years**2 + 3 * np.sin(2 * np.pi * years) + rng.normal(0, 0.5, years.size)
    assert 2 <= len(trend_filter(seasonal).pieces) <= 10
    assert 5 <= len(trend_filter(rng.normal(size=8000).cumsum()).pieces) <= 60


def test_a_noiseless_corner_is_found():
    y = np.abs(np.arange(200.0) - 60)
    fit = trend_filter(y)
    assert {60} <= set(fit.knots) <= {59, 60, 61}
    assert_allclose(fit.beta, y, atol=0.1)


def test_replicates_show_the_noise():
    rng, x = np.random.default_rng(4), np.repeat(np.arange(6.0), 30)
    assert np.mean([trend_filter(x + rng.normal(size=180), x=x).knots.size > 0 for _ in range(40)]) <= 0.2
    assert 2 * 30 in trend_filter(3 * np.abs(x - 2) + rng.normal(size=180), x=x).knots


def test_the_choice_ignores_units_and_is_reproducible():
    rng, shares = np.random.default_rng(5), []
    y, x = broken_line(rng, 600, 4, 5) + rng.normal(size=600), rng.integers(1, 4, 600).cumsum()
    fit = trend_filter(y, x=x, monitor=shares.append)
    other = trend_filter(1000 * y - 7, x=1.7e12 + 864e5 * x, weights=np.full(600, 0.3))
    assert other.lam == pytest.approx(fit.lam * 1000 * 864e5 * 0.3)
    assert_array_equal(other.knots, fit.knots)
    assert_array_equal(trend_filter(y, fit.lam, x).beta, fit.beta)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
