import numpy as np
import pytest

from solvers import fused_lasso_graph, fusion_path, graph_fusion_bound
from tests.solvers.graph.graphs import random_problem
from tests.solvers.oracle import chain_edges


def test_the_bound_fuses_every_component_and_is_exact_on_a_tree():
    for seed in range(200):
        y, edges, w, e = random_problem(seed)
        bound = graph_fusion_bound(y, edges, weights=w, edge_weights=e)
        below, at, fused = (
            fused_lasso_graph(y, edges, lam2=lam2, weights=w, edge_weights=e).beta
            for lam2 in (0.99 * bound, bound, 1e300)
        )
        np.testing.assert_allclose(at, fused, atol=1e-12)
        if seed % 2 and bound > 0:
            assert np.nanmax(np.abs(below - fused)) > 1e-6


def test_a_chain_has_the_paths_last_fusion():
    y = np.random.default_rng(0).normal(size=500)
    assert graph_fusion_bound(y, chain_edges(y)) == pytest.approx(fusion_path(y).lam2_max)


def test_a_weak_edge_beside_strong_ones_does_not_loosen_it():
    assert graph_fusion_bound([0, 0, 6], [(0, 1), (1, 2), (0, 2)], edge_weights=[1, 1, 1e-9]) < 4.01


def test_nothing_to_fuse():
    assert graph_fusion_bound([1, 2], []) == graph_fusion_bound([3, 3], [(0, 1)]) == 0
    assert graph_fusion_bound([1, np.nan, 2], [(0, 1), (1, 2)]) == 0
