"""The pages without a browser."""

import numpy as np
import pytest

import solvers
from explorer.app import PAGES, Explorer
from explorer.examples.images import IMAGES
from explorer.examples.signals import SIGNALS
from explorer.runtime import url
from explorer.runtime.dispatcher import Dispatcher


def opened(page, query=""):
    state = PAGES[page].state(Dispatcher())
    state.read_url(url.split(query))
    state.start()
    return certified(state)


def certified(state):
    def done():
        return bool(state.failure) or (
            state.summary is not None and state.up_to_date and not state.summary.preview
        )

    assert state.dispatcher.settle(300, until=done)
    assert state.failure == ""
    return state


@pytest.mark.parametrize(
    ("page", "example"), [("signal", key) for key in SIGNALS] + [("image", key) for key in IMAGES]
)
def test_every_example_opens_certified_with_its_penalties_on_the_sliders(page, example):
    state = opened(page, f"example={example}")
    state.stop()
    assert state.notes == {}
    assert state.summary.gap <= 1e-6
    assert (state.summary.groups or state.summary.pieces) > 1
    scale = state.scale if state.summary.pieces else state.data.lam2_scale
    assert scale.low < state.lam2 < scale.high
    assert state.lam1 < state.data.lam1_scale.high


@pytest.mark.parametrize(
    "query", ["size=1", "size=2", "size=3&noise=0", "noise=0", "lam2=1e300", "zoom=1e9,2e9"]
)
def test_degenerate_signals_draw(query):
    explorer = Explorer(url.split(f"example=figure5&lam1=0&{query}"))
    state = certified(explorer.view.state)
    assert explorer.dispatcher.settle(60)
    assert (state.failure, state.notes) == ("", {})
    assert state.region.tree.branches


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ("lam1=abc", "a number"),
        ("lam1=nan", "finite"),
        ("lam1=-1", "at least 0"),
        ("seed=1.5", "whole number"),
        ("size=1e12", "at most 10,000,000"),
        ("zoom=5,1", "low to high"),
        ("zoom=5", "2 numbers"),
        ("colour=red", "no such setting"),
    ],
)
def test_a_bad_field_gets_a_note_and_the_others_apply(field, cause):
    state = opened("signal", f"{field}&lam2=0.75&example=ramp&noise=0.2")
    assert (state.source.example, state.noise, state.lam2) == ("ramp", 0.2, 0.75)
    [note] = state.notes.values()
    assert cause in note
    assert field.partition("=")[0] in note


def test_an_unknown_page_or_example_falls_back_with_a_note():
    state = Explorer({"page": "nowhere", "example": "nothing", "lam2": "2"}).view.state
    assert (state.source.example, state.lam2) == ("coriell", 2)
    assert set(state.notes) == {"page", "example"}


def test_the_url_round_trips_every_digit():
    state = opened("signal", "example=figure5&seed=7&size=50&zoom=3,20.5")
    state.go_to_event(30)
    assert opened("signal", url.join(state.write_url())).write_url() == state.write_url()


def test_lam1_on_an_off_centre_signal_warns():
    state = opened("signal", "example=nile&lam1=10")
    assert "median is far from 0" in state.notes["centre"]
    state.lam1 = 0
    assert state.notes == {}


def test_an_image_ends_on_the_last_of_many_requests_for_the_latest_data():
    state = opened("image", "example=blocks&size=96")
    for lam2 in np.geomspace(0.1, 30, 60):
        state.lam2 = float(lam2)
    state.param.update(seed=5, lam1=0.3)
    certified(state).stop()
    exact = solvers.fused_lasso(IMAGES["blocks"].make(seed=5, size=96, noise=1.5).y, 0.3, 30, tol=1e-9)
    assert state.summary.objective == pytest.approx(exact.objective, rel=1e-6)


def test_a_move_between_cached_fits_is_previewed_from_them():
    state = opened("image", "example=blocks&size=64&lam1=0")
    assert state.dispatcher.settle(300)
    low, high = sorted(state.points)[5:7]
    frames = []
    state.param.watch(lambda event: frames.append(event.new.columns), "shown")
    state.lam2 = 0.6 * low + 0.4 * high
    assert state.dispatcher.settle(300)
    below, exact, above = (
        solvers.fused_lasso(state.data.picture.y, 0, lam2).beta for lam2 in (low, state.lam2, high)
    )
    first, last = frames[0], frames[-1]
    assert (first["preview"], last["preview"], first["lam2"]) == ([True], [False], [state.lam2])
    np.testing.assert_allclose(first["image"][0], 0.6 * below + 0.4 * above, atol=5e-3)
    np.testing.assert_allclose(last["image"][0], exact, atol=5e-3)
    errors = [np.linalg.norm(guess - exact) for guess in (first["image"][0], below, above)]
    assert errors[0] < min(errors[1:]) / 2


def test_leaving_a_page_ends_its_work():
    explorer = Explorer({"page": "image", "seed": "91"})
    left = explorer.view.state
    explorer.open({"page": "signal"})
    assert explorer.dispatcher.settle(300)
    assert len(left.points or {}) <= 1
