"""The estimators against scikit-learn's checks and its own models."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn import linear_model
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import solvers
from solvers import estimators

VALUES = np.random.default_rng(0).normal(size=(64, 5))
X = pd.DataFrame(VALUES[:, :4] * [1, 2, 3, 4] + 1, columns=["dose", "age", "mass", "height"])
Y = 2 * X.dose - X.age + VALUES[:, 4]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("name", estimators.__all__)
def test_check_estimator(name):
    short = {"lams": [2.0, 0.5], "cv": 2} if name.endswith("CV") else {}
    check_estimator(getattr(estimators, name)(**short))


def test_lam_converts_to_alpha_and_c():
    weights = np.arange(64) % 3 + 1
    n = weights.sum()
    ours = estimators.ElasticNetRegressor(n * 0.2 * 0.7, lam2=n * 0.2 * 0.3, standardize=False)
    theirs = linear_model.ElasticNet(0.2, l1_ratio=0.7, tol=1e-13)
    np.testing.assert_allclose(ours.fit(X, Y, weights).coef_, theirs.fit(X, Y, weights).coef_, atol=1e-8)

    scaled = make_pipeline(StandardScaler(), linear_model.Lasso(0.2, tol=1e-13)).fit(X, Y)
    np.testing.assert_allclose(estimators.LassoRegressor(8 * 0.2).fit(X, Y).predict(X), scaled.predict(X))

    labels = np.where(Y > 1, "yes", "no")
    ours = estimators.LassoClassifier(2, standardize=False, tol=1e-12).fit(X, labels)
    l1 = {} if linear_model.LogisticRegression().l1_ratio is not None else {"penalty": "elasticnet"}
    theirs = linear_model.LogisticRegression(
        C=0.5, l1_ratio=1, solver="saga", tol=1e-10, max_iter=10**5, **l1
    )
    np.testing.assert_allclose(ours.predict_proba(X), theirs.fit(X, labels).predict_proba(X), atol=1e-5)


@pytest.mark.parametrize(
    ("model", "penalty"),
    [
        (estimators.FusedLassoRegressor(2, lam2=3), solvers.FusedLasso(3)),
        (estimators.GroupLassoRegressor(2, groups="aabb"), solvers.GroupLasso("aabb")),
        (estimators.BerhuRegressor(2, delta=3), solvers.Berhu(3)),
        (estimators.GarotteRegressor(2), solvers.Garotte()),
        (estimators.LADLassoRegressor(2), solvers.LADLasso()),
    ],
    ids=repr,
)
def test_each_fits_its_own_model_and_keeps_column_names(model, penalty):
    path = solvers.regression_path(X, Y, penalty, [2], standardize=model.standardize)
    np.testing.assert_allclose(model.fit(X, Y).predict(X), path.predict(X)[:, 0])
    assert model.feature_names_in_.tolist() == X.columns.tolist()
    with pytest.raises(ValueError, match="feature names"):
        model.predict(X.iloc[:, ::-1])


def test_built_in_validation_chooses_both_parameters():
    model = estimators.FusedLassoRegressorCV(lam2=[500, 0.5], cv=KFold(4), rule="1se").fit(X, Y)
    folds = np.arange(64) // 16
    expected = solvers.cross_validate(X, Y, solvers.FusedLasso(0.5), folds=folds, standardize=False)
    assert (model.lam_, model.lam2_) == (expected.lam_1se, 0.5)
    np.testing.assert_allclose(model.coef_, solvers.fused_regression(X, Y, model.lam_, 0.5).beta, atol=1e-8)
    for bad in ({"rule": "best"}, {"lam2": []}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            estimators.ElasticNetRegressorCV(**bad).fit(X, Y)


def test_a_search_over_a_pipeline():
    pipeline = make_pipeline(StandardScaler(), estimators.LassoClassifier())
    search = GridSearchCV(pipeline, {"lassoclassifier__lam": [100, 0.1]}, cv=3).fit(X, Y > 1)
    assert search.best_params_ == {"lassoclassifier__lam": 0.1}
    direct = estimators.LassoClassifier(0.1).fit(X, Y > 1)  # it standardises, so the scaler changes nothing
    np.testing.assert_allclose(search.predict_proba(X), direct.predict_proba(X), atol=1e-8)


def test_scikit_learn_is_optional():
    script = (
        "import sys, solvers; assert 'sklearn' not in sys.modules; "
        "sys.modules['sklearn'] = None; import solvers.estimators"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert "ImportError: solvers.estimators needs scikit-learn" in run.stderr
