"""What holds from one state to the next, and what a caller may rely on."""

import dataclasses
import tracemalloc
from collections import Counter
from itertools import islice, pairwise

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from solvers import smoothing_cycle
from solvers.cycle.coordinate import minimise
from tests.solvers.cycle.support import last, random_case

MODES = [{}, {"split": True}, {"delta": 0.9}, {"moves": "fusion"}, {"moves": "descent"}]
PHASES = {
    "moved": "descent",
    "tried": "fusion",
    "accepted": "fusion",
    "merged": "smoothing",
    "split": "split",
}


def check_move(old, new):
    """`new` differs from `old` by just what its events say."""
    if new.lam2 == old.lam2:
        assert new.objective <= old.objective + 1e-12 * (1 + old.objective)
    else:
        assert (new.lam2 > old.lam2, new.phase, len(new.events)) == (True, "smoothing", 0)
    counts = new.events.counts
    assert sum(counts.values()) == len(new.events)
    assert len(new.events) <= 1 or new.phase == "split"
    assert new.n_groups == old.n_groups - counts["merged"] + counts["split"] == new.groups.max() + 1
    beta = old.beta.copy()
    for event in new.events:
        assert new.phase == PHASES[event.kind]
        assert old.beta.flat[event.node] == event.before
        labels = {"merged": old.groups, "split": new.groups}.get(event.kind, new.blocks)
        one, other = labels == labels.flat[event.node], labels == labels.flat[event.other]
        if event.kind == "moved":
            assert (event.size, event.other, event.before != event.after) == (one.sum(), -1, True)
            beta[one] = event.after
        elif event.kind in ("tried", "accepted"):
            assert event.size + event.other_size == (one | other).sum()
            assert event.kind == "accepted" or event.before == event.after
            beta[one | other] = event.after
        else:
            assert (event.size, event.other_size, (one & other).any()) == (one.sum(), other.sum(), False)
    assert_array_equal(new.beta, beta)


@pytest.mark.parametrize("kind", ["chain", "grid", "graph"])
@pytest.mark.parametrize("mode", MODES, ids=str)
def test_events_explain_every_move_and_none_raises_the_objective(kind, mode):
    for seed in range(6):
        case = random_case(kind, seed, points=20)
        states = list(case.run(grain="move", **mode))
        assert (states[0].phase, states[-1].phase, states[-1].lam2) == ("start", "done", case.lam2)
        for old, new in pairwise(states):
            check_move(old, new)
            assert new.objective == pytest.approx(case.objective(new.beta, new.lam2), abs=1e-10)
            assert_array_equal(new.groups < 0, np.isnan(case.y))
            observed = new.groups >= 0
            assert len(set(zip(new.groups[observed], new.beta[observed], strict=True))) == new.n_groups


@pytest.mark.parametrize("kind", ["chain", "grid", "graph"])
@pytest.mark.parametrize("mode", MODES, ids=str)
def test_the_grain_changes_nothing(kind, mode):
    for seed in range(4):
        case = random_case(kind, seed, points=60)
        runs = [list(case.run(grain=grain, **mode)) for grain in ("move", "sweep", "step")]
        totals = [sum((Counter(state.events.counts) for state in run), Counter()) for run in runs]
        assert totals[0] == totals[1] == totals[2]
        for run in runs[1:]:
            assert_array_equal(run[-1].beta, runs[0][-1].beta)
            assert_array_equal(run[-1].groups, runs[0][-1].groups)
            assert sum(len(state.events) for state in run) == totals[0]["merged"] + totals[0]["split"]


@pytest.mark.parametrize("split", [False, True])
def test_groups_on_a_chain_never_split(split):
    for seed in range(25):
        for old, new in pairwise(random_case("chain", seed, points=80).run(grain="sweep", split=split)):
            assert len(set(zip(old.groups, new.groups, strict=True))) == len(set(old.groups))


def test_a_tiny_signal_fuses_one_pair_at_a_time():
    states = list(smoothing_cycle(np.random.default_rng(1).normal(size=9), lam2=50))
    assert [state.n_groups for state in states[:9]] == list(range(9, 0, -1))


def test_work_is_done_only_on_demand_and_memory_stays_flat():
    states = smoothing_cycle(np.random.default_rng(0).normal(size=300), delta=1e-12)  # 10¹² steps
    last(islice(states, 20))
    tracemalloc.start()
    try:
        state = last(islice(states, 500))
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert state.lam2 == pytest.approx(519e-12, rel=1e-9, abs=0)
    assert held < 20 * state.nbytes


def test_states_are_immutable_and_the_data_is_copied():
    y = np.array([0.0, 1, 5])
    states = smoothing_cycle(y, lam2=2)
    y[:] = 7
    first, second, *_ = states
    assert (first.beta.tolist(), first.groups.tolist()) == ([0, 1, 5], [0, 1, 2])
    assert list(second.events) == second.events[:] == [second.events[-1]]
    assert second.events[0][:5] == ("merged", 0, 1, 1, 1)
    for array in (second.beta, second.groups, second.blocks, second.events.node, second.events.after):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        second.lam2 = 0


def test_the_one_coordinate_minimiser_zeroes_the_subgradient():
    rng = np.random.default_rng(0)
    for count in rng.integers(0, 30, 300):
        kinks, strengths = rng.integers(-4, 5, count).astype(float), rng.random(count)
        curvature, linear = rng.uniform(0.1, 3), rng.normal(0, 10)
        x = minimise(curvature, linear, kinks.copy(), strengths.copy(), count, float(rng.integers(-5, 6)))
        slope = curvature * x - linear + strengths @ np.sign(x - kinks)
        assert abs(slope) <= strengths[kinks == x].sum() + 1e-12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": []}, "y is empty"),
        ({"y": 3}, "y must have 1, 2 or 3 axes"),
        ({"y": [1, np.inf]}, "y is infinite"),
        ({"y": [[1, 2]], "edges": [(0, 1)]}, "y must have 1 axis when edges"),
        ({"lam1": -1}, "lam1 must"),
        ({"lam2": np.nan}, "lam2 must"),
        ({"delta": 0}, "delta must be above 0"),
        ({"split": "yes"}, "split must"),
        ({"grain": "pixel"}, "grain must be one of"),
        ({"moves": None}, "moves must be one of"),
        ({"edges": [(0, 3)]}, "edges must be indices"),
        ({"edge_weights": [1, -1]}, "edge_weights must be finite"),
        ({"edge_weights": [1]}, "edge_weights must have one entry per edge"),
        ({"weights": [1, 0, 1]}, "weights must be finite and above 0"),
        ({"weights": [1, 1e-200, 1]}, "weights above 0 must lie within"),
        ({"breaks": [3]}, "breaks must be indices"),
        ({"breaks": [1], "edges": [(0, 1)]}, "breaks apply only"),
        ({"start": [0, 0, 0]}, "start is for"),
        ({"moves": "descent", "start": [0]}, "start must have the shape"),
        ({"moves": "descent", "start": [0, np.nan, 0]}, "start must be finite"),
        ({"moves": "fusion", "delta": 1}, "delta is for"),
        ({"moves": "fusion", "split": True}, "split is for"),
    ],
)
def test_bad_input_is_refused_at_the_call(arguments, message):
    with pytest.raises(ValueError, match=message):
        smoothing_cycle(**{"y": [1, 2, 3], **arguments})
