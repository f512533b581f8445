"""What each lesson's text and caption claim, checked on its default state."""

import itertools

import numpy as np
import pytest

import solvers
from explorer.lessons import lad_stalls, lasso_descent, race, stuck
from explorer.menu import open_lesson
from explorer.pages.image.state import ImageState
from explorer.pages.lessons import catalogue
from explorer.pages.regression.state import RegressionState
from explorer.pages.signal.state import SignalState
from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher
from tests.solvers.oracle import chain_edges, fused_objective


def started(state, fields):
    state.read_url(fields)
    state.start()
    assert state.dispatcher.settle(240)
    assert state.failure == ""
    return state


def lesson(name, **settings):
    fields = url.split(url.join({"lesson": name, **settings}))
    state = started(open_lesson(Dispatcher(), fields), fields)
    assert state.notes == {}
    return state


def test_the_lessons_and_their_order():
    assert " ".join(catalogue.FILES) == (
        "stuck soft-threshold lasso-descent one-coordinate three-cycles free-lambda1 copy-number "
        "two-dimensions groups-split lad-stalls race"
    )
    for name in catalogue.FILES:
        text = catalogue.text(name)
        assert text.task
        assert "$" not in text.body + text.task
    assert "<math" in catalogue.text("stuck").body


@pytest.mark.parametrize("name", ["stuck", "three-cycles", "free-lambda1", "lasso-descent", "groups-split"])
def test_the_explorer_opens_a_lessons_link(name):
    fields = url.split(url.join(lesson(name).explorer_link()))
    kind = {"signal": SignalState, "image": ImageState, "regression": RegressionState}[fields.pop("page")]
    state = started(kind(Dispatcher()), fields)
    assert state.ready
    assert not any("Ignored" in note for note in state.notes.values())


def test_descent_is_stuck_on_the_crease_though_both_slices_are_at_their_minimum():
    state = lesson("stuck")
    result = state.result
    a, b = result.at
    assert a == b
    assert result.fused.reached > result.fused.least + 0.5
    for step in -1e-3, 1e-3:
        assert min(result.objective(a + step, b), result.objective(a, b + step)) > result.fused.reached + 1e-4
    assert (np.diff(result.fused.route, axis=0) == 0).any(axis=1).all()
    assert "Stuck" in state.caption()

    # The drawn surface is the 100-point objective, up to a constant.
    best = solvers.fused_lasso(stuck.Y, state.lam1, state.lam2)
    beta = best.beta.copy()
    beta[stuck.PAIR] = result.at
    whole = fused_objective(beta, stuck.Y, chain_edges(stuck.Y), state.lam1, state.lam2)
    assert whole - best.objective == pytest.approx(result.fused.reached - result.fused.least)


def test_the_fusion_move_and_the_lasso_reach_the_minimum():
    state = lesson("stuck", fuse=True)
    np.testing.assert_allclose(state.result.at, state.result.fused.optimum, atol=1e-12)
    np.testing.assert_allclose(state.result.lasso.route[-1], state.result.lasso.optimum, atol=1e-6)
    assert "reaches the minimum" in state.caption()
    state.a = -1
    assert not state.fuse


@pytest.mark.parametrize(("z", "estimate"), [(2, 1), (-2.5, -1.5), (0.8, 0)])
def test_the_soft_threshold_is_the_minimum(z, estimate):
    result = lesson("soft-threshold", z=z).result
    assert result.estimate == estimate
    assert result.objective(estimate) <= result.objective(np.linspace(-4, 4, 999)).min()


def test_fourteen_sweeps_suffice_and_correlation_slows_them():
    result = lesson("lasso-descent").result
    assert result.sweeps == 14
    assert lasso_descent.error(result.frames[14]) <= 0.03
    assert lesson("lasso-descent", rho=0.8).result.sweeps > 2 * 14


def test_the_best_value_is_the_slopes_zero_and_clings_to_a_neighbour():
    assert "exactly at the left neighbour" in lesson("one-coordinate").caption()
    assert [lesson("one-coordinate", y=y).result.best for y in (2, 3.3)] == [1.5, 1.5]
    result = lesson("one-coordinate", y=1).result
    assert result.best == pytest.approx(0.7)
    assert np.interp(result.best, result.edges[2:4], [result.starts[2], result.ends[2]]) == pytest.approx(0)


def test_only_the_smoothing_cycle_succeeds_and_only_with_a_small_step():
    state = lesson("three-cycles")
    descent, fusion, smoothing = state.frame.distances
    assert descent > fusion > 0.1 > 1e-9 > smoothing
    assert np.ptp(state.frame.content[1].beta[3:6]) == 0  # three equal neighbours that no pair can move
    assert lesson("three-cycles", delta=state.lam2).frame.distances[2] > 0.1
    assert lesson("three-cycles", step=3).player.position == 3


def test_lam1_is_free_only_without_a_design_matrix():
    plain, mixed = lesson("free-lambda1").result
    assert plain.difference < 1e-9
    assert mixed.difference > 0.5
    assert mixed.excess > 0.01
    assert lesson("free-lambda1", blur=0).result[1].difference < 1e-9


def test_the_genomes_calls():
    result = lesson("copy-number").result
    assert (result.gains, result.losses) == (["10", "X"], ["11"])
    unpooled = lesson("copy-number", lam2=0).result
    assert len({*unpooled.gains, *unpooled.losses}) > 18


@pytest.mark.parametrize("example", ["plus", "blocks", "camera"])
def test_the_fused_lasso_halves_the_lassos_error(example):
    result = lesson("two-dimensions", example=example).result
    assert result.error(result.fused) < result.error(result.lasso) / 2
    assert result.error(result.lasso) > result.error(result.picture.y) / 2
    if example == "camera":
        darker = lesson("two-dimensions", example=example, lam1=0.5).result
        assert darker.error(darker.fused) > result.error(result.fused)


def test_the_group_splits():
    for lam2, apart in (0.5, False), (2, True), (3.9, False):
        result = lesson("groups-split", lam2=lam2).result
        merged, exact = (end.beta for end in result.ends)
        assert merged[1, 1] == merged[1, 2]
        assert (exact[1, 1] > exact[1, 2], result.excess > 1e-9) == (apart, apart)
        np.testing.assert_allclose(
            exact, solvers.fused_lasso([[10, 11, 1], [12, 7, 8]], 0, lam2, tol=1e-12).beta
        )


def test_the_medians_stall_from_zero_and_from_most_starts():
    terrain, _ = lesson("lad-stalls").result
    assert (terrain.reached, terrain.least) == pytest.approx((2, 0.2))
    starts = itertools.product(np.linspace(*lad_stalls.WINDOW, 4) + 0.1, repeat=2)
    assert sum(lad_stalls.LadStalls.solve(a, b, 0.1)[0].stuck for a, b in starts) >= 14


def test_correlation_costs_sweeps():
    low, high = (race.trial(50, 60, rho, lambda _: None).sweeps for rho in (0, 0.9))
    assert high > 3 * low


def test_a_race_runs_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(race, "BASE", {"size": 30, "columns": 10, "rho": 0.5})
    state = lesson("race")
    state.begin()
    state.dispatcher.settle(120)
    assert (len(state.result.trials), state.result.progress, state.result.running) == (6, 1, False)
    monkeypatch.undo()
    state.begin()
    state.dispatcher.settle(120, until=lambda: state.result.running)
    state.cancel()
    assert state.dispatcher.settle(120)
    assert len(state.result.trials) < 6
    assert not state.result.running
