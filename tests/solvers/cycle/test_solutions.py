"""Where the cycle ends: at the solution, or stuck in one of the known ways."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import fused_lasso, fused_lasso_graph, smoothing_cycle
from tests.solvers.cycle.support import ERRATA_IMAGE, last, random_case


@pytest.mark.parametrize("kind", ["chain", "uneven", "grid", "graph"])
def test_the_end_matches_cvxpy(kind):
    for seed in range(15):
        case = random_case(kind, seed)
        end, best = last(case.run(split=kind != "chain")), case.oracle()
        assert end.objective == pytest.approx(case.objective(best, case.lam2), abs=1e-8), seed
        assert_allclose(end.beta, best, atol=1e-4)


def test_every_step_on_a_chain_is_the_solution():
    for seed in range(150):
        case = random_case("chain", seed, points=200)
        for state in case.run():
            exact = fused_lasso(case.y, case.lam1, state.lam2, **case.options)
            assert_allclose(state.beta, exact.beta, rtol=0, atol=1e-11, err_msg=str(seed))


@pytest.mark.parametrize("kind", ["chain", "uneven", "grid", "graph"])
@pytest.mark.parametrize("delta", [None, 3.0])
def test_splitting_ends_at_the_solution_whatever_the_steps(kind, delta):
    for seed in range(40):
        case = random_case(kind, seed, points=120)
        weights = case.options.get("weights")
        exact = fused_lasso_graph(
            case.y.ravel(),
            case.edges,
            case.lam1,
            case.lam2,
            weights=None if weights is None else weights.ravel(),
            edge_weights=case.options.get("edge_weights"),
        )
        end = last(case.run(split=True, delta=delta))
        assert_allclose(end.beta.ravel(), exact.beta, rtol=0, atol=1e-10, err_msg=str(seed))


@pytest.mark.parametrize("shape", ["noise", "ramp", "sine", "zigzag"])
@pytest.mark.parametrize(("lam1", "lam2"), [(0, 0.5), (0.4, 30), (0, 1e300)])
def test_long_chains_are_exact_in_few_steps(shape, lam1, lam2):
    x = np.linspace(-1, 1, 5000)
    noise = np.random.default_rng(0).normal(size=x.size)
    y = {"noise": noise, "ramp": x, "sine": np.sin(20 * x), "zigzag": np.arange(x.size) % 2 + x}[shape]
    states = list(smoothing_cycle(y, lam1, lam2))
    assert len({state.lam2 for state in states}) <= 49
    assert_allclose(states[-1].beta, fused_lasso(y, lam1, lam2).beta, rtol=0, atol=1e-10)


@pytest.mark.parametrize(("unit", "weight"), [(1e-150, 1), (1e150, 1), (1, 1e-200), (1, 1e200)])
def test_units_do_not_matter(unit, weight):
    y, weights = unit * np.array(ERRATA_IMAGE), np.full((2, 3), weight)
    end = last(smoothing_cycle(y, unit, 2 * unit * weight, weights=weights, split=True))
    assert_allclose(end.beta / unit, [[8, 8, 4], [8, 8, 7]])


def test_a_run_of_zeros_leaves_zero_together():
    y = [9, 0.9, 0.8, 0.95, 0.85]
    assert_allclose(last(smoothing_cycle(y, 1, 2)).beta, [6, 0.375, 0.375, 0.375, 0.375])
    assert last(smoothing_cycle(y, 1, 2, delta=0.01)).beta[-1] == 0  # no pair can, however small δ is


def test_the_errata_image_defeats_merging_but_not_splitting():
    merged = last(smoothing_cycle(ERRATA_IMAGE, lam2=2))
    assert merged.groups[1, 1] == merged.groups[1, 2]
    assert merged.objective > 33.1
    states = list(smoothing_cycle(ERRATA_IMAGE, lam2=2, split=True, grain="move"))
    assert_allclose(states[-1].beta, [[9, 9, 5], [9, 9, 8]])
    assert states[-1].objective == pytest.approx(33)
    assert [{s.events[0].node, s.events[0].other} for s in states if s.phase == "split"] == [{4, 5}]


def test_unequal_edge_weights_split_a_chain():
    problem = {"y": [0, 5, 4, 10], "lam2": 1, "edge_weights": [2, 1, 2]}
    assert_allclose(last(smoothing_cycle(**problem)).beta, [2, 4.5, 4.5, 8])
    assert_allclose(last(smoothing_cycle(**problem, split=True)).beta, [2, 4, 5, 8])


@pytest.mark.parametrize(
    ("y", "lam2", "moves", "objective"),
    [([1, 1], 2, "descent", 1), ([1, 1], 2, "fusion", 0), ([1, 1, 1], 3, "fusion", 1.5)],
)
def test_limited_moves_stall(y, lam2, moves, objective):
    states = list(smoothing_cycle(y, lam2=lam2, moves=moves, start=np.zeros(len(y)), grain="move"))
    assert states[-1].objective == objective
    assert {(state.lam2, state.n_groups) for state in states} == {(lam2, len(y))}
    assert last(smoothing_cycle(y, lam2=lam2)).objective == 0


@pytest.mark.parametrize("moves", ["descent", "fusion"])
def test_no_allowed_move_helps_after_a_stall(moves):
    for seed in range(12):
        case = random_case("graph", seed, points=12)
        end = last(case.run(moves=moves, start=np.random.default_rng(seed).integers(-1, 2, case.y.size)))
        sets = [[i] for i in range(case.y.size)]
        if moves == "fusion":
            sets += case.edges[case.options["edge_weights"] > 0].tolist()
        for moving in sets:
            for change in (-1e-4, 1e-4):
                beta = end.beta.copy()
                beta[moving] += change
                assert case.objective(beta, case.lam2) >= end.objective - 1e-12


def test_a_coarse_delta_steps_over_a_three_way_fusion():
    coarse, fine = (last(smoothing_cycle([0, 1, 4], lam2=3, delta=delta)) for delta in (3, 0.25))
    assert (coarse.beta.tolist(), coarse.objective) == ([1, 1, 1], 5)
    assert_allclose(fine.beta, 5 / 3)


def test_the_harm_of_delta_shrinks_with_it():
    y = np.random.default_rng(0).normal(size=60)
    best = fused_lasso(y, lam2=2).objective
    coarse, finer, fine = (last(smoothing_cycle(y, lam2=2, delta=d)).objective - best for d in (2, 1, 0.002))
    assert coarse > finer > 1e-3
    assert abs(fine) < 1e-10


def test_delta_is_the_increment_and_the_last_step_is_cut_short():
    assert [s.lam2 for s in smoothing_cycle([0, 9], lam2=1.25, delta=0.5)] == [0, 0.5, 1, 1.25, 1.25]


def test_a_hole_in_a_chain_is_crossed_by_its_cheapest_edge():
    end = last(smoothing_cycle([np.nan, 0, np.nan, 10, np.nan], edge_weights=[1, 3, 2, 1]))
    assert_allclose(end.beta, [np.nan, 2, np.nan, 8, np.nan])
    assert end.groups.tolist() == [-1, 0, -1, 1, -1]


@pytest.mark.parametrize("y", [[3], [[3]], [[[3]]], [np.nan, 3], [3, np.nan], [3, 3, 3], [[3, np.nan, 3]]])
@pytest.mark.parametrize("options", [{}, {"split": True}, {"delta": 0.4}, {"moves": "fusion"}])
def test_degenerate_shapes(y, options):
    assert_allclose(last(smoothing_cycle(y, 1, grain="move", **options)).beta, np.subtract(y, 1))


def test_no_edges_or_no_lam2_leaves_the_lasso():
    assert last(smoothing_cycle([3, -1], 2, edges=[])).beta.tolist() == [1, 0]
    assert last(smoothing_cycle([3, -1], 2, 0)).beta.tolist() == [1, 0]
