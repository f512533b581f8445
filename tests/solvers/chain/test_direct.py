"""The two halves of the direct solve, each on its own."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from solvers import fused_lasso, fusion_path
from solvers.chain import Chain, direct
from solvers.chain.scan import READS_PER_POINT, scan
from solvers.chain.screen import screen
from solvers.chain.taut_string import taut_string
from tests.solvers.chain.signals import KINDS, is_optimal, problem


@pytest.mark.parametrize("n", [10_000, 300_000])
def test_the_scan_gives_up_on_its_worst_case(n):
    # Unchecked, it would read about n / 5 points for each point of this ramp.
    y, lam2 = np.linspace(0, 1, n), n / 100
    reached, _, reads = scan(Chain.checked(y, None, None).values, None, lam2, 0, n, np.empty(n))
    assert reached < n
    assert reads <= (READS_PER_POINT + 2) * n
    assert is_optimal(fused_lasso(y, 0, lam2).beta, y, lam2)


@pytest.mark.parametrize("lam2", [0.1, 1.0, 10.0])
def test_the_scan_finishes_noisy_steps(lam2):
    y, _ = problem("steps", 0, 20_000)
    reached, _, reads = scan(Chain.checked(y, None, None).values, None, lam2, 0, y.size, np.empty(y.size))
    assert reached == y.size
    assert reads < 3 * y.size


@pytest.mark.parametrize("kind", KINDS)
def test_the_taut_string_alone_is_optimal(kind):
    for seed in (0, 1, 8, 9):
        for n in (1, 2, 3, 9, 1000):
            y, options = problem(kind, seed, n)
            chain, levels = Chain.checked(y, options.get("weights"), None), np.empty(n)
            for lam2 in (1e-3, 0.5, 1, 20, 1e4):
                taut_string(chain.values, chain.weights, chain.kernel_lam2(lam2), 0, n, 0.0, levels)
                assert is_optimal(levels, y, lam2, **options), (seed, n, lam2)


def screened(y, lam2):
    """The edges that one call marks."""
    fused = np.zeros(y.size, np.int8)
    screen(Chain.checked(y, None, None).values, lam2, 0, 0, y.size, fused)
    return fused[:-1] != 0


@pytest.mark.parametrize("kind", KINDS)
def test_the_screen_marks_only_fused_edges(kind):
    for seed, n in enumerate([1, 15, 16, 17, *[250] * 20]):
        y, _ = problem(kind, 8 * seed, n)
        times = fusion_path(y).fusion_times
        for lam2 in (1e-3, 0.3, 1.0, 2.0, 5.0, 20.0, 1e4):
            assert np.all(times[screened(y, lam2)] <= lam2 * (1 + 1e-12)), (seed, lam2)


def test_the_screen_marks_most_edges_of_noise():
    assert screened(problem("noise", 0, 250)[0], 100.0).mean() > 0.7


@pytest.mark.parametrize("kind", KINDS)
def test_the_taut_string_takes_over_at_any_jump(kind):
    for seed in (0, 1):
        y, options = problem(kind, seed, 6000)
        chain, path = Chain.checked(y, options.get("weights"), None), fusion_path(y, **options)
        for lam2 in (0.7, 30.1, 1000.1):
            beta = path.at(0, lam2).beta
            jumps = np.flatnonzero(np.diff(beta)) + 1
            for start in jumps[:: jumps.size // 4 + 1]:
                levels = np.where(np.arange(y.size) < start, beta, np.nan)
                entry = np.sign(beta[start] - beta[start - 1])
                taut_string(
                    chain.values, chain.weights, chain.kernel_lam2(lam2), start, y.size, entry, levels
                )
                assert is_optimal(levels, y, lam2, **options), (seed, lam2, start)


@pytest.mark.parametrize("spread", [1e5, 1e8, 1e20, 1e49])
def test_light_points_among_very_heavy_ones(spread):
    # Optimality is checked in rational arithmetic: any slack would swallow the light points.
    rng = np.random.default_rng(0)
    for lam2 in spread ** np.linspace(-1, 0.5, 12):
        y, weights = rng.normal(size=60), rng.choice([1 / spread, spread], 60)
        beta = fused_lasso(y, 0, lam2, weights=weights).beta
        signs = [0, *np.sign(np.diff(beta)).astype(int).tolist(), 0]
        for a, b in pairwise([0, *np.flatnonzero(np.diff(beta)) + 1, 60]):
            mass = np.cumsum([Fraction(w) for w in weights[a:b]])
            total = np.cumsum([Fraction(weights[i]) * Fraction(y[i]) for i in range(a, b)])
            level = (total[-1] + Fraction(lam2) * (signs[b] - signs[a])) / mass[-1]
            assert beta[a] == pytest.approx(float(level), abs=1e-12)
            assert np.abs(signs[a] + (level * mass - total) / Fraction(lam2)).max() <= 1 + 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_two_threads_give_the_fit_of_one(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    y = rng.integers(-4, 5, 120) if seed % 2 else rng.normal(0, 2, 120)
    lam2 = rng.choice([0.01, 0.25, 0.5])
    weights = rng.uniform(0.5, 2, y.size) if seed % 3 else None
    breaks = rng.integers(58, 68, seed % 4)
    chain = Chain.checked(np.asarray(y, float), weights, breaks)
    assert direct._certain_jumps(chain, chain.kernel_lam2(lam2)).size >= 3
    alone = fused_lasso(y, 0, lam2, weights=weights, breaks=breaks)
    monkeypatch.setattr(direct, "TWO_THREADS_FROM", 0)
    halved = fused_lasso(y, 0, lam2, weights=weights, breaks=breaks)
    np.testing.assert_allclose(halved.beta, alone.beta, rtol=0, atol=1e-13)
    np.testing.assert_array_equal(halved.groups, alone.groups)
    assert halved.gap < 1e-12
