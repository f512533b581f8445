"""Tiny and degenerate inputs, warm starts, monitors and errors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from solvers import Cancelled, trend_filter
from solvers.trend import active_set, lam_max

WALK = np.random.default_rng(0).normal(size=2000).cumsum()


@pytest.mark.parametrize("lam", [None, 0, 1])
@pytest.mark.parametrize("y", [[5], [1, 3], [0, 0, 0], [np.nan, 2, np.nan], 7 + 0.1 * np.arange(999)])
def test_a_line_is_its_own_fit(y, lam):
    fit = trend_filter(y, lam)
    assert_allclose(fit.beta, y, rtol=1e-14)
    assert (len(fit.pieces), fit.knots.size, fit.converged, lam_max(y)) == (1, 0, True, 0)


def test_rows_at_one_position_get_their_mean():
    fit = trend_filter([1, 2, 6], 1, x=[4, 4, 4])
    assert (fit.beta.tolist(), fit.objective) == ([3, 3, 3], 7)
    assert (fit.pieces.first.tolist(), fit.pieces.last.tolist(), fit.pieces.slope.tolist()) == ([0], [2], [0])


@pytest.mark.parametrize("lam", [0, *10.0 ** np.arange(-24, -6, 2)])
def test_a_vanishing_lam_returns_the_data_and_their_corners(lam):
    y = np.interp(np.arange(300), [0, 100, 101, 200, 299], [0.1, 0.7, 5, 5, 1])
    fit = trend_filter(y, lam)
    assert fit.converged
    assert_allclose(fit.beta, y, atol=1e-13 + 10 * lam)
    assert {100, 101, 200} <= set(fit.knots)
    assert lam > 0 or fit.knots.size == 3


def test_a_warm_start_gives_the_same_fit_in_fewer_rounds():
    cold, warm, earlier = [], [], trend_filter(WALK, 100)
    fit = trend_filter(WALK, 105, monitor=cold.append)
    assert_allclose(trend_filter(WALK, 105, warm_start=earlier, monitor=warm.append).beta, fit.beta)
    assert len(warm) <= len(cold) / 3
    assert warm[-1] <= 1e-6 < cold[0]


def test_a_warm_start_may_come_from_other_data():
    y = np.where(np.arange(2000) % 1500 > 400, np.nan, -WALK)
    fit = trend_filter(y, 30, breaks=[77], warm_start=trend_filter(WALK, 0))
    assert_allclose(fit.beta, trend_filter(y, 30, breaks=[77]).beta)


@pytest.mark.parametrize("lam", [None, 10])
def test_a_monitor_cancels(lam):
    with pytest.raises(Cancelled):
        trend_filter(WALK, lam, monitor=lambda _: True)


def test_running_out_of_rounds_warns(monkeypatch):
    monkeypatch.setattr(active_set, "_MOST_ROUNDS", 2)
    with pytest.warns(RuntimeWarning, match="not converged"):
        assert "not converged" in repr(trend_filter(WALK, 10))


def test_inputs_are_kept():
    given = WALK.copy(), -np.arange(2000.0), np.full(2000, 3.0)
    copies = [array.copy() for array in given]
    trend_filter(given[0], None, *given[1:])
    assert_array_equal(given, copies)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": []}, "y is empty"),
        ({"y": [[1, 2]]}, "one axis"),
        ({"y": [np.nan]}, "all NaN"),
        ({"lam": -1}, "lam must be"),
        ({"tol": 0}, "tol must be"),
        ({"x": [1, 2]}, "x must have the shape"),
        ({"x": [1, np.nan, 3, 4]}, "x must be finite .* index 1"),
        ({"x": [1, 3, 2, 4]}, "2 at index 2 is out of order"),
        ({"weights": [1, 0, 1, 1]}, "weights must be"),
        ({"breaks": [4]}, "breaks must be"),
        ({"warm_start": [1, 2, 3, 4]}, "earlier result"),
        ({"monitor": 3}, "monitor must be"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        trend_filter(**{"y": [1, 4, 2, 3], "lam": 1, **arguments})


def test_a_warm_start_of_another_length_is_refused():
    with pytest.raises(ValueError, match="fit of 2000 points"):
        trend_filter(WALK, 1, warm_start=trend_filter([1, 2, 4], 1))
