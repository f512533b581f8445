"""Degenerate data, cancelling, and bad input."""

import numpy as np
import pytest

from solvers import Cancelled, choose_penalties, fused_lasso
from tests.solvers.tuning.support import METHODS, noisy, steps

NAN = np.nan
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("y", "groups"),
    [
        ([3], 1),
        ([[3]], 1),
        ([0, 4], 2),
        ([0, 0, NAN, 4, 4], 2),
        ([[0, 0, NAN, 0, 0]], 2),
        ([[1, NAN], [NAN, 2]], 2),
        (np.zeros(9), 1),
        (np.full((5, 6), 7, np.uint8), 1),
        (np.repeat([0, 100, 100.5, 3], 5), 4),
        (np.arange(30), 30),
        (steps((12, 12)) > 0, 2),
        (steps((6, 6, 6)), 2),
    ],
)
def test_noise_free_data_is_left_as_it_is(y, groups, method):
    choice = choose_penalties(y, method)
    assert (choice.sigma, choice.lam1, choice.n_groups) == (0, 0, groups)
    assert choice.lam2 > 0 and np.isfinite(choice.scores).all()
    y = np.asarray(y, float)
    spread = np.nanmax(y) - np.nanmin(y)
    np.testing.assert_allclose(fused_lasso(y, 0, choice.lam2).beta, y, atol=0.005 * spread)


@pytest.mark.parametrize("method", METHODS)
def test_tiny_and_holed_data_get_a_finite_choice(method):
    rng = np.random.default_rng(0)
    for shape in [(2,), (3,), (7,), (2, 2), (2, 9), (5, 1), (2, 2, 2), (3, 1, 4), (20, 20)]:
        for missing in (0, 0.5):
            y = rng.standard_normal(shape)
            y.flat[1:] = np.where(rng.random(y.size - 1) < missing, NAN, y.flat[1:])
            choice = choose_penalties(y, method, truth=np.zeros(shape))
            assert choice.lam2 in choice.lam2s and np.isfinite([choice.scores, choice.errors]).all()
            assert choice.n_groups == fused_lasso(y, choice.lam1, choice.lam2).n_groups


def test_one_row_is_a_signal():
    y = noisy(steps((90,)))
    assert (
        choose_penalties(y[None]).lam2
        == choose_penalties(y[:, None]).lam2
        == choose_penalties(y, "sure").lam2
    )


def test_a_large_image_that_is_nearly_all_missing():
    y = np.full((700, 700), NAN)
    y[-8:, -8:] = noisy(np.zeros((8, 8)))
    assert choose_penalties(y).sigma == pytest.approx(1, rel=0.5)


@pytest.mark.parametrize("shape", [(200,), (30, 30)])
def test_progress_rises_to_one_and_any_report_can_cancel(shape):
    y, seen = noisy(steps(shape)), []
    choose_penalties(y, monitor=seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)
    for stop in (0, 0.5):
        with pytest.raises(Cancelled):
            choose_penalties(y, monitor=lambda fraction, stop=stop: fraction >= stop)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([], {}, "y is empty"),
        ([NAN, NAN], {}, "all NaN"),
        ([1, np.inf], {}, "y is infinite at index 1"),
        (["a"], {}, "y must hold real numbers"),
        (3, {}, "y must have 1, 2 or 3 axes"),
        ([1, 2], {"batch_axes": 1}, "after its 1 batch_axes"),
        ([1, 2], {"batch_axes": -1}, "batch_axes must be"),
        ([1, 2], {"method": "aic"}, "method must be one of"),
        ([1, 2], {"sigma": -1}, "sigma must be"),
        ([1, 2], {"weights": [1]}, "weights must have the shape"),
        ([1, 2], {"weights": [1, 0]}, "weights must be finite and above 0"),
        ([1, 2], {"breaks": [2]}, "breaks must be indices"),
        ([[1, 2]], {"breaks": [1]}, "breaks apply to a signal"),
        ([1, 2], {"truth": [1]}, "truth must have the shape"),
        ([1, 2], {"truth": [1, NAN]}, "truth must be finite"),
        ([1, 2], {"monitor": 3}, "monitor must be"),
    ],
)
def test_bad_input(y, options, message):
    with pytest.raises(ValueError, match=message):
        choose_penalties(y, **options)
