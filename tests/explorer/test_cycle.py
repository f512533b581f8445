"""What the cycle's player shows: the close-up, the count of groups and the tree."""

from itertools import islice, pairwise

import numpy as np
import pytest
from skimage.measure import label

import solvers
from explorer.data import Signal
from explorer.pages.cycle.frames import MOVED, PARTNER, cycle_frames
from explorer.pages.graph.state import GraphState
from explorer.pages.image.cycle_input import image_cycle_input
from explorer.pages.image.state import ImageState
from explorer.pages.image.window import Window
from explorer.pages.signal.cycle_input import signal_cycle_input
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.state import SignalState
from explorer.plots.group_plot import GroupPlot
from explorer.runtime.dispatcher import Dispatcher
from tests.explorer.test_player import settle, watching


def paused(kind, **fields):
    state = watching(kind, **fields)
    state.playback.player.seek(0)
    return settle(state)


def bars(signal, groups):
    plot = GroupPlot("fit", "")
    plot.draw(signal, groups)
    return [len(plot.figure.select_one({"name": f"fit-bars-{mark}"}).data["y"]) for mark in range(3)]


@pytest.mark.parametrize(("kind", "points"), [(SignalState, 12), (ImageState, 16), (GraphState, 10)])
def test_each_page_opens_on_all_three_cycles_in_a_close_up(kind, points):
    state = kind(Dispatcher())
    state.start()
    settle(state)
    frames = list(islice(state.frames()(), 60))  # 15 seconds at the opening speed
    assert {"descent", "fusion", "smoothing"} <= {frame.phase for frame in frames}
    for frame in frames:
        close = frame.content.close_up
        assert close.points.size == points
        assert frame.content.groups == len({*close.groups.labels})
        if frame.phase in ("descent", "fusion"):
            assert close.groups.focus.any()
            assert len(frame.log) == 1
    assert any({MOVED, PARTNER} <= {*frame.content.close_up.groups.focus} for frame in frames)


def test_a_genomes_count_is_that_of_its_steps_and_the_end_changes_nothing():
    state = paused(SignalState, closeup=0)
    prepared, frames = state.data, list(state.frames()())
    for frame in frames:
        chains = np.split(prepared.observed_part(frame.content.drawing.beta), prepared.breaks)
        assert frame.content.groups == sum(1 + np.count_nonzero(np.diff(chain)) for chain in chains)
    assert frames[-1].content.groups == frames[-2].content.groups < 100
    assert frames[-1].log == ("No move lowers the objective: the end",)
    assert bars(prepared.signal, frames[-2].content.drawing) == [frames[-2].content.groups, 0, 0]


def test_an_images_count_is_that_of_its_flat_regions():
    state = paused(ImageState, example="plus", size=16, lam1=0.5, closeup=0)
    for frame in state.frames()():
        values = frame.content.drawing.values
        levels = np.unique(values, return_inverse=True)[1].reshape(values.shape)
        assert frame.content.groups == label(levels, background=-1, connectivity=1).max()


def test_a_zero_in_play_is_drawn_over_its_run():
    state = paused(SignalState, example="typed", values="0.1,-0.1,0.2,5", lam1=0.5, lam2=1)
    frames = list(state.frames()())
    assert frames[0].content.groups == 2
    tried = next(frame for frame in frames if frame.phase == "fusion")
    assert bars(state.data.signal, tried.content.drawing)[1:] == [1, 1]


def test_the_tree_grows_along_the_exact_path_and_forks_where_groups_merge():
    state = paused(SignalState, example="typed", values="0,1,5,6.5,2", lam2=9)
    steps = [frame.content for frame in state.frames()()]
    for old, new in pairwise(steps):
        assert new.tree.lam2[-1] == new.lam2
        assert len(new.tree.forks) - len(old.tree.forks) == old.groups - new.groups
    tree, y = steps[-1].tree, state.data.signal.y
    assert len(tree.forks) == 4
    for lam2, values in zip(tree.lam2, tree.values, strict=True):
        np.testing.assert_allclose(values, solvers.fused_lasso(y, 0, lam2).beta, atol=1e-12)
    for lam2, value in tree.forks:
        assert np.count_nonzero(tree.values[tree.lam2 == lam2] == value) > 1


def test_a_tree_of_many_steps_is_thinned(monkeypatch):
    monkeypatch.setattr("explorer.pages.cycle.tree.MOST_ROWS", 10)
    state = paused(SignalState, example="typed", delta=0.02, grain="step")
    *_, last = state.frames()()
    assert 5 <= last.content.tree.lam2.size <= 10
    assert last.content.tree.lam2[[0, -1]].tolist() == [0, 1]


def test_slowing_down_and_zooming_go_on_from_the_penalty_reached():
    state = watching(SignalState, example="figure5", step=10)
    player = state.playback.player
    reached = player.frame.content.lam2
    assert player.frame.content.close_up is None
    state.cycle.closeup = True
    assert (settle(state).playback.player.frame.content.lam2, player.playing) == (reached, False)
    player.toggle()
    x = state.data.x
    state.zoom = x[500] - 0.1, x[529] + 0.1
    state.zoom = x[100] - 0.1, x[119] + 0.1
    shown = settle(state).playback.player.frame.content
    assert (shown.lam2, shown.close_up.points.tolist()) == (reached, list(range(100, 120)))
    assert (player.playing, state.step) == (True, None)


def test_a_link_restores_the_close_up_and_other_data_forgets_it():
    state = watching(GraphState, closeup=1, at=7, step=20)
    link = {name: state.write_url()[name] for name in ("closeup", "at", "step")}
    assert link == {"closeup": True, "at": 7, "step": 20}
    assert 7 in state.playback.player.frame.content.close_up.points
    state.seed = 1
    assert settle(state).cycle.at is None


@pytest.mark.parametrize("zoom", [None, (-9.0, -5.0), (500.0, 600.0), (20.2, 20.4), (15.0, 35.0)])
@pytest.mark.parametrize("at", [None, 0, 20, 99])
def test_a_close_up_has_only_observed_points_wherever_it_is_asked_for(zoom, at):
    y = np.random.default_rng(0).normal(size=100)
    y[18:30] = np.nan
    signal = Signal(np.arange(100.0), y, breaks=np.array([3, 50, 99]))
    image = image_cycle_input(y.reshape(10, 10), Window(0, 10, 0, 10), zoom and zoom * 2)
    for given in signal_cycle_input(PreparedSignal.of(signal), zoom), image:
        *_, last = cycle_frames(given, 0.1, 0.05, grain="move", watch=given.pick(at))
        assert np.isfinite(last.content.close_up.groups.beta).all()
