"""The pruned search against a plain one that tries every last segment."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from solvers.changes.partition import Blocks
from solvers.changes.polish import polish
from solvers.changes.series import Series


def error(series, start, stop):
    values, weights = series.values[start:stop], series.weights[start:stop]
    return weights @ (values - np.average(values, weights=weights)) ** 2


def total_error(series, cuts):
    return sum(error(series, *pair) for pair in pairwise(cuts))


def allowed(series, start, stop, min_size):
    crosses = np.any((series.bounds > start) & (series.bounds < stop))
    whole_chain = start in series.bounds and stop in series.bounds
    return not crosses and (stop - start >= min_size or whole_chain)


def least_errors(series, candidates, min_size):
    """{number of segments: the least squared error}."""

    @cache
    def up_to(stop):
        best = {0: 0.0} if stop == 0 else {}
        for start in candidates[candidates < stop]:
            if allowed(series, start, stop, min_size):
                last = error(series, start, stop)
                for count, cost in up_to(start).items():
                    best[count + 1] = min(best.get(count + 1, np.inf), cost + last)
        return best

    return up_to(candidates[-1])


@pytest.mark.parametrize("seed", range(60))
def test_both_searches_reach_the_optimum(seed):
    rng = np.random.default_rng(seed)
    n, min_size = int(rng.integers(2, 36)), int(rng.choice([1, 1, 2, 3, 7]))
    values = rng.integers(0, 3, n).astype(float) if seed % 3 == 0 else rng.normal(size=n).cumsum()
    bounds = np.union1d(rng.integers(0, n, seed % 4), [0, n])
    series = Series(values, rng.uniform(0.2, 3, n) if seed % 2 else np.ones(n), bounds)
    candidates = np.union1d(bounds, np.flatnonzero(rng.random(n) < 0.8))
    blocks, least = Blocks(series, candidates), least_errors(series, candidates, min_size)
    for count, cost in least.items():
        cuts = blocks.with_count(count, min_size)
        assert cuts.size == count + 1
        assert all(allowed(series, *pair, min_size) for pair in pairwise(cuts))
        assert total_error(series, cuts) == pytest.approx(cost, abs=1e-9)
    for price in (0.0, 0.3, 2.0, 10.0):
        cuts = blocks.at_price(price, min_size)
        assert all(allowed(series, *pair, min_size) for pair in pairwise(cuts))
        best = min(cost + price * count for count, cost in least.items())
        assert total_error(series, cuts) + price * (cuts.size - 1) == pytest.approx(best, abs=1e-9)


def test_a_slope_with_many_live_starts_is_cut_evenly():
    series = Series(np.arange(900.0), np.ones(900), np.array([0, 900]))
    assert Blocks(series, np.arange(901)).with_count(3, 1).tolist() == [0, 300, 600, 900]


def test_polish_finds_the_best_edge_that_min_size_allows():
    rng = np.random.default_rng(0)
    for min_size in (1, 4, 10):
        series = Series(rng.normal(size=30), rng.uniform(0.2, 3, 30), np.array([0, 30]))
        best = min(range(min_size, 31 - min_size), key=lambda cut: total_error(series, [0, cut, 30]))
        assert polish(series, np.array([0, 15, 30]), min_size).tolist() == [0, best, 30]
