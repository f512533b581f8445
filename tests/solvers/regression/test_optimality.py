"""Every squared-loss penalty reaches the optimum, and its certificate is true."""

import numpy as np
import pytest

from explorer.examples.tables import simulation, tecator
from solvers import Berhu, ElasticNet, Garotte, GroupLasso, Lasso, regression_path
from tests.solvers.regression.reference import lasso_gaps, least_and_ours, standardised

pytestmark = pytest.mark.filterwarnings("error:Not converged")

PENALTIES = {
    "lasso": lambda p: Lasso(),
    "elastic net": lambda p: ElasticNet(0.7),
    "berhu": lambda p: Berhu(0.4),
    "garotte": lambda p: Garotte(),
    "group": lambda p: GroupLasso([f"g{j % (p // 3 + 1)}" for j in range(p)]),
}
SHAPES = {
    "wide": (12, 40, 0.2),
    "tall": (50, 8, 0.0),
    "correlated": (30, 12, 0.99),
    "uneven": (30, 8, 0.5),
    "duplicates": (20, 9, 0.3),
    "constant": (20, 6, 0.3),
    "one column": (9, 1, 0.0),
    "one row": (1, 4, 0.0),
    "two rows": (2, 4, 0.0),
}
NOT_UNIQUE = {"wide", "duplicates", "one row", "two rows"}


def table(kind):
    data = simulation(3, *SHAPES[kind])
    X = data.X.copy()
    if kind == "uneven":
        X = (X + 2) * np.geomspace(0.03, 30, 8)
    if kind == "duplicates":
        X[:, 4], X[:, 5], X[:, 6] = X[:, 0], -X[:, 0], X[:, 1] + X[:, 2]
    if kind == "constant":
        X[:, 2], X[:, 3] = 4.0, 0.0
    return X, data.y + 1


@pytest.mark.parametrize(("standardize", "intercept"), [(True, True), (False, True), (True, False)])
@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("name", PENALTIES)
def test_agrees_with_cvxpy(name, kind, standardize, intercept):
    X, y = table(kind)
    penalty, options = PENALTIES[name](X.shape[1]), {"standardize": standardize, "intercept": intercept}
    if name == "garotte" and kind in NOT_UNIQUE and not (kind == "one row" and intercept):
        with pytest.raises(ValueError, match="no unique least-squares fit"):
            regression_path(X, y, penalty, **options)
        return
    path = regression_path(X, y, penalty, **options)
    assert path.converged
    assert path.at(1e-13 * path.lams[0]).converged
    for lam in (path.lams[30], 0.0123 * path.lams[0], 0.0):
        fit = path.at(lam)
        least, ours = least_and_ours(penalty, X, y, fit.beta, lam, **options)
        assert fit.converged
        assert fit.objective == pytest.approx(ours, rel=1e-9, abs=1e-12)
        assert ours - least <= fit.gap * ours + 1e-8 * (1 + ours)
        assert np.mean(y - fit.predict(X)) == pytest.approx(0, abs=1e-9) if intercept else fit.intercept == 0


@pytest.mark.parametrize("name", PENALTIES)
def test_the_gap_bounds_the_error_of_an_unfinished_solve(name):
    X, y = table("correlated")
    penalty = PENALTIES[name](12)
    lam = regression_path(X, y, penalty).lams[80]
    with pytest.warns(RuntimeWarning, match="Not converged.*gap.*tolerance"):
        path = regression_path(X, y, penalty, np.geomspace(4, 1, 3) * lam, max_iter=1, tol=1e-300)
    assert not path.converged
    assert "Not converged" in path.notes[-1]
    least, ours = least_and_ours(penalty, X, y, path.betas[-1], lam, True, True)
    assert ours - least <= (path.gaps[-1] + 1e-9) * ours


@pytest.mark.parametrize("shape", [(60, 3000, 0.0), (60, 3000, 0.95), (400, 50, 0.95)], ids=str)
def test_lasso_gaps_recomputed_from_all_columns(shape):
    data = simulation(1, *shape)
    path = regression_path(data.X, data.y, Lasso())
    X, y = standardised(data.X, data.y)
    gaps, objectives = lasso_gaps(X, y, path.betas * path.scales, path.lams)
    np.testing.assert_allclose(path.objectives, objectives, rtol=1e-10)
    np.testing.assert_allclose(path.gaps, gaps / objectives, atol=1e-10)
    np.testing.assert_allclose(path.bounds, np.abs(path.betas * path.scales).sum(axis=1))
    assert path.gaps.max() < 1e-9
    gaps, objectives = lasso_gaps(X, y, 1.01 * path.betas * path.scales, path.lams)
    assert (gaps / objectives)[20:].min() > 1e-6


@pytest.mark.parametrize("name", PENALTIES)
def test_nearly_collinear_spectra_converge(name):
    data = tecator()
    path = regression_path(data.X, data.y, PENALTIES[name](100))
    assert path.converged
    assert path.at(0).converged


@pytest.mark.parametrize("name", ["elastic net", "berhu", "group"])
def test_more_active_columns_than_rows(name):
    data = simulation(0, 20, 400, 0.5)
    penalty = PENALTIES[name](400)
    path = regression_path(data.X, data.y, penalty)
    assert path.converged
    assert np.count_nonzero(path.betas[-1]) > 20
    least, ours = least_and_ours(penalty, data.X, data.y, path.betas[-1], path.lams[-1], True, True)
    assert ours == pytest.approx(least, rel=1e-6)
