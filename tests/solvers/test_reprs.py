import numpy as np
import pytest

import solvers

RNG = np.random.default_rng(0)
X, Y = RNG.normal(size=(60, 30)), RNG.normal(size=60)
RESULTS = {
    "Fit": lambda: solvers.fused_lasso(X, 0, (1, 2)),
    "FusedRegressionFit": lambda: solvers.fused_regression(X, Y, 1, 1),
    "FusionPath": lambda: solvers.fusion_path(Y),
    "IsotropicFit": lambda: solvers.isotropic_tv(X, 1),
    "TrendFit": lambda: solvers.trend_filter(Y, 1),
    "Changes": lambda: solvers.find_changes(Y),
    "RegressionPath": lambda: solvers.regression_path(X, Y, solvers.Lasso()),
    "RegressionFit": lambda: solvers.regression_path(X, Y, solvers.Lasso()).at(1),
    "CrossValidation": lambda: solvers.cross_validate(X, Y, solvers.Lasso(), folds=2),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_prints_as_one_short_line(name):
    text = repr(RESULTS[name]())
    assert text.startswith(f"{name}(") and len(text) < 150 and "\n" not in text


def test_a_fit_says_what_matters():
    assert (
        repr(solvers.fused_lasso([0, 0, 3, 3]))
        == "Fit(shape=(4,), lam1=0, lam2=1, groups=2, objective=2.5, gap=0)"
    )
