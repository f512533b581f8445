"""Warm starts, the monitor, threads and bad arguments."""

import numpy as np
import pytest

from solvers import fused_lasso, isotropic_tv
from solvers.isotropic import iteration, rounds
from tests.solvers.isotropic.support import objective, picture


@pytest.fixture
def steps(monkeypatch):
    """The length of every round that is taken."""
    counts, advance = [], iteration.Iteration.advance
    monkeypatch.setattr(iteration.Iteration, "advance", lambda self, n: (counts.append(n), advance(self, n)))
    return counts


def test_a_warm_start_saves_steps_and_is_left_unchanged(steps):
    y = picture((40, 50))
    first = isotropic_tv(y, 1)
    cold, beta, flow = sum(steps), first.beta.copy(), first._dual.flow.copy()
    steps.clear()
    assert isotropic_tv(y, 1, tol=1e-5, warm_start=first).converged
    assert not steps
    assert isotropic_tv(y, 1.005, warm_start=first).converged
    assert sum(steps) < cold
    np.testing.assert_array_equal(first.beta, beta)
    np.testing.assert_array_equal(first._dual.flow, flow)


@pytest.mark.parametrize(
    "start",
    [
        lambda y: isotropic_tv(y, 1.2),
        lambda y: isotropic_tv(y, 0),
        lambda y: isotropic_tv(y, 1e9),
        lambda y: isotropic_tv(picture(y.shape, seed=1), 1),
        lambda y: isotropic_tv(y, 1).beta,
        lambda y: fused_lasso(y, lam2=1),
        lambda y: np.full(y.shape, np.nan),
        lambda y: np.where(y > 0, np.inf, -1e308),
    ],
)
def test_any_warm_start_reaches_the_same_objective(start):
    y = picture((13, 17), holes=0.1)
    fit = isotropic_tv(y, 1, warm_start=start(y))
    assert fit.converged
    assert objective(y, fit.beta, 1) == pytest.approx(isotropic_tv(y, 1).objective, rel=1e-6)


@pytest.mark.parametrize("lam", [1, 8, (1e300, 1)])
def test_the_monitor_stops_a_solve_that_can_be_resumed(lam):
    y, gaps = picture((70, 80)), []
    fit = isotropic_tv(y, lam, monitor=lambda gap: gaps.append(gap) or True)
    assert len(gaps) == 1
    assert not fit.converged
    assert fit.objective == pytest.approx(objective(y, fit.beta, lam))
    assert isotropic_tv(y, lam, tol=1e-4, warm_start=fit).converged


def test_the_monitor_is_called_within_long_rounds(monkeypatch, steps):
    monkeypatch.setattr(rounds, "_ROUND_WORK", 1)
    gaps = []
    isotropic_tv(picture((20, 20)), 2, monitor=gaps.append)
    assert max(steps) == 8
    assert len(gaps) == len(steps)


def test_max_iter_counts_steps(steps):
    with pytest.warns(RuntimeWarning, match="Not converged"):
        isotropic_tv(picture((20, 20)), 2, max_iter=37)
    assert sum(steps) == 37


@pytest.mark.parametrize("shape", [(150, 37), (60, 1100), (50, 9, 7)])
def test_threads_take_the_same_steps(monkeypatch, shape):
    y, fits = picture(shape, holes=0.05), []
    for count in (1, 3):
        monkeypatch.setattr(iteration, "band_count", lambda _, count=count: count)
        with pytest.warns(RuntimeWarning):
            fits.append(isotropic_tv(y, 1, max_iter=20))
    np.testing.assert_allclose(fits[0]._dual.flow, fits[1]._dual.flow, atol=1e-4)


def test_inputs_are_untouched_and_the_result_is_read_only():
    y, start = picture((9, 11), holes=0.1), np.zeros((9, 11))
    fit = isotropic_tv(y, 1, warm_start=start)
    np.testing.assert_array_equal(y, picture((9, 11), holes=0.1))
    assert start.flags.writeable and not start.any()
    assert not fit.beta.flags.writeable


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": [1, 2]}, "y must have 2 or 3 axes, not 1"),
        ({"y": np.ones((0, 3))}, "y is empty"),
        ({"y": [[np.nan]]}, "y has no observed value"),
        ({"y": [[1, np.inf]]}, "y is infinite"),
        ({"lam": -1}, "lam must be a finite number"),
        ({"lam": (1, 2, 3)}, "lam must be one number or one per axis"),
        ({"tol": 0}, "tol must be above 0"),
        ({"max_iter": 0}, "max_iter must be a whole number"),
        ({"monitor": 3}, "monitor must be a function"),
        ({"warm_start": np.ones((3, 2))}, "warm_start must have the shape of y"),
        ({"warm_start": "fit"}, "warm_start must hold real numbers"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        isotropic_tv(**{"y": np.eye(2), "lam": 1, **change})
