"""Grid fits are optimal: by hand, by CVXPY, by their own dual, and under the problem's symmetries."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import solvers
from solvers.grid import total_fusion_bound
from tests.solvers.grid.support import assert_certified, blocks, dual_bound, objective, solve
from tests.solvers.oracle import fused_oracle, grid_edges, grid_penalties

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def random_problem(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(1, 7, 3) if seed % 3 == 0 else rng.integers(1, 20, 2))
    y = blocks(shape, seed) - 0.3
    if rng.random() < 0.4:
        y = np.round(4 * y) / 3
    if rng.random() < 0.4:
        y[rng.random(shape) < rng.choice([0.05, 0.4])] = np.nan
        y.flat[0] = 0.25
    weights = 10 ** (rng.uniform(-1, 1, shape) * rng.choice([0.3, 3])) if rng.random() < 0.5 else None
    lam2 = 10 ** rng.uniform(-3, 1)
    if rng.random() < 0.4:
        lam2 = lam2 * rng.choice([0, 0.1, 1, 30], len(shape))
    return y, lam2, rng.choice([0.0, 0.1]), weights


def test_a_group_fuses_splits_and_fuses_again():
    y = [[10, 11, 1], [12, 7, 8]]
    assert np.allclose(solve(y, 0.5).beta, [[10.25, 10.25, 2], [11, 7.75, 7.75]], rtol=0, atol=1e-12)
    assert np.allclose(solve(y, 2).beta, [[9, 9, 5], [9, 9, 8]], rtol=0, atol=1e-12)
    assert solve(y, 3.9).n_groups == 1


def test_each_axis_has_its_own_penalty():
    fit = solve([[0, 4], [8, 2]], (0.25, 1.5))
    assert np.allclose(fit.beta, [[1.75, 2.75], [6.25, 3.25]], rtol=0, atol=1e-12)
    assert fit.lam2 == (0.25, 1.5)
    assert solve([[0, 4], [8, 2]], 1).lam2 == 1.0


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_cvxpy(seed):
    y, lam2, lam1, weights = random_problem(seed)
    fit = solve(y, lam2, lam1, weights=weights, tol=1e-10)
    best = fused_oracle(y, grid_edges(y.shape), lam1, grid_penalties(y.shape, lam2), weights)
    assert fit.objective <= objective(best, y, lam2, lam1, weights) * (1 + 1e-10)
    assert np.allclose(fit.beta, best, rtol=0, atol=1e-3, equal_nan=True)


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-10])
def test_random_problems_are_certified(tol):
    for seed in range(100, 300):
        y, lam2, lam1, weights = random_problem(seed)
        assert_certified(solve(y, lam2, lam1, weights=weights, tol=tol), y, weights)


def test_a_perturbed_answer_fails_the_certificate():
    y = blocks((20, 30))
    fit = solve(y, 0.1)
    wrong = fit.beta.copy()
    wrong[7, 7] += 0.01
    assert objective(wrong, y, 0.1) - dual_bound(fit, y) > 10 * fit.tol * fit.objective


@pytest.mark.parametrize("shape", [(131, 97), (3, 3000), (3000, 2), (21, 18, 17)])
@pytest.mark.parametrize("holes", [0, 0.1])
def test_converges_from_zero_to_past_total_fusion(shape, holes):
    y = blocks(shape)
    y[np.random.default_rng(1).random(shape) < holes] = np.nan
    for lam2 in total_fusion_bound(y) * np.array(
        [0, 1e-30, 1e-12, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 1, 1e200]
    ):
        assert_certified(solve(y, lam2), y)


@pytest.mark.parametrize("lam2", [0.001, 0.1, 3])
def test_weights_over_eight_orders_of_magnitude(lam2):
    y = blocks((60, 70))
    weights = 10 ** np.random.default_rng(2).uniform(-4, 4, y.shape)
    assert_certified(solve(y, lam2, weights=weights, tol=1e-10), y, weights)


def test_one_axis_may_fuse_entirely_while_the_other_does_not():
    y = blocks((30, 40))
    fit = solve(y, (1e300, 0.05), tol=1e-10)
    assert np.allclose(fit.beta, solvers.fused_lasso(y.mean(axis=0), lam2=0.05).beta, rtol=0, atol=1e-9)


@pytest.mark.parametrize("lam2", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("eight_bit", [False, True])
def test_the_group_count_is_close_to_the_exact_one(lam2, eight_bit):
    y = np.round(blocks((128, 128)) * 255) / 255 if eight_bit else blocks((128, 128))
    assert solve(y, lam2).n_groups == pytest.approx(solve(y, lam2, tol=1e-14).n_groups, rel=0.02)


def test_groups_are_the_connected_pieces_of_equal_value():
    y = blocks((25, 30)) - 0.4
    y[np.random.default_rng(3).random(y.shape) < 0.1] = np.nan
    fit = solve(y, 0.08, lam1=0.1)
    beta, edges = fit.beta.ravel(), grid_edges(y.shape)
    jumps = beta[edges[:, 0]] - beta[edges[:, 1]]
    graph = coo_array((np.ones((jumps == 0).sum()), edges[jumps == 0].T), shape=(y.size, y.size))
    pieces = connected_components(graph, directed=False)[1].reshape(y.shape)
    assert np.array_equal(fit.groups[~np.isnan(y)], np.unique(pieces[~np.isnan(y)], return_inverse=True)[1])
    assert (fit.groups[np.isnan(y)] == -1).all()
    assert fit.s2 == pytest.approx(np.nansum(np.abs(jumps)))


@pytest.mark.parametrize(("scale", "shift"), [(1, 1e9), (1e-200, 0), (1e200, 0), (-255, 3)])
def test_shift_and_scale(scale, shift):
    y = blocks((24, 31))
    fit = solve(scale * y + shift, 0.1 * abs(scale), tol=1e-10)
    assert fit.converged
    expected = solve(y, 0.1, tol=1e-10).beta
    assert np.allclose((fit.beta - shift) / scale, expected, rtol=0, atol=1e-6)


def test_transpose_and_flip():
    y = blocks((6, 9, 11))
    fit = solve(y, (0.02, 0.1, 0.05), tol=1e-12)
    assert np.allclose(
        solve(y.T[::-1], (0.05, 0.1, 0.02), tol=1e-12).beta[::-1].T, fit.beta, rtol=0, atol=1e-9
    )


@pytest.mark.parametrize("shape", [(1, 200), (200, 1), (1, 1, 200), (1, 200, 1), (5, 200)])
def test_an_image_of_one_row_or_of_equal_rows_is_a_signal(shape):
    signal = blocks((200,))
    y = np.resize(signal, shape)
    expected = np.resize(solvers.fused_lasso(signal, lam2=0.3).beta, shape)
    assert np.allclose(solve(y, 0.3, tol=1e-12).beta, expected, rtol=0, atol=1e-9)


def test_nothing_to_smooth_returns_the_data_exactly():
    pieces = np.array([[0.1, 0.1, np.nan, 0.7, 0.7, 0.7]] * 3)
    for y, lam2 in [(blocks((9, 9)) + 1e9, 0), (np.full((4, 5), 0.1), 3), (pieces, 3), (pieces * np.nan, 3)]:
        fit = solve(y, lam2)
        assert np.array_equal(fit.beta, y, equal_nan=True)
        assert (fit.objective, fit.gap) == (0, 0)
    assert fit.n_groups == 0


@pytest.mark.parametrize("shape", [(40, 50), (1, 30), (8, 9, 10)])
def test_the_total_fusion_bound_holds_and_is_tight(shape):
    y = blocks(shape)
    bound = total_fusion_bound(y)
    assert solve(y, bound).n_groups == 1
    assert solve(y, bound / 4).n_groups > 1


def test_the_total_fusion_bound_with_missing_pixels():
    y = blocks((30, 30))
    y[1:, 10] = y[:, 20] = np.nan  # a wall with one door, and a wall with none
    assert solve(y, total_fusion_bound(y)).n_groups == 2
    assert total_fusion_bound(y * np.nan) == total_fusion_bound(np.ones((3, 3))) == 0
