"""Logistic loss, weights, penalty factors, signs and sparse X, against CVXPY and their own identities."""

import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.special import expit

from solvers import (
    Berhu,
    ElasticNet,
    FusedLasso,
    Garotte,
    GroupLasso,
    Lasso,
    descent_steps,
    fused_regression,
    fused_regression_path,
    regression_path,
)
from solvers.regression import Penalty
from solvers.regression.shrinkage import Shape

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SHAPES = ("tall", "wide", "correlated", "degenerate")


def data(shape, loss, seed=0):
    rng = np.random.default_rng(seed)
    n, p = (18, 30) if shape == "wide" else (60, 9)
    X = rng.normal(size=(n, p)) * (rng.random((n, p)) < np.linspace(0.25, 1, p))
    if shape == "correlated":
        X = 0.05 * X + rng.normal(size=(n, 1))
    if shape == "degenerate":
        X[:, 1], X[:, 4], X[:, 5], X[:, 6] = X[:, 0], 3.0, 0.0, X[:, 7] - X[:, 8]
    eta = X[:, 0] - X[:, 2] + X[:, -1]
    y = (rng.random(n) < expit(eta)) * 1.0 if loss == "logistic" else eta + rng.normal(size=n) + 2
    return X * rng.uniform(0.5, 3, p), y, rng.integers(0, 4, n) * 1.0


def objective(X, y, penalty, lam, beta, level, loss, weights, factors, standardize, intercept):
    """The documented objective as a CVXPY expression, for variables or for numbers."""
    centred = (X - np.average(X, axis=0, weights=weights) * intercept) * np.sqrt(weights)[:, None]
    norms = np.linalg.norm(centred, axis=0)
    b = cp.multiply(np.where(norms > 1e-9, norms, 1.0), beta) if standardize else beta
    eta = X @ beta + level * intercept
    rows = cp.logistic(eta) - cp.multiply(y, eta) if loss == "logistic" else cp.square(y - eta) / 2
    if isinstance(penalty, GroupLasso):
        groups = [np.flatnonzero(np.array(penalty.groups) == g) for g in set(penalty.groups)]
        sizes = [cp.norm(centred[:, g] @ beta[g] if standardize else beta[g]) for g in groups]
        return weights @ rows + lam * sum(
            factors[g[0]] * len(g) ** 0.5 * s for g, s in zip(groups, sizes, strict=True)
        )
    total = weights @ rows + lam * factors @ cp.abs(b)
    if isinstance(penalty, ElasticNet):
        return total + penalty.lam2 / 2 * factors @ cp.square(b)
    return total + penalty.lam2 * cp.norm1(cp.diff(b)) if isinstance(penalty, FusedLasso) else total


def assert_optimal(
    X, y, penalty, loss, weights=None, factors=None, positive=False, stored=np.asarray, **flags
):
    flags = {"standardize": True, "intercept": True} | flags
    options = {"loss": loss, "weights": weights, "penalty_factors": factors, "positive": positive, **flags}
    path = regression_path(stored(X), y, penalty, **options)
    assert path.converged
    weights = np.ones(len(y)) if weights is None else weights
    factors = np.ones(X.shape[1]) if factors is None else factors
    beta, level, lam = cp.Variable(X.shape[1], nonneg=positive), cp.Variable(), cp.Parameter(nonneg=True)
    rest = loss, weights, factors, flags["standardize"], flags["intercept"]
    problem = cp.Problem(cp.Minimize(objective(X, y, penalty, lam, beta, level, *rest)))
    for fit in (path.at(path.lams[12]), path.at(0.93 * path.lams[-8])):
        lam.value = fit.lam
        problem.solve(solver=cp.CLARABEL)
        ours = objective(X, y, penalty, fit.lam, cp.Constant(fit.beta), fit.intercept, *rest).value
        assert fit.objective == pytest.approx(ours, rel=1e-9)
        assert ours == pytest.approx(problem.value, rel=1.1e-6)
        assert ours * (1 - fit.gap) <= problem.value * (1 + 1e-7)
        assert not positive or fit.beta.min() >= 0
    if not isinstance(penalty, FusedLasso):
        assert not path.betas[0, factors > 0].any()
        assert path.at(0.99 * path.lam_max).beta[factors > 0].any()


def penalties(p):
    return {
        "lasso": Lasso(),
        "net": ElasticNet(0.3),
        "group": GroupLasso(np.arange(p) % (p // 3)),
        "fused": FusedLasso(0.2),
    }


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", penalties(3))
def test_logistic_paths_agree_with_cvxpy(shape, name):
    X, y, weights = data(shape, "logistic")
    assert_optimal(X, y, penalties(X.shape[1])[name], "logistic")
    assert_optimal(
        X, y, penalties(X.shape[1])[name], "logistic", weights, standardize=False, intercept=shape != "tall"
    )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize("name", ["lasso", "net", "group"])
def test_factors_signs_and_sparse_columns_agree_with_cvxpy(shape, loss, name):
    X, y, weights = data(shape, loss, seed=1)
    p = X.shape[1]
    factors = np.resize([1.0, 0.4, 2.5], p)
    if name == "group":
        factors = np.where(np.arange(p) % (p // 3) == 1, 0.0 if shape != "wide" else 3.0, 0.7)
        assert_optimal(X, y, penalties(p)[name], loss, weights, factors)
        return
    factors[[2, -2] if shape != "wide" else [-1]] = 0.0
    assert_optimal(X, y, penalties(p)[name], loss, weights, factors, stored=sparse.csr_matrix)
    assert_optimal(X, y, penalties(p)[name], loss, None, factors, True, standardize=False)


@pytest.mark.parametrize(
    ("penalty", "loss"),
    [(penalty, "squared") for penalty in (*penalties(9).values(), Berhu(0.5), Garotte())]
    + [(penalty, "logistic") for penalty in penalties(9).values()],
)
def test_whole_weights_repeat_rows(penalty, loss):
    X, y, weights = data("tall", loss)
    rows = np.repeat(np.arange(len(y)), weights.astype(int))
    weighted = regression_path(X, y, penalty, loss=loss, weights=weights, tol=1e-10)
    repeated = regression_path(X[rows], y[rows], penalty, loss=loss, tol=1e-10)
    np.testing.assert_allclose(weighted.lams, repeated.lams, rtol=1e-10)
    np.testing.assert_allclose(weighted.predict(X), repeated.predict(X), atol=1e-5)


@pytest.mark.parametrize("loss", ["squared", "logistic"])
def test_a_large_sparse_table_is_optimal_and_never_dense(loss):
    rng = np.random.default_rng(2)
    n, p = 1500, 12_000
    X = sparse.csc_array(
        (rng.random(5 * p), (rng.integers(n, size=5 * p), np.repeat(np.arange(p), 5))), (n, p)
    )
    y = X[:, :300] @ rng.normal(size=300) + rng.normal(size=n)
    y, before = (y > 0) * 1.0 if loss == "logistic" else y, X.copy()
    top = regression_path(X, y, Lasso(), [1e9, 1], loss=loss).lam_max
    tracemalloc.start()
    path = regression_path(X, y, Lasso(), top * np.geomspace(1, 0.05, 8), loss=loss)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.1 * 8 * n * p
    assert path.converged and (before != X).nnz == 0
    pulls, beta = X.T @ (y - path.predict(X)[:, -1]) / path.scales / path.lams[-1], path.betas[-1]
    assert np.count_nonzero(beta) > 500
    assert np.abs(pulls).max() <= 1 + 1e-5
    np.testing.assert_allclose(pulls[beta != 0], np.sign(beta[beta != 0]), atol=1e-4)


@pytest.mark.parametrize("name", penalties(3))
def test_no_penalty_is_maximum_likelihood(name):
    X, y, _ = data("degenerate", "logistic")
    penalty = {"net": ElasticNet(0), "fused": FusedLasso(0)}.get(name, penalties(9)[name])
    path = regression_path(X, y, penalty, [1e-13, 0], loss="logistic", tol=1e-12)
    assert path.converged and not any("separable" in note for note in path.notes)
    assert np.abs(X.T @ (y[:, None] - path.predict(X))).max() < 1e-4


@pytest.mark.parametrize("name", penalties(3))
def test_separable_classes_get_a_note(name):
    X = data("tall", "logistic")[0]
    y = X[:, -1] > 0.1
    penalty = {"net": ElasticNet(0), "fused": FusedLasso(0)}.get(name, penalties(9)[name])
    path = regression_path(X, y, penalty, loss="logistic")
    assert path.converged and "classifies every row correctly" in path.notes[0]
    fit = path.at(0)
    assert "no finite fit is best" in fit.notes[0]
    np.testing.assert_allclose(fit.predict(X), y, atol=1e-6)


def test_a_kept_column_that_separates_gets_a_note():
    X, y, _ = data("tall", "logistic")
    factors = [0] + [1] * 9
    whole = regression_path(np.c_[y, X], y, Lasso(), loss="logistic", penalty_factors=factors)
    assert "no finite fit is best" in whole.notes[0] and not whole.betas[:, 1:].any()
    some = y * (np.arange(len(y)) < 20)
    part = regression_path(np.c_[some, X], y, Lasso(), loss="logistic", penalty_factors=factors)
    assert part.converged and "probabilities are 0 or 1" in part.notes[0]


def test_logistic_predictions_are_probabilities():
    X, y = [[0], [0], [0], [0], [1], [1], [1], [1]], [0, 0, 0, 1, 0, 1, 1, 1]
    path = regression_path(X, y, Lasso(), [9, 0.5, 0], loss="logistic", standardize=False, tol=1e-12)
    np.testing.assert_allclose(path.predict([[0], [1]]), [[0.5, 0.375, 0.25], [0.5, 0.625, 0.75]], atol=1e-6)
    assert path.at(0).predict([1], linear=True) == pytest.approx(np.log(3), abs=1e-5)
    assert path.at(0.25).predict(sparse.csr_array([[1.0]])) == pytest.approx([11 / 16], abs=1e-6)


@pytest.mark.parametrize("loss", ["squared", "logistic"])
@pytest.mark.parametrize("lam1", [0, 0.4])
def test_one_fused_fit_is_optimal_and_on_its_path(loss, lam1):
    X, y, weights = data("tall", loss)
    fit = fused_regression(X, y, 2.0, 1.5, loss=loss, weights=weights).with_lam1(lam1)
    beta, level = cp.Variable(9), cp.Variable()
    total = objective(X, y, FusedLasso(1.5), lam1, beta, level, loss, weights, np.ones(9), False, True)
    assert fit.converged and fit.objective == pytest.approx(cp.Problem(cp.Minimize(total)).solve(cp.CLARABEL))
    assert fit.n_groups == 1 + np.count_nonzero(np.abs(np.diff(beta.value)) > 1e-5)
    path = fused_regression_path(X, y, 1.5, [lam1], loss=loss, weights=weights)
    np.testing.assert_allclose(fit.predict(X), path.predict(X)[:, 0], atol=1e-3)


def test_an_early_stop_is_reported_with_a_gap_that_holds():
    X, y, _ = data("correlated", "logistic")
    best = fused_regression(X, y, 0.01, 0.01, loss="logistic")
    early = fused_regression(X, y, 0.01, 0.01, loss="logistic", monitor=lambda gap: True)
    assert not early.converged
    assert early.objective * (1 - early.gap) <= best.objective < early.objective
    with pytest.warns(RuntimeWarning, match="Not converged"):
        regression_path(X, y, FusedLasso(0.01), [0.2], loss="logistic", max_iter=1, tol=1e-12)
    assert len(regression_path(X, y, Lasso(), loss="logistic", monitor=lambda done: done >= 0.1).lams) == 10


class Empty(Penalty):
    def prox(self, value):
        return value


class Ridged(Lasso):
    def shape(self):
        return Shape(fixed_ridge=2.0)


def test_a_subclass_with_its_own_shape_is_solved():
    X, y, _ = data("tall", "squared")
    np.testing.assert_array_equal(*(regression_path(X, y, kind).betas for kind in (Ridged(), ElasticNet(2))))


EYE, CLASSES = np.eye(3), [0, 1, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"penalty": Empty()}, "penalty Empty does not say what it penalises"),
        ({"penalty": Penalty()}, "penalty Penalty does not say"),
        ({"penalty": Ridged(), "loss": "logistic"}, "penalty Ridged overrides shape"),
        ({"penalty": Ridged(), "positive": True}, "positive can be used with .* not Ridged"),
        ({"penalty": Berhu(1), "loss": "logistic"}, "loss 'logistic' takes .* not Berhu"),
        ({"penalty": FusedLasso(1), "penalty_factors": [1, 1, 1]}, "penalty_factors can .* not FusedLasso"),
        (
            {"penalty": GroupLasso("aab"), "penalty_factors": [1, 2, 1]},
            "penalty_factors .* group 'a' has 1 and 2",
        ),
        ({"penalty": Garotte(), "X": sparse.csr_array(EYE)}, "X as a sparse matrix can .* not Garotte"),
        ({"loss": "absolute", "weights": [1, 1, 1]}, "weights cannot be used with loss 'absolute'"),
        ({"loss": "logistic", "y": [0, 1, 2]}, "y must be 0 or 1 .* not 2 at row 2"),
        ({"loss": "logistic", "weights": [0, 1, 1]}, "y must hold both classes"),
        ({"weights": [1, 1]}, "weights must hold one value for each of the 3 rows"),
        ({"weights": [1, -1, 1]}, "weights must be finite and at least 0, not -1.0 at row 1"),
        ({"weights": [0, 0, 0]}, "weights must not all be 0"),
        ({"penalty_factors": [1]}, "penalty_factors must hold one value for each of the 3 columns"),
        ({"penalty_factors": [1, np.nan, 1]}, "penalty_factors must be finite"),
        ({"positive": "yes"}, "positive must be True or False"),
        ({"X": sparse.csr_array(np.diag([1, np.inf, 1]))}, "X must be finite, not inf at row 1, column 1"),
        ({"X": sparse.csr_array(EYE * 1j)}, "X must hold real numbers"),
        ({"X": sparse.csr_array(EYE * 1e200)}, "X is too large"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(changes, message):
    with pytest.raises(ValueError, match=f"^{message}"):
        regression_path(**{"X": EYE, "y": CLASSES, "penalty": Lasso()} | changes)


def test_the_other_entry_points_refuse_what_they_lack():
    with pytest.raises(ValueError, match="no logistic iterates"):
        descent_steps(EYE, CLASSES, Lasso(), 1, loss="logistic")
    with pytest.raises(ValueError, match=r"^X must be dense"):
        fused_regression(sparse.csr_array(EYE), CLASSES)
    with pytest.raises(ValueError, match=r"^loss must be 'squared' or 'logistic'"):
        fused_regression(EYE, CLASSES, loss="absolute")
