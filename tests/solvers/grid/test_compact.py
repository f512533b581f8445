import numpy as np
import pytest

import solvers
from solvers.grid.compact import compact_fit


@pytest.mark.parametrize("lam1", [0, 0.3, 50])
@pytest.mark.parametrize(("shape", "lam2"), [((12, 9), (0.2, 0.7)), ((4, 5, 6), 0.3), ((1, 7), 0.5)])
def test_a_compact_fit_reports_what_the_whole_one_does(shape, lam2, lam1):
    y = np.random.default_rng(0).normal(size=shape)
    y.flat[3] = np.nan
    base = solvers.fused_lasso(y, 0, lam2, tol=1e-3)
    whole, compact = base.with_lam1(lam1), compact_fit(y, base).with_lam1(lam1)
    np.testing.assert_array_equal(compact.beta, whole.beta)
    np.testing.assert_array_equal(compact.groups, whole.groups)
    assert (compact.objective, compact.s2) == pytest.approx((whole.objective, whole.s2), rel=1e-12)
    assert whole.gap <= compact.gap + 1e-14 <= 1e-3
