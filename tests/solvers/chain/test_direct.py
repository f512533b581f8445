"""The two halves of the direct solve, each on its own."""

import numpy as np
import pytest

from solvers import fused_lasso
from solvers.chain import Chain
from solvers.chain.scan import READS_PER_POINT, scan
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
