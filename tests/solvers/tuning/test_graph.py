import numpy as np
import pytest

from solvers import Cancelled, choose_graph_penalty, fused_lasso_graph
from tests.solvers.graph.graphs import mesh, noisy_graphs, random_problem

CASES = [dict(noisy_graphs(1000, np.random.default_rng(seed))) for seed in (7, 8, 9)]
Y, EDGES, TRUTH = mesh(1000, np.random.default_rng(8))


def excess_error(y, edges, truth, keywords):
    lam2 = choose_graph_penalty(y, edges, **keywords).lam2
    fits = [fused_lasso_graph(y, edges, lam2=lam2 * 2 ** (k / 2), **keywords).beta for k in range(-4, 5)]
    errors = np.average((np.array(fits) - truth) ** 2, axis=1, weights=keywords.get("weights"))
    return errors[4] / errors.min()


@pytest.mark.parametrize("name", CASES[0])
def test_the_error_is_near_that_of_the_best_penalty(name):
    assert np.mean([excess_error(*cases[name]) for cases in CASES]) < 1.4


def test_the_noise_level_ignores_large_jumps():
    for y in (Y - TRUTH, Y + 100 * TRUTH):
        assert choose_graph_penalty(y, EDGES).sigma == pytest.approx(0.2, rel=0.1)


def test_the_choice_carries_sure_at_each_penalty_tried():
    choice = choose_graph_penalty(Y, EDGES)
    assert choice.lam2 == choice.lam2s[choice.scores[0].argmin()]
    assert choice.n_groups == fused_lasso_graph(Y, EDGES, lam2=choice.lam2).n_groups
    for lam2, score in zip(choice.lam2s, choice.scores[0], strict=True):
        fit = fused_lasso_graph(Y, EDGES, lam2=lam2)
        risk = np.mean((Y - fit.beta) ** 2) + choice.sigma**2 * (2 * fit.n_groups / Y.size - 1)
        assert score == pytest.approx(risk)


def test_units_offsets_and_missing_nodes_do_not_matter():
    lam2, ones = choose_graph_penalty(Y, EDGES).lam2, np.ones(len(EDGES))
    for scale in (1e-150, 1000, 1e200):
        assert choose_graph_penalty((Y + 50) * scale, EDGES).lam2 / scale == pytest.approx(lam2)
    other = choose_graph_penalty(Y, EDGES, weights=np.full(Y.size, 7), edge_weights=3 * ones)
    assert other.lam2 == pytest.approx(lam2 * 7 / 3)
    assert choose_graph_penalty(np.r_[np.nan, Y], np.r_[EDGES + 1, [(0, 1)]]).lam2 == pytest.approx(lam2)
    given = choose_graph_penalty(Y, EDGES, weights=np.full(Y.size, 7), sigma=other.sigma)
    assert given.lam2 == pytest.approx(lam2 * 7)


def test_pure_noise_is_one_group_and_clean_steps_are_kept():
    for seed in range(5):
        assert choose_graph_penalty(np.random.default_rng(seed).normal(size=Y.size), EDGES).n_groups == 1
    choice = choose_graph_penalty(TRUTH, EDGES)
    assert choice.sigma == 0
    np.testing.assert_allclose(fused_lasso_graph(TRUTH, EDGES, lam2=choice.lam2).beta, TRUTH, atol=1e-4)


def test_tiny_and_degenerate_graphs():
    for y, edges, groups in [([3], [], 1), ([1, 2], [], 2), ([0, 0], [(0, 1)], 1), ([1, 2], [(0, 0)], 2)]:
        assert choose_graph_penalty(y, edges).n_groups == groups
    for seed in range(40):
        y, edges, w, e = random_problem(seed)
        assert 0 < choose_graph_penalty(y, edges, weights=w, edge_weights=e).lam2 < np.inf


def test_the_monitor_follows_and_cancels():
    seen = []
    choose_graph_penalty(Y, EDGES, monitor=seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)
    with pytest.raises(Cancelled):
        choose_graph_penalty(Y, EDGES, monitor=lambda done: done > 0.3)


@pytest.mark.parametrize("change", [{"sigma": -1}, {"monitor": 3}, {"edges": [(0, 5)]}])
def test_bad_input(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        choose_graph_penalty(**{"y": [1, 2], "edges": [(0, 1)], **change})
