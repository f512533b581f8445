import numpy as np
import pytest

import solvers
from explorer.analysis.penalties import PENALTIES
from explorer.examples.tables import TABLES, diabetes, simulation
from explorer.pages.regression.state import RegressionState
from explorer.plots.coefficient_plot import drawn_columns
from explorer.runtime.dispatcher import Dispatcher


def settle(state):
    assert state.dispatcher.settle(240)
    return state


def opened(**fields):
    state = RegressionState(Dispatcher())
    state.read_url({name: str(value) for name, value in fields.items()})
    state.start()
    return settle(state)


def assert_certified(state):
    assert (state.failure, state.up_to_date) == ("", True)
    assert state.summary.gap <= 1e-6
    assert state.summary.fit.beta.any()
    assert state.validation.lam_1se >= state.validation.lam_min


@pytest.mark.parametrize("example", TABLES)
def test_every_example_opens_fitted(example):
    state = opened(example=example)
    assert_certified(state)
    assert state.lam1 == TABLES[example].settings["lam1"]


@pytest.mark.parametrize("penalty", list(PENALTIES)[1:])
def test_a_new_penalty_keeps_the_share_of_lam_max(penalty):
    state = opened()
    share = state.lam1 / state.model_path.lam_max
    state.penalty = penalty
    assert_certified(settle(state))
    assert state.lam1 / state.model_path.lam_max == pytest.approx(share, rel=0.005)


def test_the_group_lasso_says_when_it_is_only_the_lasso():
    state = opened(penalty="group")
    assert "group of its own" in state.notes["groups"]
    state.penalty = "lasso"
    assert "groups" not in settle(state).notes


def test_a_link_keeps_its_own_lam():
    state = opened(penalty="garotte", lam1=88, ridge=3)
    assert (state.summary.lam, state.summary.model.penalty) == (88, "garotte")
    assert "ridge" not in state.write_url()


def test_the_second_parameter_recomputes_and_the_rival_follows():
    state = opened(penalty="elastic-net", lam1=50, compare="lad")
    for ridge in 1, 2, 3:
        state.ridge = ridge
    table = diabetes()
    exact = solvers.regression_path(table.X, table.y, solvers.ElasticNet(3), [50], tol=1e-12)
    assert settle(state).summary.objective == pytest.approx(exact.objectives[0], rel=1e-6)
    assert state.rival_fit.lam / state.rival.lam_max == pytest.approx(50 / state.model_path.lam_max)


def test_a_refused_garotte_says_why_and_the_page_goes_on():
    state = opened(example="simulation", columns=200, penalty="garotte")
    assert "no unique least-squares fit" in state.failure
    state.param.update(penalty="lasso", compare="garotte")
    assert_certified(settle(state))
    assert "no unique least-squares fit" in state.notes["compare"]


@pytest.mark.parametrize("penalty", ["lasso", "group", "fused"])
def test_the_player_ends_near_the_optimum(penalty):
    frame = opened(penalty=penalty, lam1=88, mode="cycle", step=10**6).playback.player.frame
    iterate = frame.content.drawing
    assert frame.last
    assert frame.distances[0] < 1e-3
    assert frame.content.objective >= frame.content.optimum * (1 - 1e-12)
    np.testing.assert_array_equal(iterate.trail[-1, 1:], iterate.beta[iterate.followed])


def test_the_simulation_has_the_papers_correlation_and_noise():
    table = simulation(0, 20_000, 30, 0.5)
    assert np.corrcoef(table.X.T)[np.triu_indices(30, 1)].mean() == pytest.approx(0.5, abs=0.02)
    beta = np.linalg.lstsq(table.X, table.y)[0]
    assert beta[:3] == pytest.approx([-1, np.exp(-0.1), -np.exp(-0.2)], abs=0.03)
    assert (table.X @ beta).std() / (table.y - table.X @ beta).std() == pytest.approx(3, rel=0.03)


def test_of_many_columns_the_active_ones_and_their_neighbours_are_drawn():
    sizes = np.zeros(20_000)
    sizes[[0, 500]] = 1
    assert drawn_columns(sizes).tolist() == [0, 1, 499, 500, 501, 19_999]


def test_columns_enter_at_their_own_lam_and_keep_their_colours():
    state = opened()
    assert state.knots.lam[:2] == pytest.approx([949.4, 889.3], abs=0.05)
    colours = state.colours
    state.penalty = "berhu"
    assert settle(state).knots.column[:2].tolist() == [2, 8]
    assert state.colours == colours
