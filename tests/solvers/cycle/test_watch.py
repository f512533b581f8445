"""Watching a few points of a run."""

from itertools import groupby, pairwise

import numpy as np
import pytest

from solvers import smoothing_cycle
from tests.solvers.cycle.support import random_case
from tests.solvers.cycle.test_stream import MODES


def seen(states, watch):
    """The successive values at `watch`, without repeats."""
    return [values for values, _ in groupby(state.beta.flat[watch].tolist() for state in states)]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", ["chain", "grid", "graph"])
def test_every_change_at_the_watched_points_has_its_event_and_no_other_has_a_state(kind, mode):
    for seed in range(12):
        case = random_case(kind, seed)
        watch = np.flatnonzero(~np.isnan(case.y))[-5:]
        every, few = (list(case.run(grain="move", **mode, **more)) for more in ({}, {"watch": watch}))
        assert seen(few, watch) == seen(every, watch)
        np.testing.assert_array_equal(few[-1].beta, every[-1].beta)
        np.testing.assert_array_equal(few[-1].groups, every[-1].groups)
        totals = [np.sum([state.events.totals for state in run], axis=0).tolist() for run in (few, every)]
        assert totals[0] == totals[1]
        for old, new in pairwise(few):
            kinds = [event.kind for event in new.events]
            assert kinds or new.lam2 > old.lam2 or new.phase == "done"
            lost = len({*old.groups.flat[watch]}) - len({*new.groups.flat[watch]})
            assert (kinds.count("merged"), "split" in kinds) == (max(lost, 0), lost < 0)
            for event in new.events:
                assert {new.blocks.flat[node] for node in (event.node, event.other) if node >= 0} & {
                    *new.blocks.flat[watch]
                }


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"watch": [3]}, "observed, not 3"),
        ({"watch": [1]}, "observed, not 1"),
        ({"watch": [0.5]}, "whole numbers"),
        ({"watch": []}, "at least one"),
        ({"watch": [0], "grain": "step"}, "grain='move'"),
        ({"watch": [0], "X": np.eye(3)}, "with X"),
    ],
)
def test_a_bad_watch_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        smoothing_cycle([0, np.nan, 2], **{"grain": "move", **options})
