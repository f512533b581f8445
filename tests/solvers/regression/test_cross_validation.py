"""Cross-validation against plain loops that share nothing with it."""

from functools import partial

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline

import solvers
from solvers.tuning.folds import k_fold

GROUPS = np.array([0, 0, 1, 1])
PENALTIES = {
    "lasso": solvers.Lasso(),
    "elastic net": solvers.ElasticNet(0.7),
    "berhu": solvers.Berhu(1.5),
    "garotte": solvers.Garotte(),
    "group": solvers.GroupLasso(GROUPS),
    "lad": solvers.LADLasso(),
}


def data(n=23, p=4):
    rng = np.random.default_rng(0)
    X = rng.normal(2, 1, size=(n, p)) * np.linspace(0.5, 3, p)
    return X, 3 + 2 * X[:, 0] - X[:, 1] + rng.normal(size=n)


def weighted_fit(name, X, y, n, lam, standardize):
    """The full data's objective, with every sum over rows estimated by n times its mean on these."""
    weight, centred = n / len(y), X - X.mean(axis=0)
    beta, offset = cp.Variable(X.shape[1]), cp.Variable()
    b = cp.multiply(np.sqrt(weight * (centred**2).sum(axis=0)), beta) if standardize else beta
    residual = y - offset - X @ beta
    loss = cp.norm1(residual) if name == "lad" else cp.sum_squares(residual) / 2
    penalty, constraints = lam * cp.norm1(b), []
    if name == "elastic net":
        penalty += 0.7 * cp.sum_squares(b) / 2
    elif name == "berhu":
        penalty += lam * cp.sum_squares(cp.pos(cp.abs(b) - 1.5)) / (2 * 1.5)
    elif name == "garotte":
        shrinkage = beta / np.linalg.lstsq(centred, y, rcond=None)[0]
        penalty, constraints = lam * cp.sum(shrinkage), [shrinkage >= 0]
    elif name == "group":
        blocks = np.sqrt(weight) * centred if standardize else np.eye(4)
        penalty = lam * np.sqrt(2) * sum(cp.norm2((blocks * (g == GROUPS)) @ beta) for g in (0, 1))
    cp.Problem(cp.Minimize(weight * loss + penalty), constraints).solve(cp.CLARABEL)
    return beta.value, offset.value


@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("name", PENALTIES)
def test_errors_match_a_plain_loop(name, standardize):
    X, y = data()
    lams = [2.0, 0.5]
    result = solvers.cross_validate(X, y, PENALTIES[name], folds=3, lams=lams, standardize=standardize)
    residuals = np.empty((2, len(y)))
    for fold in range(3):
        held = result.folds == fold
        for i, lam in enumerate(lams):
            beta, offset = weighted_fit(name, X[~held], y[~held], len(y), lam, standardize)
            residuals[i, held] = y[held] - offset - X[held] @ beta
    assert result.loss == ("absolute" if name == "lad" else "squared")
    losses = np.abs(residuals) if name == "lad" else residuals**2
    np.testing.assert_allclose(result.errors, losses.mean(axis=1), rtol=1e-3)


def test_standard_errors_and_choices():
    X, y = data(30, 12)
    result = solvers.cross_validate(X, y, solvers.Lasso(), folds=5, intercept=False)
    np.testing.assert_array_equal(
        result.lams, solvers.regression_path(X, y, solvers.Lasso(), intercept=False).lams
    )
    by_fold = []
    for held in result.folds == np.arange(5)[:, None]:
        lams = result.lams * np.sqrt(4 / 5)
        path = solvers.regression_path(X[~held], y[~held], solvers.Lasso(), lams, intercept=False)
        by_fold.append(((y[held] - path.betas @ X[held].T) ** 2).mean(axis=1))
    errors, spread = np.mean(by_fold, axis=0), np.std(by_fold, axis=0, ddof=1) / np.sqrt(5)
    np.testing.assert_allclose(result.errors, errors, rtol=1e-6)
    np.testing.assert_allclose(result.standard_errors, spread, rtol=1e-6)
    best = errors.argmin()
    assert result.lam_min == result.lams[best]
    assert result.lam_1se == result.lams[errors <= errors[best] + spread[best]].max() > result.lam_min


def test_a_fit_sees_exactly_the_rows_outside_its_fold():
    rows, seen = np.arange(11.0), []

    def fit_fold(X_train, y_train):
        assert np.array_equal(X_train[:, 0], y_train)
        seen.append(y_train.tolist())
        return np.array([[1.0], [0.0], [1.0]]), np.zeros(3)

    result = k_fold(rows[:, None], rows, [1, 3, 2], fit_fold, 4, 7, "absolute", None)
    assert seen == [rows[result.folds != fold].tolist() for fold in range(4)]
    assert sorted(np.bincount(result.folds)) == [2, 3, 3, 3]
    assert result.errors == pytest.approx([0, 5, 0])
    assert result.lam_min == result.lam_1se == 2


def test_the_seed_decides_the_folds():
    first, again, other = (solvers.cross_validate(*data(), solvers.Lasso(), seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.errors, again.errors)
    assert not np.array_equal(first.folds, other.folds)


@pytest.mark.parametrize("name", ["lasso", "elastic net", "berhu", "group", "lad"])
def test_constant_y_and_a_constant_column_within_a_fold(name):
    X, _ = data(8)
    y = X[:, 0] = np.eye(8)[0]
    result = solvers.cross_validate(X, y, PENALTIES[name], folds=8)
    assert (result.errors >= 1 / 8 - 1e-12).all()  # the odd row is predicted as 0
    assert np.isfinite(result.standard_errors).all()
    flat = solvers.cross_validate(X, np.full(8, 0.1), PENALTIES[name], folds=4)
    assert flat.errors.max() <= 1e-15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"folds": 24}, "folds .* rows, 23"),
        ({"folds": 1}, "folds must be at least 2"),
        ({"folds": 2.5}, "folds must be a whole"),
        ({"seed": -1}, "seed"),
        ({"monitor": 3}, "monitor"),
        ({"seed": None}, "seed"),
        ({"lams": [-1]}, "^lam"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        solvers.cross_validate(*data(), solvers.Lasso(), **options)


def test_a_garotte_that_a_fold_cannot_fit():
    with pytest.raises(ValueError, match=r"fold 1 of 2 .* 6 training rows: .*[Gg]arotte"):
        solvers.cross_validate(*data(12, 8), solvers.Garotte(), folds=2)


def test_the_monitor_sees_progress_and_can_cancel():
    seen = []
    solvers.cross_validate(*data(), solvers.Lasso(), monitor=seen.append)
    assert seen == sorted(seen)
    assert 0 <= seen[0] < 0.1 < seen[-1] == 1
    with pytest.raises(solvers.Cancelled):
        solvers.cross_validate(*data(), solvers.Lasso(), monitor=lambda done: done > 0.5)
    with pytest.raises(solvers.Cancelled):
        k_fold(*data(), [1], lambda X, y: (np.zeros((1, 4)), np.zeros(1)), monitor=lambda done: done > 0.5)


def validate(X, y, **options):
    return solvers.cross_validate(X, y, solvers.Lasso(), **{"lams": [2.0, 0.3], "tol": 1e-11} | options)


def test_labels_pairs_and_masks_give_the_same_folds():
    X, y = data()
    seeded = validate(X, y, folds=3)
    masks = [(seeded.folds != k, seeded.folds == k) for k in range(3)]
    for folds in (np.array(list("abc"))[seeded.folds], masks, PredefinedSplit(seeded.folds).split()):
        result = validate(X, y, folds=folds)
        assert np.array_equal(result.errors, seeded.errors) and np.array_equal(result.folds, seeded.folds)


def test_one_pair_that_leaves_rows_unused():
    X, y = data()
    result = validate(X, y, folds=[(range(10), range(10, 15))], lams=[1e6])
    assert result.errors[0] == pytest.approx(np.mean((y[10:15] - y[:10].mean()) ** 2))
    assert result.folds.tolist() == [-1] * 10 + [0] * 5 + [-1] * 8
    assert np.isnan(result.standard_errors[0]) and result.lam_1se == 1e6


@pytest.mark.parametrize(
    ("folds", "message"),
    [
        ([0, 1], "one label for each of the 23 rows"),
        ([0] * 23, "2 different labels"),
        ([0, 1] * 11 + [np.nan], "none missing"),
        ([([0, 1], [1, 2])], "trains on row 1"),
        ([([0, 1], [23])], "indices from 0 to 22"),
        ([([0, 1], [])], "both sides"),
        ([(0, 1)], "two lists"),
    ],
)
def test_bad_folds(folds, message):
    with pytest.raises(ValueError, match=message):
        validate(*data(), folds=folds)


def test_the_grid_goes_on_only_if_it_is_the_default():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 40))
    X, y, seen = np.column_stack([100 * a, 100 * a + b]), a + b + noise / 100, []
    grid = solvers.regression_path(X, y, solvers.Lasso()).lams
    run = partial(solvers.cross_validate, X, y, solvers.Lasso())
    given, extended = run(lams=grid), run(monitor=seen.append)
    assert np.array_equal(given.lams, grid) and given.lam_min == grid[-1]
    assert given.errors.min() > 50 * extended.errors.min()
    assert extended.errors.min() < 2e-4 and np.array_equal(extended.lams[:100], grid)
    np.testing.assert_allclose(extended.errors, run(lams=extended.lams).errors, rtol=1e-5)
    assert seen == sorted(seen)


@pytest.mark.parametrize("kind", [np.asarray, sparse.coo_matrix])
@pytest.mark.parametrize("loss", ["squared", "logistic"])
def test_a_weight_is_a_repeated_row(loss, kind):
    X, y = data(40)
    y = y > np.median(y) if loss == "logistic" else y
    labels = np.arange(40) % 4
    weights = np.arange(40) % 3 * (labels != 2)
    options = {"loss": loss, "penalty_factors": [1, 2, 0.5, 1], "positive": True}
    weighted = validate(kind(X), y, folds=labels, weights=weights, **options)
    repeated = validate(X.repeat(weights, 0), y.repeat(weights), folds=labels.repeat(weights), **options)
    np.testing.assert_allclose(weighted.errors, repeated.errors, rtol=1e-5)
    np.testing.assert_allclose(weighted.standard_errors, repeated.standard_errors, rtol=1e-5)


def test_factors_and_signs_reach_the_folds():
    X, y = data()
    without = validate(X[:, :1], y, lams=[0]).errors
    assert validate(X, y, lams=[1e6], penalty_factors=[0, 1, 1, 1]).errors == pytest.approx(without)
    assert validate(-X[:, :1], y, positive=True).errors == pytest.approx(
        validate(X, y, lams=[1e6] * 2).errors
    )


@pytest.mark.parametrize("penalty", [solvers.Lasso(), solvers.FusedLasso(0.5)], ids=repr)
def test_logistic_folds_are_stratified_and_scored_by_deviance(penalty):
    X, y = data(40)[0], np.arange(40) < 10
    result = solvers.cross_validate(X, y, penalty, loss="logistic", folds=5, lams=[1e3])
    assert np.bincount(result.folds[y]).tolist() == [2] * 5
    assert result.errors[0] == pytest.approx(-2 * (0.25 * np.log(0.25) + 0.75 * np.log(0.75)))


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_gaps_are_filled_from_the_training_rows(kind):
    X, y = data()
    X[::4, 0], X[1::3, 0], X[::5, 1] = np.nan, 0, np.nan
    result = validate(kind(X), y, folds=3, lams=[0], impute=True, tol=1e-14)
    model = make_pipeline(SimpleImputer(), LinearRegression())
    predicted = cross_val_predict(model, X, y, cv=PredefinedSplit(result.folds))
    assert result.errors[0] == pytest.approx(np.mean((y - predicted) ** 2))
    with pytest.raises(ValueError, match="X must be finite, not nan"):
        validate(kind(X), y)
    X[2, 2] = np.inf
    with pytest.raises(ValueError, match="not inf at row 2, column 2"):
        validate(kind(X), y, impute=True)


def test_the_grid_for_separable_classes_ends_once_the_deviance_is_negligible():
    x = np.r_[-10:-5:10j, 5:10:10j]
    result = solvers.cross_validate(x[:, None], x > 0, solvers.Lasso(), loss="logistic", folds=2)
    assert result.errors[-1] < 1e-3 * result.errors[0]
    assert 1e-6 < result.lams[-1] / result.lams[0] < 1e-3
