from dataclasses import replace

import numpy as np
import pytest

from solvers import fused_lasso, fused_lasso_graph
from tests.solvers.graph.graphs import random_problem, road_network
from tests.solvers.oracle import chain_edges, fused_objective, fused_oracle, grid_edges


def solve(seed, lam1=0.0, lam2=0.5):
    y, edges, w, e = random_problem(seed)
    return fused_lasso_graph(y, edges, lam1, lam2, weights=w, edge_weights=e)


@pytest.mark.parametrize("seed", range(24))
def test_matches_cvxpy(seed):
    y, edges, w, e = random_problem(seed)
    lam1, lam2 = 0.4 * (seed % 7 < 3), 0.1 + seed / 20
    fit, best = solve(seed, lam1, lam2), fused_oracle(y, edges, lam1, lam2 * e, w)
    np.testing.assert_allclose(fit.beta, best, atol=1e-5)
    assert fit.objective == pytest.approx(fused_objective(fit.beta, y, edges, lam1, lam2 * e, w), rel=1e-12)
    assert fit.objective <= fused_objective(best, y, edges, lam1, lam2 * e, w) * (1 + 1e-13)
    assert fit.converged and 0 <= fit.gap < 1e-20


def test_the_flow_meets_the_optimality_conditions():
    for seed in range(300):
        y, edges, w, e = random_problem(seed)
        fit, kept = solve(seed), ~np.isnan(y[edges]).any(axis=1)
        certificate, (tail, head), capacity = fit._certificate, edges[kept].T, 0.5 * e[kept]
        flow = np.ldexp(certificate.flow, -certificate.shift - certificate.weight_shift)
        jump = fit.beta[tail] - fit.beta[head]
        outflow = np.bincount(tail, flow, y.size) - np.bincount(head, flow, y.size)
        assert (np.abs(flow) <= capacity).all()
        assert (flow == capacity * np.sign(jump))[jump != 0].all()
        np.testing.assert_allclose(np.nan_to_num(w * (y - fit.beta)), outflow, atol=1e-12)
        assert np.nansum(outflow * y - outflow**2 / w / 2) == pytest.approx(fit.objective, rel=1e-12)
        assert fit.s2 == pytest.approx(e[kept] @ np.abs(jump))


@pytest.mark.parametrize("lam1", [0.0, 0.7])
def test_the_gap_of_a_perturbed_answer_is_its_excess_objective(lam1):
    for seed in range(1, 9):
        fit = solve(seed, lam1)
        wrong = replace(fit, beta=fit.beta + 0.01 * np.random.default_rng(seed).normal(size=fit.beta.size))
        assert not wrong.converged
        assert wrong.gap == pytest.approx(1 - fit.objective / wrong.objective, rel=1e-8)


@pytest.mark.parametrize("lam2", [0.1, 1 / 3, 1.0, 7.0])
def test_a_chain_with_ties_has_the_chain_solvers_values_and_no_spurious_jump(lam2):
    y = np.random.default_rng(0).integers(5, size=3000) * 1.0
    fit, chain = fused_lasso_graph(y, chain_edges(y), lam2=lam2), fused_lasso(y, lam2=lam2)
    np.testing.assert_allclose(fit.beta, chain.beta, atol=1e-11)
    np.testing.assert_array_equal(np.diff(fit.groups), np.abs(np.diff(chain.beta)) > 1e-9)


def test_a_grid_has_the_grid_solvers_values():
    y = np.random.default_rng(1).normal(size=(20, 30))
    fit, grid = (
        fused_lasso_graph(y.ravel(), grid_edges(y.shape), 0.1, 0.4),
        fused_lasso(y, 0.1, 0.4, tol=1e-13),
    )
    np.testing.assert_allclose(fit.beta, grid.beta.ravel(), atol=1e-5)
    assert fit.objective == pytest.approx(grid.objective, rel=1e-12)


def test_unequal_edge_weights_split_a_group_on_a_chain():
    y, edges = [0, 5, 4, 10], [(0, 1), (1, 2), (2, 3)]
    fused, apart = (fused_lasso_graph(y, edges, lam2=lam2, edge_weights=[2, 1, 2]) for lam2 in (0.5, 1))
    assert fused.beta.tolist() == [1, 4.5, 4.5, 9]
    assert apart.beta.tolist() == [2, 4, 5, 8]


def test_relabelling_shifting_and_scaling():
    for seed in range(30):
        y, edges, w, e = random_problem(seed)
        fit, order = solve(seed), np.random.default_rng(seed).permutation(y.size)
        renamed = np.argsort(order)[edges][::-1, ::-1]
        other = fused_lasso_graph(y[order], renamed, lam2=0.5, weights=w[order], edge_weights=e[::-1])
        np.testing.assert_allclose(other.beta, fit.beta[order], atol=1e-13)
        assert other.n_groups == fit.n_groups
        other = fused_lasso_graph(y + 1e9, edges, lam2=0.5, weights=w, edge_weights=e)
        np.testing.assert_allclose(other.beta - 1e9, fit.beta, atol=3e-7)
        assert other.converged
        for scale, heavy in [(1e-200, 1), (1e200, 1e-250), (1e-200, 1e-200), (1e200, 1e200)]:
            other = fused_lasso_graph(
                y * scale, edges, 0, scale / 2, weights=w * heavy, edge_weights=e * heavy
            )
            np.testing.assert_allclose(other.beta / scale, fit.beta, atol=1e-13)
            assert other.gap < 1e-20


def test_weights_over_many_orders_of_magnitude():
    for seed in range(200):
        y, edges, _, _ = random_problem(seed)
        rng = np.random.default_rng(seed)
        w, e = 10 ** rng.uniform(-8, 8, y.size), 10 ** rng.uniform(-8, 8, len(edges))
        assert fused_lasso_graph(y, edges, weights=w, edge_weights=e).gap < 1e-12


def test_a_road_network_is_certified_at_every_strength():
    y, edges, e = road_network(60, np.random.default_rng(0))
    for lam2 in (1e-3, 0.1, 1.0, 30.0, 1e300):
        assert fused_lasso_graph(y, edges, lam2=lam2, edge_weights=e).gap < 1e-20


def test_small_and_degenerate_graphs():
    assert fused_lasso_graph([3], [], lam1=1).beta.tolist() == [2]
    assert fused_lasso_graph([0, 0], [(0, 1)], lam1=1e308).gap == 0
    assert fused_lasso_graph([0.1, 0.7], [(0, 1)], lam2=0).beta.tolist() == [0.1, 0.7]
    assert fused_lasso_graph([0, 6], [(0, 1), (1, 0), (1, 1)]).beta.tolist() == [2, 4]
    assert fused_lasso_graph([1, 1], [(0, 1)], edge_weights=[0]).n_groups == 2
    fit = fused_lasso_graph(
        [0, np.nan, 5, 2, 1], [(0, 1), (1, 2), (0, 3)], lam2=1e308, edge_weights=[1e308] * 3
    )
    np.testing.assert_array_equal(fit.beta, [1, np.nan, 5, 1, 1])
    assert (fit.groups.tolist(), fit.objective, fit.gap) == ([0, -1, 1, 0, 2], 1, 0)


def test_with_lam1_goes_both_ways():
    for lam1 in (0.0, 2.0):
        np.testing.assert_array_equal(solve(5, 1.0).with_lam1(lam1).beta, solve(5, lam1).beta)


def test_inputs_are_neither_changed_nor_kept():
    arrays, copies = random_problem(1), random_problem(1)
    fit = fused_lasso_graph(arrays[0], arrays[1], lam2=0.5, weights=arrays[2], edge_weights=arrays[3])
    for array, copy in zip(arrays, copies, strict=True):
        np.testing.assert_array_equal(array, copy)
        array[...] = 1
    assert (fit.objective, fit.s2) == (solve(1).objective, solve(1).s2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edges": [(0, 1), (0, 3)]}, "edges must be indices of y, from 0 to 2, not 3 in row 1"),
        ({"edges": [(-1, 1)]}, "edges must be indices"),
        ({"edges": [(0, np.inf)]}, "edges must be indices"),
        ({"edges": [(0, 1.5)]}, "edges must be whole numbers, not 1.5"),
        ({"edges": [(0, np.nan)]}, "edges must be whole"),
        ({"edges": [0, 1]}, "edges must have shape"),
        ({"edges": [(0, 1, 2)]}, "edges must have shape"),
        ({"edges": None}, "edges must have shape"),
        ({"edges": [(0, 1), (2,)]}, "edges must be a rectangular"),
        ({"edges": [(True, False)]}, "not booleans"),
        ({"edge_weights": [-1]}, "edge_weights must be finite and at least 0"),
        ({"edge_weights": [np.nan]}, "edge_weights must be finite"),
        ({"edge_weights": [np.inf]}, "edge_weights must be finite"),
        ({"edge_weights": [1, 1]}, "one entry per edge"),
        ({"y": [[1, 2, 3]]}, "y must have 1 axis"),
        ({"y": []}, "y is empty"),
        ({"y": [1, np.inf, 3]}, "y is infinite"),
        ({"weights": [1, 0, 1]}, "weights must be finite and above 0"),
        ({"lam1": -1}, "lam1"),
        ({"lam2": [1, 2]}, "lam2"),
        ({"tol": 0}, "tol"),
        ({"monitor": 1}, "monitor must be a function"),
        ({"warm_start": [1, 2, 3]}, "warm_start must be an earlier Fit"),
        ({"warm_start": fused_lasso([1, 2])}, "warm_start must have the shape of y"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        fused_lasso_graph(**{"y": [1, 2, 3], "edges": [(0, 1)], **change})
