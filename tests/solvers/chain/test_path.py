from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from solvers import fused_lasso, fusion_path
from solvers.chain.read_off import BLOCK
from tests.solvers.chain.signals import KINDS, is_optimal, problem

NAN, INF = np.nan, np.inf


def exact_fusion_times(y):
    """Follow the path of whole numbers in rational arithmetic, from one meeting to the next."""
    y = [int(value) for value in y]
    signs = [0, *np.sign(np.diff(y)).tolist(), 0]
    cuts, times, now = list(range(len(y) + 1)), [None] * (len(y) - 1), Fraction(0)
    while len(cuts) > 2:
        lines = [
            (Fraction(sum(y[a:b]), b - a), Fraction(signs[b] - signs[a], b - a)) for a, b in pairwise(cuts)
        ]
        gaps = {
            cut: (q[0] - p[0], q[1] - p[1]) for cut, (p, q) in zip(cuts[1:-1], pairwise(lines), strict=True)
        }
        met = [cut for cut, (gap, slope) in gaps.items() if gap + now * slope == 0]
        for cut in met:
            times[cut - 1] = float(now)
            cuts.remove(cut)
        if not met:
            now = min(-gap / slope for gap, slope in gaps.values() if slope)
    return times


@pytest.mark.parametrize("kind", ["counts", "lattice walk", "zigzag", "rounded sine"])
def test_simultaneous_fusions_match_rational_arithmetic(kind):
    for seed, n in enumerate([*range(1, 50), 1200]):
        y, _ = problem(kind, 8 * seed, n)
        assert fusion_path(y).fusion_times.tolist() == exact_fusion_times(y), (seed, n)


def test_groups_that_come_to_rest_together_are_fused():
    # The 2 and the 0 meet at 1, just where both their neighbours are standing still.
    path = fusion_path([-9, 1, 2, 0, 1, 9])
    assert path.fusion_times[1:4].tolist() == [0.5, 0.5, 0.5]
    assert path.at(0, 0.5).n_groups == 3


@pytest.mark.parametrize("kind", KINDS)
def test_at_and_around_each_fusion(kind):
    for seed in range(8):
        y, options = problem(kind, seed, 25)
        path = fusion_path(y, **options)
        for time in np.unique(path.events.lam2[path.events.lam2 > 0]):
            for lam2 in (np.nextafter(time, 0), time, np.nextafter(time, INF)):
                for fit in (path.at(0, lam2), fused_lasso(y, 0, lam2, **options)):
                    assert is_optimal(fit.beta, y, lam2, **options)
                    assert fit.gap < 1e-12


@pytest.mark.parametrize("kind", ["counts", "lattice walk"])
def test_both_solvers_count_the_same_groups_at_a_fusion(kind):
    y, _ = problem(kind, 0, 2000)
    path = fusion_path(y)
    for lam2 in np.unique(path.fusion_times):
        groups = 1 + np.count_nonzero(path.fusion_times > lam2)
        assert path.at(0, lam2).n_groups == fused_lasso(y, 0, lam2).n_groups == groups


@pytest.mark.parametrize("kind", KINDS)
def test_two_threads_read_the_same_fit_as_one(kind, monkeypatch):
    for seed in range(8):
        y, options = problem(kind, seed, 20)
        path = fusion_path(y, **options)
        penalties = np.r_[path.events.lam2, np.nextafter(path.events.lam2, 0)]
        alone = [path.at(0, lam2).beta for lam2 in penalties]
        with monkeypatch.context() as patch:
            patch.setattr("solvers.chain.read_off.TWO_THREADS_FROM", 1)
            assert_array_equal([path.at(0, lam2).beta for lam2 in penalties], alone)


@pytest.mark.parametrize("kind", KINDS)
def test_a_fit_of_many_blocks(kind, monkeypatch):
    # The second thread's blocks start elsewhere, so a group is read now in a block and now on its own.
    for seed in range(8):
        y, options = problem(kind, seed, 7 * BLOCK + seed)
        path = fusion_path(y, **options)
        times = np.quantile(path.events.lam2, [0, 0.02, 0.3, 0.7, 0.87, 0.99], method="lower")
        for lam2 in np.r_[times, np.nextafter(times, 0), 1e-7]:
            beta = path.at(0, lam2).beta
            assert is_optimal(beta, y, lam2, **options), (seed, lam2)
            with monkeypatch.context() as patch:
                patch.setattr("solvers.chain.read_off.TWO_THREADS_FROM", 1)
                assert_array_equal(path.at(0, lam2).beta, beta)


def test_groups_that_have_all_but_met_count_as_one():
    y, _ = problem("counts", 0, 4 * BLOCK)
    path = fusion_path(y)
    for lam2 in (0.25, 0.5, 1):
        assert path.at(0, np.nextafter(lam2, 0)).n_groups == path.at(0, lam2).n_groups


def test_what_a_path_shows():
    path = fusion_path([1, 1, NAN, 4, 9, 5], weights=[1, 1, NAN, 2, 3, 3], breaks=[4])
    assert path.observed.tolist() == [0, 1, 3, 4, 5]
    assert path.fusion_times.tolist() == [0, 3, INF, 6]
    assert (path.signs.tolist(), path.signs.dtype) == ([0, 1, 0, -1], np.int8)
    assert path.weights.tolist() == [1, 1, 1, 2, 3, 3]
    assert path.lam2_max == 6
    events = {name: array.tolist() for name, array in vars(path.events).items()}
    assert events == {
        "lam2": [0, 3, 6],
        "edge": [0, 1, 4],
        "left_size": [1, 2, 1],
        "right_size": [1, 1, 1],
        "value": [1, 2.5, 7],
        "start": [0, 0, 4],
        "stop": [2, 4, 6],
    }
    arrays = path.y, path.weights, path.observed, path.fusion_times, path.signs, *vars(path.events).values()
    assert not any(array.flags.writeable for array in arrays)


def test_one_point_has_no_events():
    path = fusion_path([NAN, 3])
    assert (len(path.events), path.lam2_max, path.weights, path.fusion_times.size) == (0, 0, None, 0)
    assert path.lam2_for_segments(1) == path.lam2_for_bound(0) == 0


@pytest.mark.parametrize("kind", KINDS)
def test_events_describe_the_fit(kind):
    for seed in range(8):
        y, options = problem(kind, seed, 30)
        path = fusion_path(y, **options)
        events, seen = path.events, ~np.isnan(y)
        assert_array_equal(events.lam2, np.sort(path.fusion_times[path.fusion_times < INF]))
        for lam2, edge, left, right, value, start, stop in zip(*vars(events).values(), strict=True):
            assert (seen[start : edge + 1].sum(), seen[edge + 1 : stop].sum()) == (left, right)
            beta = fused_lasso(y, 0, lam2, **options).beta
            assert_allclose(beta[start:stop][seen[start:stop]], value, atol=1e-11)


@pytest.mark.parametrize("kind", ["steps", "counts"])
def test_lam2_for_segments(kind):
    path = fusion_path(problem(kind, 4, 60)[0], breaks=[20, 40])
    for k in range(3, 62):
        lam2 = path.lam2_for_segments(k)
        assert path.at(0, lam2).n_groups <= k
        assert lam2 == 0 or path.at(0, lam2 * (1 - 1e-9)).n_groups > k
    with pytest.raises(ValueError, match="k must be at least 3, the number of unlinked chains"):
        path.lam2_for_segments(2)


@pytest.mark.parametrize("lam1", [0, 0.7, 3])
@pytest.mark.parametrize("kind", ["steps", "counts", "noise"])
def test_lam2_for_bound(kind, lam1):
    for seed in range(8):
        y, options = problem(kind, seed, 80)
        path = fusion_path(y, **options)
        most = path.at(lam1, 0).s2
        assert path.lam2_for_bound(most, lam1) == path.lam2_for_bound(most + 1, lam1) == 0
        for s2 in most * np.array([0, 0.01, 0.3, 0.99]) if most else ():
            lam2 = path.lam2_for_bound(s2, lam1)
            assert path.at(lam1, lam2).s2 == pytest.approx(s2, abs=1e-11)
            assert path.at(lam1, lam2 * (1 - 1e-7)).s2 > s2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fusion_path([[1, 2]]), "y must have 1 axis"),
        (lambda: fusion_path([]), "y is empty"),
        (lambda: fusion_path([1, INF]), "y is infinite at index 1"),
        (lambda: fusion_path([1, 2]).at(-1, 1), "lam1"),
        (lambda: fusion_path([1, 2]).at(0, INF), "lam2"),
        (lambda: fusion_path([1, 2]).lam2_for_segments(1.5), "k must be a whole number"),
        (lambda: fusion_path([1, 2]).lam2_for_bound(-1), "s2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
