from dataclasses import replace

import numpy as np
import pytest

from solvers import fused_lasso
from solvers.chain import Chain
from solvers.chain.certificate import ChainCertificate
from solvers.chain.gap import dual_flows
from tests.solvers.chain.signals import problem


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("scale", [1, 1e-150])
def test_the_gap_bounds_the_error_of_a_wrong_answer(seed, scale):
    y, options = problem("steps", seed, 200)
    y, lam1, lam2 = y * scale, 0.3 * scale, 2 * scale
    chain = Chain.checked(y, options.get("weights"), options.get("breaks"))
    best = fused_lasso(y, lam1, lam2, **options)
    levels = chain.gather(best.with_lam1(0).beta)
    noise = np.random.default_rng(seed).normal(0, 0.01 * scale, levels.size)
    for wrong in (levels + noise, levels + 0.1 * scale, chain.values, np.zeros(levels.size)):
        fit = ChainCertificate(chain, wrong, lam2).fit(lam1, 1e-6)
        assert fit.gap >= (1 - best.objective / fit.objective) * (1 - 1e-9) > 1e-5
        assert not fit.converged
    assert not replace(best, beta=best.beta * 1.05).converged


def test_the_gap_is_primal_minus_dual():
    y, lam1, lam2 = problem("steps", 0, 50)[0], 0.3, 2.0
    chain = Chain.checked(y, None, None)
    wrong = fused_lasso(y, 0, 1.5).beta
    flows = dual_flows(chain.values, None, chain.bounds, wrong, lam2)
    assert np.abs(flows).max() <= lam2
    assert flows[-1] == 0
    unshrunk = y + np.diff(flows, prepend=0)
    dual = 0.5 * (y @ y - np.sum(np.maximum(np.abs(unshrunk) - lam1, 0) ** 2))
    fit = ChainCertificate(chain, wrong, lam2).fit(lam1, 1e-6)
    assert fit.gap == pytest.approx(1 - dual / fit.objective, rel=1e-9)


def test_an_optimum_that_float64_cannot_hold_is_not_converged(solve):
    # The optimum lies halfway between two adjacent floats, and either has twice its objective.
    fit = solve([1e16, 1e16 + 2], 0, 10)
    assert fit.gap == 0.5
    assert not fit.converged
