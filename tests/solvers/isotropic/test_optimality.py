import numpy as np
import pytest

from solvers import isotropic_tv
from tests.solvers.isotropic.support import differences, objective, oracle, picture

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


def test_one_corner_by_hand():
    # The corner pays √2·λ for each unit that it stands above the other three, which are level.
    fit = isotropic_tv([[10, 0], [0, 0]], 1, tol=1e-13)
    np.testing.assert_allclose(fit.beta, [[10 - 2**0.5, 2**0.5 / 3], [2**0.5 / 3] * 2], atol=1e-5)


@pytest.mark.parametrize("lam", [(40, 1), (1, 300), (1e4, 1), (1, 1e-30), (300, 1, 0.5), (0, 200, 1)])
def test_very_uneven_lams(lam):
    y = picture((9, 11) if len(lam) == 2 else (4, 5, 6))
    assert_optimal(y, lam, isotropic_tv(y, lam))


def test_a_coarse_start_with_holes_and_odd_sides():
    y = picture((65, 67), holes=0.02)
    assert_optimal(y, 5, isotropic_tv(y, 5))


@pytest.mark.parametrize("steps", [1, 5, 30])
def test_the_gap_bounds_the_error_of_an_unfinished_fit(steps):
    y = picture((13, 17), holes=0.1)
    with pytest.warns(RuntimeWarning, match="Not converged: the relative gap is"):
        fit = isotropic_tv(y, 2, max_iter=steps)
    assert fit.objective == pytest.approx(objective(y, fit.beta, 2), rel=1e-12)
    assert fit.tol < 1 - objective(y, oracle(y, 2), 2) / fit.objective <= fit.gap
    assert not fit.converged


@pytest.mark.parametrize("shape", [(20, 21), (5, 6, 7)])
def test_the_dual_value_recomputed_at_a_tight_tolerance(shape):
    y = picture(shape)
    fit = isotropic_tv(y, 1, tol=1e-10)
    flow = fit._dual.flow[:, -y.size :]
    flow = flow / np.maximum(1, np.linalg.norm(flow, axis=0))
    shift = sum(matrix.T @ row for matrix, row in zip(differences(y, 1), flow, strict=True))
    dual = y.ravel() @ shift - shift @ shift / 2
    assert 1 - dual / objective(y, fit.beta, 1) == pytest.approx(fit.gap, abs=1e-13)
    assert fit.converged


def test_soft_thresholding_does_not_add_a_lasso_term():
    y = np.array([[2.0, 10.0], [-2.0, 0.0]])
    beta = isotropic_tv(y, 1, tol=1e-12).beta
    thresholded, exact = beta - beta.clip(-2, 2), oracle(y, 1, lam1=2)
    np.testing.assert_allclose(thresholded, [[0.425, 6.113], [0, 0]], atol=1e-3)
    np.testing.assert_allclose(exact, [[0.829, 6.013], [0, 0]], atol=1e-3)
    assert objective(y, thresholded, 1, 2) > objective(y, exact, 1, 2) + 0.1


def test_soft_thresholding_is_exact_while_it_only_shifts():
    y = picture((6, 7)) + 10
    np.testing.assert_allclose(isotropic_tv(y, 1, tol=1e-12).beta - 2, oracle(y, 1, lam1=2), atol=1e-3)
