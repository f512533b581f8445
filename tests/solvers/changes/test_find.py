"""`find_changes` on signals whose truth is known."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from solvers import find_changes
from tests.solvers.changes.signals import NOISES, autoregressive, f1, score


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def noisy(rng, levels, lengths, sigma=1.0):
    return np.repeat(levels, lengths) + sigma * rng.normal(size=np.repeat(levels, lengths).size)


@pytest.mark.parametrize("noise", NOISES)
def test_accuracy_on_the_standard_signals(noise):
    mean_f1, count_error, false_alarms = score(lambda y: find_changes(y).changes, noise, 40)
    assert mean_f1 >= 0.89
    assert count_error <= 1.1
    assert false_alarms <= 0.05


@pytest.mark.parametrize(
    ("level", "lengths", "sigma"), [(10, [100, 5, 195], 1.0), (-0.62, [1510, 8, 1482], 0.125)]
)
def test_a_short_event_keeps_its_mean(rng, level, lengths, sigma):
    y = noisy(rng, [0, level, 0], lengths, sigma)
    found, (start, stop, _) = find_changes(y), np.cumsum(lengths)
    assert found.changes.tolist() == [start, stop]
    assert found.levels[1] == pytest.approx(y[start:stop].mean())
    assert not found.drifts


@pytest.mark.parametrize("unit", [1, 0.001])
def test_counts_have_noise_that_grows_with_their_level(rng, unit):
    found = find_changes(unit * rng.poisson(np.repeat([0.7, 50, 0.7], 60)))
    assert found.changes.tolist() == [60, 120]
    assert_allclose(found.errors, unit * np.sqrt(np.array([0.7, 50, 0.7]) / 60), rtol=0.3)


def test_a_smoothed_step_is_one_change(rng):
    found = find_changes(np.convolve(noisy(rng, [0, 5], [774, 773]), np.ones(48) / 48, "valid"))
    assert found.changes == pytest.approx([750], abs=5)
    assert not found.drifts


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.poisson(0.05, 500),
        lambda rng: rng.random(500) < 0.5,
        lambda rng: np.round(rng.normal(0, 0.3, 500)),
        lambda rng: rng.normal(size=600) * np.repeat([1, 5, 1], [300, 100, 200]),
        lambda rng: autoregressive(rng, 500, 0.8),
        lambda rng: rng.normal(size=20),
    ],
    ids=["rare counts", "binary", "rounded", "a noisy stretch", "correlated", "short"],
)
def test_noise_alone_seldom_gives_a_change(rng, draw):
    assert np.mean([find_changes(draw(rng)).changes.size > 0 for _ in range(50)]) <= 0.1


def test_many_faint_steps_are_not_taken_for_waves(rng):
    found = [find_changes(noisy(rng, rng.normal(0, 0.8, 40), 60)).changes.size for _ in range(9)]
    assert np.median(found) >= 15


def test_slow_waves_are_not_taken_for_steps(rng):
    waves = 0.3 * np.sin(np.arange(3000) / 25)
    assert sum(find_changes(waves + rng.normal(size=3000)).changes.size > 0 for _ in range(10)) <= 1


def test_drift_is_reported(rng):
    t = np.arange(2000)
    assert find_changes(t / 40 + 3 * np.sin(t / 8) + rng.normal(0, 0.3, t.size)).drifts
    assert find_changes(rng.normal(size=8000).cumsum()).drifts
    assert find_changes(t**2).drifts
    assert not find_changes(noisy(rng, np.arange(15), 10, 0.3)).drifts


def test_outliers_are_listed_and_left_out_of_the_level(rng):
    y = noisy(rng, [0, 5], 100)
    y[[0, 40, 150, 151]] = [-30, 1e9, -20, -20]
    found = find_changes(y)
    assert (found.changes.tolist(), found.outliers.tolist()) == ([100], [0, 40, 150, 151])
    assert_allclose(found.beta[:100], np.delete(y[:100], [0, 40]).mean())
    assert {150, 152} <= set(find_changes(y, sensitivity="high").changes)


@pytest.mark.parametrize("rho", [0, 0.6])
def test_errors_match_the_scatter_of_the_levels(rng, rho):
    fits = [find_changes(np.repeat([0, 9], 400) + autoregressive(rng, 800, rho)) for _ in range(20)]
    assert np.median([found.errors[0] for found in fits]) == pytest.approx(1 / 20, rel=0.1)


def test_weights_are_inverse_variances(rng):
    weights = rng.choice([0.04, 4.0], 600)
    y = np.repeat([0, 2], 300) + rng.normal(size=600) / np.sqrt(weights)
    found = find_changes(y, weights=weights)
    heavy = weights > 1  # the step is 4σ for these, and too faint to place among the others
    assert_array_equal(found.groups[heavy], np.repeat([0, 1], 300)[heavy])
    first = np.setdiff1d(np.arange(found.stops[0]), found.outliers)
    assert found.levels[0] == pytest.approx(np.average(y[first], weights=weights[first]))
    assert found.sigma == pytest.approx(1, rel=0.1)
    assert found.errors[0] == pytest.approx(weights[first].sum() ** -0.5, rel=0.1)


def test_holes_breaks_and_a_missing_chain(rng):
    y = noisy(rng, [0, 9, 0, 30, 9], [50, 50, 20, 1, 50])
    y[[0, 49, 50]] = y[100:120] = np.nan
    given = y.copy()
    found = find_changes(y, breaks=[100, 120, 121])
    assert_array_equal(y, given)
    assert found.changes.tolist() == [51]
    assert (found.starts.tolist(), found.stops.tolist()) == ([1, 51, 120, 121], [49, 100, 121, 171])
    assert found.counts.tolist() == [48, 49, 1, 50]
    assert_array_equal(found.groups < 0, np.isnan(y))
    assert_array_equal(found.beta, np.where(np.isnan(y), np.nan, found.levels[found.groups]))


@pytest.mark.parametrize(("scale", "shift"), [(1e-200, 0), (-1e200, 0), (1, 1e12), (3, -1e9)])
def test_units_do_not_matter(rng, scale, shift):
    y = noisy(rng, [0, 3, 1, 6], 80)
    plain, moved = find_changes(y), find_changes(scale * y + shift)
    assert plain.changes.size == 3
    assert_array_equal(moved.changes, plain.changes)
    assert_allclose(moved.errors, abs(scale) * plain.errors, rtol=1e-3)


def test_noise_whose_square_underflows_is_no_error(rng):
    assert find_changes(np.append(rng.normal(0, 1e-200, 50), np.ones(10))).changes.tolist() == [50]


def test_a_huge_step_hides_no_small_one(rng):
    assert find_changes(noisy(rng, [-6, 0, 1e12, 1e12 + 6], 100)).changes.tolist() == [100, 200, 300]


@pytest.mark.parametrize(
    ("y", "changes"),
    [
        ([7], []),
        ([0.1] * 9, []),
        ([0, 0, 5, 5], [2]),
        (np.repeat([0, 1e-6, 1e6], 20), [20, 40]),
        (np.repeat(np.arange(300) / 10, 10), list(range(10, 3000, 10))),
        (np.repeat([0, 1000, 0, 1], [50, 1, 50, 50]), [101]),
    ],
)
def test_noiseless_steps_are_exact(y, changes):
    found = find_changes(y)
    assert found.changes.tolist() == changes
    assert_array_equal(np.delete(found.beta, found.outliers), np.delete(y, found.outliers))


@pytest.mark.parametrize("n", range(1, 6))
def test_every_tiny_signal_gets_a_consistent_answer(n):
    settings = [{}, {"sensitivity": "high"}, {"min_size": 2}, {"breaks": [n // 2]}, {"n_segments": n}]
    for y, options in product(product([0.0, 1.0, 7.0], repeat=n), settings):
        found = find_changes(y, **options)
        assert found.counts.sum() == n
        assert np.all((min(y) <= found.levels) & (found.levels <= max(y)))
        assert np.all(np.isfinite(found.errors))


def test_sensitivity_orders_the_number_of_changes(rng):
    y = noisy(rng, np.tile([0, 1], 20) * np.linspace(0.3, 2, 40), 60)
    low, normal, high = (find_changes(y, sensitivity=s).changes.size for s in ("low", "normal", "high"))
    assert low < normal < high


@pytest.mark.parametrize("sigma", [0, 1])
def test_min_size_counts_observed_points(rng, sigma):
    y = noisy(rng, [0, 10, 0, 8], [100, 6, 100, 100], sigma)
    y[102] = np.nan
    assert find_changes(y, min_size=5).counts.tolist() == [100, 5, 100, 100]
    assert find_changes(y, min_size=6).counts.min() >= 6
    assert find_changes(y, min_size=10**30).counts.tolist() == [305]


@pytest.mark.parametrize(("segments", "length"), [(5, 40), (5, 8000), (2000, 20)])
def test_n_segments_recovers_the_true_segments(rng, segments, length):
    y = noisy(rng, np.arange(segments) % 2 * 8, length)
    found = find_changes(y, n_segments=segments, breaks=[length])
    assert found.levels.size == segments
    assert f1(np.arange(2, segments) * length, found.changes, 1) == 1


@pytest.mark.parametrize(("count", "min_size"), [(7, 1), (3000, 2), (2000, 3), (1500, 3), (6000, 1)])
def test_any_feasible_n_segments_is_met(rng, count, min_size):
    for y in (np.zeros(6000), rng.normal(size=6000)):
        found = find_changes(y, n_segments=count, min_size=min_size)
        assert found.counts.size == count
        assert found.counts.min() >= min_size


def test_spare_segments_go_to_a_spike():
    assert find_changes([0, 0, 0, 9, 0, 0, 0], n_segments=3).levels.tolist() == [0, 9, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": [[1, 2]]}, "y must have 1 axis"),
        ({"y": [np.nan]}, "all NaN"),
        ({"y": [1, np.inf]}, "infinite at index 1"),
        ({"sensitivity": "medium"}, "sensitivity must be"),
        ({"min_size": 0}, "min_size must be"),
        ({"weights": [1, 1]}, "weights must have"),
        ({"n_segments": 3, "min_size": 2}, "n_segments must be from 1 to 2"),
        ({"n_segments": 1, "breaks": [2]}, "n_segments must be from 2 to 4"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        find_changes(**{"y": [1, 2, 3, 4], **options})


def test_a_plain_step_is_found_in_short_rising_chains():
    assert find_changes([10, 11, 12, 90, 91, 92] * 2, breaks=[6]).changes.tolist() == [3, 9]
