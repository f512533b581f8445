"""The iteration that solves large graphs. Most tests make it take small ones too."""

import os

import numpy as np
import pytest

from solvers import fused_lasso, fused_lasso_graph
from solvers.graph import iteration, rounds, solve
from tests.solvers.graph.graphs import mesh, noisy_graphs, random_problem
from tests.solvers.oracle import fused_objective, fused_oracle

Y, EDGES, _ = mesh(9000, np.random.default_rng(0))


@pytest.fixture
def any_size(monkeypatch):
    monkeypatch.setattr(solve, "_FEWEST_EDGES", 1)


@pytest.fixture
def no_cuts(monkeypatch):
    monkeypatch.setattr(rounds, "solve_by_cuts", lambda *_: pytest.fail("the steps did not converge"))


def counted(*args, **keywords):
    """The fit, and the number of rounds that it took."""
    gaps = []
    return fused_lasso_graph(*args, monitor=gaps.append, **keywords), len(gaps)


def assert_near_exact(fit, y, edges, **keywords):
    exact = fused_lasso_graph(y, edges, fit.lam1, fit.lam2, tol=1e-12, **keywords)
    assert fit.converged
    assert -1e-12 <= fit.objective / exact.objective - 1 <= fit.gap * 1.001 + 1e-12


@pytest.mark.parametrize("seed", range(8))
def test_matches_cvxpy(any_size, seed):
    y, edges, w, e = random_problem(seed)
    lam1, lam2 = 0.4 * (seed % 3 == 0), 0.1 + seed / 10
    fit = fused_lasso_graph(y, edges, lam1, lam2, weights=w, edge_weights=e)
    best = fused_objective(fused_oracle(y, edges, lam1, lam2 * e, w), y, edges, lam1, lam2 * e, w)
    assert fit.converged
    assert fused_objective(fit.beta, y, edges, lam1, lam2 * e, w) <= best * (1 + 1e-6)


def test_the_flow_is_feasible_and_proves_the_gap(any_size):
    for seed in range(200):
        y, edges, w, e = random_problem(seed)
        fit = fused_lasso_graph(y, edges, lam2=0.5, weights=w, edge_weights=e)
        kept, certificate = ~np.isnan(y[edges]).any(axis=1), fit._certificate
        flow = np.ldexp(certificate.flow, -certificate.shift - certificate.weight_shift)
        outflow = np.bincount(edges[kept, 0], flow, y.size) - np.bincount(edges[kept, 1], flow, y.size)
        primal = fused_objective(fit.beta, y, edges, 0, 0.5 * e, w)
        assert (np.abs(flow) <= 0.5 * e[kept]).all()
        assert primal - np.nansum(outflow * y - outflow**2 / w / 2) <= 1e-6 * primal
        np.testing.assert_array_equal(np.isnan(fit.beta), np.isnan(y))


def test_steps_alone_solve_every_kind_of_graph(any_size, no_cuts):
    for _, (y, edges, _, keywords) in noisy_graphs(1500, np.random.default_rng(1)):
        assert_near_exact(fused_lasso_graph(y, edges, 0.1, 0.1, **keywords), y, edges, **keywords)


def test_steps_alone_solve_a_mesh_with_a_hub_and_loose_nodes(no_cuts):
    y, edges = np.r_[Y, 0.1, 0.7], np.vstack([EDGES, [(0, i) for i in range(1, Y.size)]])
    fit = fused_lasso_graph(y, edges, lam2=0.05)
    assert_near_exact(fit, y, edges)
    assert fit.beta[-2:].tolist() == [0.1, 0.7]


def test_extreme_weights_scales_and_strengths(any_size):
    for seed in range(40):
        y, edges, _, _ = random_problem(seed)
        rng = np.random.default_rng(seed)
        w, e = 10 ** rng.uniform(-8, 8, y.size), 10 ** rng.uniform(-8, 8, len(edges))
        assert fused_lasso_graph(y, edges, weights=w, edge_weights=e).converged
        for data, lam2 in [(y + 1e9, 0.5), (y * 1e200, 1e200), (y, 1e300), (y, 1e-60), (0 * y, 1), (y, 0)]:
            assert fused_lasso_graph(data, edges, lam2=lam2).converged


def test_cuts_finish_what_the_steps_leave(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_STEPS", 30)
    fit, exact = fused_lasso_graph(Y, EDGES, lam2=0.3), fused_lasso_graph(Y, EDGES, lam2=0.3, tol=1e-12)
    np.testing.assert_allclose(fit.beta, exact.beta, atol=1e-12)
    assert max(fit.gap, exact.gap) < 1e-20


def test_two_threads_give_the_numbers_of_one(monkeypatch):
    shuffled = np.random.default_rng(0).integers(Y.size, size=EDGES.shape)  # all of it is seam
    alone = [fused_lasso_graph(Y, edges, lam2=0.05) for edges in (EDGES, shuffled)]
    monkeypatch.setattr(iteration, "_BAND_SLOTS", 1)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    for edges, fit in zip((EDGES, shuffled), alone, strict=True):
        np.testing.assert_array_equal(fused_lasso_graph(Y, edges, lam2=0.05).beta, fit.beta)
        assert 1e-15 < fit.gap <= 1e-6


@pytest.mark.parametrize("missing", [slice(0), slice(None, None, 50)])
def test_a_warm_start_saves_rounds(no_cuts, missing):
    y = Y.copy()
    y[missing] = np.nan
    earlier = fused_lasso_graph(y, EDGES, 0.2, 0.3)
    warm, taken = counted(y, EDGES, lam2=0.303, warm_start=earlier)
    assert_near_exact(warm, y, EDGES)
    assert taken < counted(y, EDGES, lam2=0.303)[1] / 2


def test_an_unsuitable_warm_start_changes_nothing():
    cold = fused_lasso_graph(Y, EDGES, lam2=0.1)
    for other in (
        fused_lasso(Y),
        fused_lasso_graph(Y[::-1], EDGES, lam2=0.1),
        fused_lasso_graph(Y, EDGES[::-1], lam2=0.1),
        fused_lasso_graph(Y, EDGES, lam2=0.1, edge_weights=np.linspace(1, 2, len(EDGES))),
        fused_lasso_graph(Y, EDGES, lam2=0),
        fused_lasso_graph(Y, EDGES, lam2=1e3),
    ):
        np.testing.assert_array_equal(fused_lasso_graph(Y, EDGES, lam2=0.1, warm_start=other).beta, cold.beta)


def test_a_stopped_fit_has_an_honest_gap_and_resumes(no_cuts):
    exact, fit, gaps = fused_lasso_graph(Y, EDGES, lam2=0.2, tol=1e-12), None, []
    assert not fused_lasso_graph(Y, EDGES, lam2=0.2, monitor=lambda _: True).converged
    while fit is None or not fit.converged:
        answers = iter([False, True])
        fit = fused_lasso_graph(Y, EDGES, lam2=0.2, warm_start=fit, monitor=lambda _, a=answers: next(a))
        gaps.append(fit.gap)
        assert 1 - exact.objective / fit.objective <= fit.gap and len(gaps) < 40
    assert 1e-6 < gaps[0] < 0.1
