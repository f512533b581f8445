import itertools
import threading

import numpy as np
import pytest

import solvers
from explorer.examples.graphs import roads
from explorer.pages.graph.state import GraphState
from explorer.pages.image.cycle_input import mosaic
from explorer.pages.image.state import ImageState
from explorer.pages.signal.state import SignalState
from explorer.runtime import frame_buffer
from explorer.runtime import player as player_module
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.frame_buffer import Frame
from explorer.runtime.player import Player
from explorer.runtime.state import State


def settle(state):
    assert state.dispatcher.settle(120)
    assert state.failure == ""
    return state


def counting(last=None, size=0):
    def frames():
        for i in itertools.count():
            yield Frame((i, np.zeros(size)), "descent", (1 / (i + 1),), (f"move {i}",), last=i == last)

    return frames


@pytest.fixture
def player():
    return Player(State(Dispatcher()))


def watching(kind, **fields):
    state = kind(Dispatcher())
    state.read_url({"mode": "cycle", **{name: str(value) for name, value in fields.items()}})
    state.start()
    return settle(state)


def test_a_state_shows_while_the_solver_still_runs(player):
    release = threading.Event()

    def frames():
        yield Frame("first", "start", (1,))
        release.wait()
        yield Frame("second", "done", (0,), last=True)

    player.load(frames)
    assert player._state.dispatcher.settle(60, until=lambda: player.frame is not None)
    assert (player.frame.content, player.finished) == ("first", False)
    player.tick(1)
    release.set()
    settle(player._state)
    assert (player.frame.content, player.finished, player.playing) == ("second", True, False)


def test_history_is_bounded_and_a_jump_before_it_replays(player, monkeypatch):
    monkeypatch.setattr(frame_buffer, "MOST_BYTES", 100_000)
    monkeypatch.setattr(player_module, "MOST_CURVE_POINTS", 50)
    player.load(counting(size=1000))
    settle(player._state)
    assert 5 < player.count < 15  # an endless solver is not run ahead of the viewer
    for position in 500, 499, 3, 1000:
        player.seek(position)
        settle(player._state)
        assert player.frame.content[0] == player.position == player._state.step == position
        assert player.log[-1] == [f"{position:,}", f"move {position}"]
        assert player._buffer.nbytes < 110_000
        assert len(player.curve) <= 50


def test_steps_stop_at_both_ends_and_play_starts_again(player):
    player.load(counting(last=2))
    settle(player._state)
    visited = []
    for change in -1, 1, 1, 1, -1, 1:
        player.step(change)
        visited.append(player.position)
    assert visited == [0, 1, 2, 2, 1, 2]
    player.toggle()
    assert (player.position, player.playing, player._state.step) == (0, True, None)


def test_a_failing_solver_is_reported(player):
    def frames():
        raise ValueError("no such data")
        yield

    player.load(frames)
    player._state.dispatcher.settle(60)
    assert player._state.failure == "no such data"


def test_new_data_and_leaving_cancel_the_run():
    state = watching(SignalState, example="figure5", grain="move", step=5)
    assert (state.playback.player.position, state.playback.player.playing) == (5, False)
    state.source.example = "nile"
    assert state.playback.player.frame is None
    assert settle(state).playback.player.frame.content.drawing.beta.size == 100
    state.playback.player.seek(10**9)
    state.stop()
    assert settle(state).playback.player.count == 0


def test_the_cycle_ends_at_the_fit_of_a_genome():
    state = watching(SignalState, step=10**6)
    frame = state.playback.player.frame
    assert frame.last
    assert max(frame.distances) < 1e-12
    exact = state.data.path.at(state.lam1, state.lam2)
    np.testing.assert_allclose(frame.content.drawing.beta, exact.beta, atol=1e-8)


def test_the_distance_at_the_sliders_penalty_is_the_objective_there():
    state = watching(GraphState, example="village", step=30)
    network, beta = state.data.network, state.playback.player.frame.content.drawing.beta
    jumps = sum(abs(beta[i] - beta[j]) for i, j in network.edges)
    optimum = solvers.fused_lasso_graph(network.y, network.edges, 0, 0.5).objective
    assert state.playback.player.frame.content.lam2 < 0.5
    assert state.playback.player.frame.distances[1] == pytest.approx(
        (((network.y - beta) ** 2).sum() / 2 + 0.5 * jumps) / optimum - 1
    )


def test_the_switch_compares_merge_only_with_splitting_at_the_penalty_reached():
    state = watching(ImageState, example="plus", size=24, step=15)
    merged = state.playback.player.frame.content
    state.cycle.split = True
    split = settle(state).playback.player.frame.content
    assert merged.lam2 <= split.lam2 <= merged.lam2 + state.lam2 / 16
    assert merged.drawing.differing > 0 == split.drawing.differing
    *_, end = solvers.smoothing_cycle(state.data.picture.y, state.lam1, merged.lam2, split=True)
    apart = np.abs(merged.drawing.values - end.beta) > 1e-5
    np.testing.assert_array_equal(~np.isnan(merged.drawing.difference), apart)


def test_a_hopeless_step_gets_a_note():
    state = watching(SignalState, delta=1e-12)
    assert "δ is too small" in state.notes["cycle"]


def test_mosaic_colours_follow_a_groups_first_pixel():
    before, after = mosaic(np.array([[0, 1, 2, 2, -1, -1]])), mosaic(np.array([[0, 0, 1, 1, 1, -1]]))
    assert before.tolist() == [[0, 0, after[0, 2], after[0, 2], 0, 0]]
    assert after[0, :5].all()


@pytest.mark.parametrize("size", [4, 5, 16, 300])
def test_road_maps_are_planar_in_size(size):
    for seed in range(5):
        assert 0 < len(roads(seed, size, 1).edges) <= 3 * size - 6
