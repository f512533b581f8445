import numpy as np
import pytest

from solvers import isotropic_tv
from tests.solvers.isotropic.support import objective, oracle, picture

SHAPES = [(1, 1), (1, 9), (9, 1), (2, 2), (13, 17), (1, 6, 7), (6, 1, 7), (6, 7, 1), (4, 5, 6)]


def assert_optimal(y, lam, fit):
    best = objective(y, oracle(y, lam), lam)
    assert fit.converged
    assert np.array_equal(np.isnan(fit.beta), np.isnan(y))
    assert fit.objective == pytest.approx(objective(y, fit.beta, lam), rel=1e-11)
    # The oracle's objective is at least the optimum, which is at least the dual value.
    assert fit.objective * (1 - fit.gap) <= best * (1 + 1e-12)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("lam", [0.05, 1, 6])
@pytest.mark.parametrize("holes", [0, 0.25])
def test_agrees_with_cvxpy(shape, lam, holes):
    y = picture(shape, holes=holes)
    assert_optimal(y, lam, isotropic_tv(y, lam))


@pytest.mark.parametrize("seed", range(30))
def test_a_lam_for_each_axis(seed):
    rng = np.random.default_rng(seed)
    y = picture(rng.integers(2, 9, rng.integers(2, 4)), seed, rng.choice([0, 0.2]))
    lam = rng.choice([0, 0.1, 0.5, 1, 3], y.ndim)
    assert_optimal(y, lam, isotropic_tv(y, lam))
