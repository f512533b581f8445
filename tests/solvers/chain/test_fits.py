"""What must hold of a fit, whether it is solved directly or read off the path."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.solvers.chain.signals import KINDS, is_optimal, problem
from tests.solvers.oracle import chain_edges, fused_objective, fused_oracle

NAN = np.nan


@pytest.mark.parametrize("kind", KINDS)
def test_optimality_conditions(solve, kind):
    for seed in range(16):
        for n in (1, 2, 3, 7, 60, 1500):
            y, options = problem(kind, seed, n)
            for lam2 in (0, 1e-3, 0.1, 0.5, 1, 7, 300):
                fit = solve(y, 0, lam2, **options)
                assert is_optimal(fit.beta, y, lam2, **options), (seed, n, lam2)
                assert 0 <= fit.gap < 1e-12, (seed, n, lam2)


def test_the_conditions_reject_a_perturbed_answer(solve):
    y, options = problem("steps", 7, 60)
    fit = solve(y, 0, 2, **options)
    for group in range(fit.n_groups):
        assert not is_optimal(fit.beta + 1e-6 * (fit.groups == group), y, 2, **options)
    assert not is_optimal(solve(y, 0, 2.001, **options).beta, y, 2, **options)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["steps", "counts"])
def test_agrees_with_cvxpy(solve, kind, seed):
    y, options = problem(kind, seed, 40)
    rest = chain_edges(y, options.get("breaks")), 0.4, 0.9, options.get("weights")
    fit, reference = solve(y, 0.4, 0.9, **options), fused_oracle(y, *rest)
    assert_allclose(fit.beta, reference, atol=1e-5)
    assert fit.objective == pytest.approx(fused_objective(reference, y, *rest), rel=1e-9)
    assert fit.objective == pytest.approx(fused_objective(fit.beta, y, *rest), rel=1e-13)
    assert fit.gap < 1e-14


def test_identities(solve):
    y, options = problem("steps", 1, 300)
    w = options["weights"]
    beta = solve(y, 0, 2, weights=w).beta
    assert_allclose(solve(y + 100, 0, 2, weights=w).beta - 100, beta, atol=1e-12)
    assert_allclose(solve(-1000 * y, 0, 2000, weights=w).beta / -1000, beta, atol=1e-12)
    assert_allclose(solve(y[::-1], 0, 2, weights=w[::-1]).beta[::-1], beta, atol=1e-12)
    assert_allclose(solve(np.repeat(y, 2), 0, 2, weights=np.repeat(w, 2) / 2).beta[::2], beta, atol=1e-12)
    for unit in (1e-200, 3, 1e200):
        fit = solve(y, 0, 2 * unit, weights=w * unit)
        assert_allclose(fit.beta, beta, atol=1e-12)
        assert fit.gap < 1e-14


def test_one_missing_value_never_spreads(solve):
    fit = solve([0, 0, NAN, 4, 4], 0, 1)
    assert_array_equal(fit.beta, [0.5, 0.5, NAN, 3.5, 3.5])
    assert fit.groups.tolist() == [0, 0, -1, 1, 1]
    assert (fit.n_groups, fit.s1, fit.s2, fit.objective) == (2, 8, 3, 3.5)


def test_nothing_fuses_across_a_break(solve):
    fit = solve([1, 3, 2, NAN, NAN, 7, 9], 0, 100, breaks=[4, 2, 3, 0, 2])
    assert_array_equal(fit.beta, [2, 2, 2, NAN, NAN, 8, 8])
    assert fit.groups.tolist() == [0, 0, 1, -1, -1, 2, 2]
    assert fit.s2 == 0


def test_lam1_can_be_changed_both_ways(solve):
    fit = solve([-5, -1, 1, 5], 2, 0.5)
    assert (fit.beta.tolist(), fit.n_zeros, fit.n_groups) == ([-2.5, 0, 0, 2.5], 2, 3)
    assert fit.with_lam1(0).beta.tolist() == [-4.5, -1, 1, 4.5]
    assert fit.with_lam1(1e308).objective == 26
    assert fit.with_lam1(1e308).gap == 0
    with pytest.raises(ValueError, match="lam1"):
        fit.with_lam1(-1)


@pytest.mark.parametrize("lam2", [0, 1e-300, 0.1, 1e308])
@pytest.mark.parametrize("value", [0, 0.1, -1e9 / 7])
def test_constant_data_is_returned_exactly(solve, value, lam2):
    fit = solve(np.full(1000, value), 0, lam2, weights=np.linspace(0.1, 3, 1000))
    assert np.all(fit.beta == value)
    assert (fit.objective, fit.gap, fit.n_groups) == (0, 0, 1)


def test_the_ends_of_the_range_of_lam2(solve):
    y, _ = problem("steps", 0, 500)
    assert_array_equal(solve(y, 0, 0).beta, y)
    assert_array_equal(solve([1, 1 + 2**-52], 0, 1e-30).beta, [1, 1 + 2**-52])
    for lam2 in (1e6, 1e30, 1e308):
        fit = solve(y, 0, lam2)
        assert_allclose(fit.beta, y.mean(), atol=1e-13)
        assert fit.n_groups == 1
    assert all(solve(y, 0, lam2).gap < 1e-14 for lam2 in (0, 1e-200, 1e-20, 1e6, 1e30, 1e308))


@pytest.mark.parametrize("kind", ["steps", "sine"])
@pytest.mark.parametrize("lam2", [0.1, 30, 1e7])
def test_a_huge_offset_costs_only_the_last_digit(solve, kind, lam2):
    y = problem(kind, 0, 50_000)[0] + 1e9
    fit = solve(y, 0, lam2)
    assert_allclose(fit.beta - 1e9, solve(y - 1e9, 0, lam2).beta, rtol=0, atol=np.spacing(1e9))
    assert fit.gap < 1e-9


@pytest.mark.parametrize("scale", [1e-250, 1e-150, 1e-9, 1e150, 1e250])
@pytest.mark.parametrize("kind", ["steps", "sine"])
def test_any_scale(solve, kind, scale):
    y, options = problem(kind, 7, 2000)
    fit, plain = solve(y * scale, 0.3 * scale, 2 * scale, **options), solve(y, 0.3, 2, **options)
    assert_allclose(fit.beta / scale, plain.beta, atol=1e-12)
    assert fit.objective == pytest.approx(plain.objective * scale * scale, rel=1e-12, abs=0)
    assert fit.gap < 1e-14


def test_an_outlier_does_not_blur_the_rest(solve):
    y, _ = problem("steps", 0, 300)
    far, near = (solve(np.r_[outlier, y], 0, 2).beta[1:] for outlier in (1e15, 100))
    assert_allclose(far, near, atol=1e-12)


def test_weights_of_very_different_sizes(solve):
    for kind in ("steps", "sine"):
        y, _ = problem(kind, 0, 3000)
        weights = 10 ** np.random.default_rng(0).uniform(-6, 6, y.size)
        assert all(solve(y, 0, lam2, weights=weights).gap < 1e-9 for lam2 in (1e-6, 1, 1e5))


def test_a_fit_survives_changes_to_its_inputs(solve):
    y, weights = np.array([0.0, 4.0]), np.array([1.0, 2.0])
    fits = solve(y, 0, 1, weights=weights), solve(y, 0, 0, weights=weights)
    y[:], weights[:] = 99, 7
    assert [(fit.beta.tolist(), fit.objective, fit.gap) for fit in fits] == [
        ([1, 3.5], 3.25, 0),
        ([0, 4], 0, 0),
    ]
