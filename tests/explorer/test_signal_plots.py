import numpy as np
import pytest

from explorer.data import Signal
from explorer.examples.signals import coriell
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.signal.tree import MOST_FUSIONS, grow
from explorer.plots.trace import dots, step_trace

NO_BREAKS = np.zeros(0, int)


@pytest.mark.parametrize("window", [None, (1000.0, 1200.0)])
@pytest.mark.parametrize("weighted", [False, True])
def test_each_branch_is_the_mean_of_its_members_fits(window, weighted):
    genome = coriell("Coriell.05296")
    weights = np.random.default_rng(0).uniform(0.5, 2, genome.y.size) if weighted else np.ones(genome.y.size)
    prepared = PreparedSignal.of(
        Signal(genome.x, genome.y, breaks=genome.breaks, weights=weights if weighted else None)
    )
    tree = grow(prepared, window)
    assert tree.shown.size == min(tree.in_region, MOST_FUSIONS)
    for lam2 in 0.0, 0.05, 0.7, 50.0:
        beta = prepared.observed_part(prepared.path.at(0, lam2).beta)
        alive = [branch for branch in tree.branches if branch.birth <= lam2 < branch.death]
        covered = np.zeros(beta.size, int)
        for branch in alive:
            members = slice(branch.start, branch.stop)
            covered[members] += 1
            mean = np.average(beta[members], weights=prepared.observed_part(weights)[members])
            assert branch.mean + branch.slope * lam2 == pytest.approx(mean, abs=1e-12)
        low, high = window or prepared.x_range
        assert (covered[(prepared.x >= low) & (prepared.x <= high)] == 1).all()


def test_steps_meet_halfway_and_lift_the_pen_between_chains():
    trace = step_trace(np.array([0.0, 2, 4, 10]), np.array([1.0, 1, 3, 3]), np.array([3]), 0.5, None)
    np.testing.assert_array_equal(trace["x"], [-0.5, -0.5, 3, 3, 4.5, 4.5, 9.5, 9.5, 10.5, 10.5])
    np.testing.assert_array_equal(trace["y"], [np.nan, 1, 1, 3, 3, np.nan, np.nan, 3, 3, np.nan])


def test_single_point_spikes_survive_reduction_in_their_place():
    rng = np.random.default_rng(1)
    x, y = np.arange(500_000.0), rng.normal(size=500_000)
    spikes = np.r_[0, np.arange(1234, 499_000, 9973), 499_999]
    y[spikes] = rng.choice([-1, 1], spikes.size) * rng.uniform(10, 20, spikes.size)
    kept, trace = dots(x, y, None), step_trace(x, y, NO_BREAKS, 0.5, None)
    assert max(kept.size, trace["x"].size) < 8000
    assert set(spikes) <= set(kept)
    for spike in spikes:
        assert np.abs(trace["x"][trace["y"] == y[spike]] - spike).min() < 500_000 / 1500
