"""The fit at a given λ, against CVXPY and the optimality conditions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from solvers import trend_filter
from solvers.trend import active_set, lam_max
from tests.solvers.trend.support import broken_line, objective, oracle, violation


def awkward(seed):
    """A series with repeated positions, weights, NaN, and positions that restart at each break."""
    rng = np.random.default_rng(seed)
    sizes = rng.choice([1, 2, 3, 20, 60], 3)
    sizes[seed % 3] = 40
    x = np.concatenate([rng.choice([0, 0.5, 1, 4], size).cumsum() * rng.choice([-1, 1]) for size in sizes])
    y = rng.normal(size=x.size).cumsum().round(seed % 3)
    y[rng.random(x.size) < 0.1] = np.nan
    return y, x, rng.uniform(0.2, 5, x.size), sizes.cumsum()[:-1].tolist()


@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_cvxpy(seed):
    y, *rest = awkward(seed)
    lam = lam_max(y, *rest) * 10.0 ** -(0.2 + seed % 4)
    fit, best = trend_filter(y, lam, *rest, tol=1e-10), oracle(y, lam, *rest)
    assert fit.converged
    assert fit.objective == pytest.approx(objective(fit.beta, y, lam, *rest), rel=1e-9)
    assert fit.objective <= objective(best, y, lam, *rest) * (1 + 1e-10)
    assert_allclose(fit.beta, best, atol=1e-4)


@pytest.mark.parametrize("tol", [0.9, 0.3, 0.03])
def test_the_gap_bounds_the_error_of_an_early_stop(tol):
    errors = []
    for seed in range(30):
        y, *rest = awkward(seed)
        lam = lam_max(y, *rest) / 100
        rough, best = trend_filter(y, lam, *rest, tol=tol), trend_filter(y, lam, *rest, tol=1e-12)
        errors.append(1 - best.objective / objective(rough.beta, y, lam, *rest))
        assert errors[-1] <= rough.gap + 1e-12
    assert max(errors) > 1e-6


@pytest.mark.parametrize("share", [0.3, 1e-3, 1e-6])
@pytest.mark.parametrize("reach", [0, 2, 10**9])
def test_optimality_conditions_whichever_knots_are_dropped_together(share, reach, monkeypatch):
    monkeypatch.setattr(active_set, "_REACH", reach)
    rng = np.random.default_rng(1)
    x, weights = rng.uniform(0.1, 2, 3000).cumsum(), rng.uniform(0.5, 2, 3000)
    y = broken_line(rng, 3000, 8, 3) + rng.normal(size=3000)
    lam = share * lam_max(y, x, weights)
    beta = trend_filter(y, lam, x, weights, tol=1e-10).beta
    assert violation(beta, y, lam, x, weights) < 1e-6
    assert violation(beta + 1e-3, y, lam, x, weights) > 1e-4


def test_long_pieces_are_certified():
    rng = np.random.default_rng(2)
    y = broken_line(rng, 10**6, 3, 3) + rng.normal(size=10**6)
    fit = trend_filter(y, lam_max(y) / 100, tol=1e-9)
    assert fit.converged
    assert violation(fit.beta, y, fit.lam, np.arange(1e6), 1.0) < 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_lam_max_is_the_least_without_a_knot(seed):
    y, *rest = awkward(seed)
    top = lam_max(y, *rest)
    below = trend_filter(y, 0.999 * top, *rest, tol=1e-12)
    assert below.knots.size > 0
    for lam in (top, 1e300):
        assert trend_filter(y, lam, *rest).knots.size == 0
        assert trend_filter(y, lam, *rest, warm_start=below).knots.size == 0


@pytest.mark.parametrize("seed", range(12))
def test_pieces_redraw_the_fit(seed):
    y, x, *rest = awkward(seed)
    fit = trend_filter(y, lam_max(y, x, *rest) / 300, x, *rest)
    pieces, drawn = fit.pieces, np.full(y.size, np.nan)
    for first, last, slope in zip(pieces.first, pieces.last, pieces.slope, strict=True):
        drawn[first : last + 1] = fit.beta[first] + slope * (x[first : last + 1] - x[first])
    assert_allclose(np.where(np.isnan(y), np.nan, drawn), fit.beta, atol=1e-9)
    shared = pieces.first[1:] == pieces.last[:-1]
    assert_array_equal(pieces.first[1:][shared], fit.knots)
    assert np.abs(np.diff(pieces.slope)[shared]).min() > 1e-9


def test_units_lines_and_direction_change_nothing():
    y = np.random.default_rng(3).normal(size=400).cumsum()
    days, fit = np.arange(400), trend_filter(y, 50)
    dated = trend_filter(y, 50 * 864e5, 1_700_000_000_000 + 86_400_000 * days)
    assert_allclose(dated.pieces.slope * 864e5, fit.pieces.slope)
    assert_allclose(dated.beta, fit.beta)
    assert_allclose(trend_filter(y[::-1], 50, days[::-1]).pieces.slope[::-1], fit.pieces.slope)
    assert_allclose(trend_filter(y + 1e9 + 1e5 * days, 50).beta - 1e9 - 1e5 * days, fit.beta, atol=1e-5)
    for scale in (1e-150, 1e150):
        assert_allclose(trend_filter(y * scale, 50 * scale).beta / scale, fit.beta)
        assert_allclose(trend_filter(y, 50 * scale, days * scale).beta, fit.beta)
        assert_allclose(trend_filter(y, 50 * scale, weights=np.full(400, scale)).beta, fit.beta)
