"""Knots against LARS, against closed forms, and against solutions on both sides of each."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_diabetes
from sklearn.linear_model import lars_path

from solvers import Berhu, ElasticNet, FusedLasso, Garotte, GroupLasso, LADLasso, Lasso, regression_path
from tests.solvers.regression.reference import standardised


def data(n, p, seed=0, rho=0.5):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p)) + np.sqrt(rho / (1 - rho)) * rng.normal(size=(n, 1))
    return X * rng.uniform(0.5, 3, p) + 1, X[:, :4] @ [3, -2, 1, -1] + rng.normal(size=n)


def listed(knots):
    return list(zip(knots.column.tolist(), knots.entered.tolist(), strict=True))


def assert_agrees_with_lars(knots, X, y, lowest, **options):
    alphas, _, betas = lars_path(X, y, method="lasso", max_iter=5000, **options)
    betas[np.abs(betas) < 1e-12] = 0
    between = betas[:, :-1] + betas[:, 1:] != 0
    step, column = np.nonzero(np.diff(between, axis=1, prepend=False).T)
    kept = alphas[step] * len(y) > lowest
    step, column = step[kept], column[kept]
    assert knots.exact and knots.complete
    assert listed(knots) == list(zip(column, between[column, step], strict=True))
    np.testing.assert_allclose(knots.lam, alphas[step] * len(y), rtol=1e-8)


def assert_supports_match(path, margin, always=()):
    """Just above and just below each knot, a fresh solution has the columns that the knots say."""
    knots = path.knots
    assert len(knots) and np.all(np.diff(knots.lam) <= 0)
    for lam in np.outer(np.unique(knots.lam), [1 + margin, 1 - margin]).ravel():
        inside = np.isin(np.arange(path.betas.shape[1]), always)
        for column, entered in zip(
            knots.column[knots.lam > lam], knots.entered[knots.lam > lam], strict=True
        ):
            assert inside[column] != entered
            inside[column] = entered
        assert np.array_equal(path.at(lam).beta != 0, inside), lam


def test_diabetes():
    X, y = load_diabetes(return_X_y=True)
    path = regression_path(X, y, Lasso())
    assert "knots" not in vars(path) and path.has_exact_knots
    assert path.knots.lam[:2].round(1).tolist() == [949.4, 889.3]
    assert listed(path.knots)[:2] == [(2, True), (8, True)]
    assert listed(path.knots)[-2:] == [(6, False), (6, True)]
    assert path.events.lam[0] == path.events.lam[1]
    assert_agrees_with_lars(path.knots, *standardised(X, y), path.lams[-1])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("n", "p", "rho"), [(60, 12, 0.5), (20, 80, 0.5), (30, 30, 0.95)])
def test_lasso_and_elastic_net_agree_with_lars(n, p, rho, seed):
    X, y = data(n, p, seed, rho)
    unit, centred = standardised(X, y)
    path = regression_path(X, y, Lasso())
    assert_agrees_with_lars(path.knots, unit, centred, path.lams[-1])
    path = regression_path(X, y, ElasticNet(0.25))
    stacked = np.vstack([unit, 0.5 * np.eye(p)]), np.concatenate([centred, np.zeros(p)])
    assert_agrees_with_lars(path.knots, *stacked, path.lams[-1])


def test_the_garotte_agrees_with_positive_lars():
    X, y = data(40, 10, rho=0.8)
    unit, centred = standardised(X, y)
    path = regression_path(X, y, Garotte())
    scaled = unit * np.linalg.lstsq(unit, centred, rcond=None)[0]
    assert_agrees_with_lars(path.knots, scaled, centred, path.lams[-1], positive=True)


def test_ties_duplicates_and_constants():
    X = np.column_stack([np.eye(4), np.eye(4)[:, 0], np.zeros(4)])
    path = regression_path(X, [3, -3, 1, 0], Lasso(), [0], intercept=False)
    assert path.knots.lam.tolist() == [3, 3, 1]
    assert sorted(path.knots.column % 4) == [0, 1, 2]
    ridged = regression_path(X, [3, -3, 1, 0], ElasticNet(1), [0], intercept=False).knots
    assert (ridged.lam.tolist(), ridged.column.tolist()) == ([3, 3, 3, 1], [0, 1, 4, 2])
    for penalty in (Lasso(), Berhu(1), FusedLasso(1)):
        assert len(regression_path(X, np.ones(4), penalty).knots) == 0
        assert len(regression_path(X, [3, -3, 1, 0], penalty, [100]).knots) == 0


@pytest.mark.parametrize("seed", range(40))
def test_on_tied_and_dependent_data_the_listed_columns_reach_the_optimum(seed):
    rng = np.random.default_rng(seed)
    X, y = rng.integers(-1, 2, size=(5, 12)).astype(float), rng.integers(-2, 3, size=5)
    options = {"standardize": False, "intercept": False, "tol": 1e-10}
    path = regression_path(X, y, Lasso(), [0], **options)
    knots = path.knots
    edges = np.unique(np.append(knots.lam, 0))
    for lam in (edges[1:] + edges[:-1]) / 2:
        inside = np.bincount(knots.column[knots.lam > lam], minlength=12) % 2 == 1
        restricted = regression_path(X[:, inside], y, Lasso(), [lam], **options)
        assert restricted.objectives[0] == pytest.approx(path.at(lam).objective, rel=1e-9)
        assert np.abs(restricted.betas).min() > 1e-7


def test_located_knots_of_orthogonal_groups():
    y = np.array([3, 4, 1, 1, 0.5])
    path = regression_path(np.eye(5), y, GroupLasso("aabbc"), intercept=False)
    assert not path.has_exact_knots and not path.knots.exact
    np.testing.assert_allclose(path.knots.lam, [5 / 2**0.5] * 2 + [1, 1, 0.5], rtol=1e-6)


@pytest.mark.parametrize("penalty", [Berhu(1e9), FusedLasso(0)], ids=repr)
@pytest.mark.parametrize("lams", [None, [1.0]])
def test_located_knots_of_a_lasso_in_disguise(penalty, lams):
    X, y = load_diabetes(return_X_y=True)
    exact, located = regression_path(X, y, Lasso()).knots, regression_path(X, y, penalty, lams).knots
    assert listed(located) == listed(exact)
    np.testing.assert_allclose(located.lam, exact.lam, rtol=1e-6)


@pytest.mark.parametrize("shape", [(30, 8), (10, 16)])
@pytest.mark.parametrize("name", ["berhu", "group", "fused", "lad"])
def test_located_knots_separate_the_supports(name, shape):
    groups = GroupLasso(np.arange(shape[1]) // 2)
    penalty = {"berhu": Berhu(2), "group": groups, "fused": FusedLasso(0.3), "lad": LADLasso()}[name]
    assert_supports_match(regression_path(*data(*shape), penalty, tol=1e-10), 2e-6)


@pytest.mark.parametrize("penalty", [Lasso(), Berhu(2)], ids=repr)
def test_a_limit_or_a_monitor_gives_the_first_knots(penalty):
    path, seen = regression_path(*data(30, 8), penalty), []
    assert path.find_knots(monitor=seen.append).complete
    assert seen == sorted(seen) and 0 <= seen[0] < seen[-1] <= 1
    limited, stopped = path.find_knots(limit=3), path.find_knots(monitor=lambda done: done > 0.2)
    assert len(limited) == 3
    for knots in (limited, stopped):
        assert not knots.complete and 0 < len(knots) < len(path.knots)
        assert np.array_equal(knots.lam, path.knots.lam[: len(knots)])
    for bad in ({"limit": 0}, {"monitor": 3}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            path.find_knots(**bad)


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_weights_factors_and_signs_agree_with_lars(kind, positive):
    X, y = data(30, 12)
    X[np.random.default_rng(1).random(X.shape) < 0.6] = 0
    weights, factors = np.arange(30) % 3, np.linspace(0.5, 2, 12)
    path = regression_path(kind(X), y, Lasso(), weights=weights, penalty_factors=factors, positive=positive)
    unit, centred = standardised(X.repeat(weights, axis=0), y.repeat(weights))
    assert_agrees_with_lars(path.knots, unit / factors, centred, path.lams[-1], positive=positive)


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize("penalty", [Lasso(), ElasticNet(0.05)], ids=repr)
def test_knots_beside_columns_that_are_not_penalised(penalty, loss, positive):
    X, y = data(60, 8, seed=2)
    y += 4 * np.random.default_rng(0).normal(size=60)
    options = {"loss": loss, "penalty_factors": [1, 0, 0, 1, 2, 1, 0.5, 1], "positive": positive}
    path = regression_path(X, y > 0 if loss == "logistic" else y, penalty, tol=1e-13, **options)
    assert path.knots.exact == (loss == "squared")
    assert_supports_match(path, 2e-6, always=np.flatnonzero(path.at(2 * path.lam_max).beta))
