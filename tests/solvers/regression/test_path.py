"""Known answers, degenerate data, conversions and bad input for `regression_path`."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from explorer.examples.tables import diabetes, simulation
from solvers import Berhu, ElasticNet, Garotte, GroupLasso, LADLasso, Lasso, regression_path
from tests.solvers.regression.reference import standardised

pytestmark = pytest.mark.filterwarnings("error:Not converged")

DATA = simulation(5, 40, 6, 0.4)
X, Y = DATA.X, DATA.y
PENALTIES = [Lasso(), ElasticNet(1), Berhu(0.5), Garotte(), GroupLasso("abcabc"), LADLasso()]
RAW = {"standardize": False, "intercept": False}


@pytest.mark.parametrize(
    ("X", "y", "penalty", "lam", "beta", "objective"),
    [
        ([[2, -2], [1, 1]], [0, 2], LADLasso(), 0.1, [1, 1], 0.2),
        (np.eye(2), [-4, 1], ElasticNet(1), 0.5, [-1.75, 0.25], 5.375),
        (np.eye(3), [1.2, 1.5, 3], Berhu(1), 1, [0.2, 0.5, 1.5], 4.45),
        (np.eye(4), [3, 0.1, 4, 0.1], GroupLasso([0, 1, 0, 1]), 1, [2.15147, 0, 2.86863, 0], 6.08107),
        ([[3], [4]], [3, 4], Lasso(), 5, [0.8], 4.5),
    ],
)
def test_small_cases(X, y, penalty, lam, beta, objective):
    path = regression_path(X, y, penalty, [lam], **RAW)
    assert path.betas[0] == pytest.approx(beta, abs=1e-5)
    assert path.objectives[0] == pytest.approx(objective, abs=1e-5)


def test_diabetes_at_88():
    data = diabetes()
    path = regression_path(data.X, data.y, Lasso())
    fit = path.at(88)
    beta = [0, -76.37727, 511.37977, 234.87583, 0, 0, -170.74935, 0, 450.73423, 0.47801]
    assert path.lam_max == pytest.approx(949.43526, abs=1e-5)
    assert fit.beta * path.scales == pytest.approx(beta, abs=1e-5)
    assert (fit.objective, fit.n_nonzero) == (pytest.approx(788848.63266, abs=1e-4), 6)
    assert path.events.column[:4].tolist() == [2, 8, 3, 6]
    assert path.events.column[~path.events.entered].tolist() == [6]


@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
def test_lam_max_is_where_the_first_column_enters(penalty, standardize):
    path = regression_path(X, Y, penalty, standardize=standardize)
    assert path.lams[[0, -1]] == pytest.approx([path.lam_max, path.lam_max / 1000])
    assert not path.betas[0].any()
    assert path.at(0.99 * path.lam_max).n_nonzero > 0


def test_the_garotte_ignores_a_pull_towards_negative_factors():
    columns = np.array([[1, 1, 1], [0, 0.1, 0], [0, 0, 0.1]])
    slopes = np.array([-3.0, 2, 2])
    y = columns @ slopes
    pulls = slopes * (y @ columns)
    assert -pulls.min() > pulls.max()
    assert regression_path(columns, y, Garotte(), **RAW).lam_max == pytest.approx(pulls.max())


@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
def test_constant_response(penalty):
    path = regression_path(X, np.full(40, 0.1), penalty)
    assert path.converged and path.at(0).converged
    assert not path.betas.any()
    assert path.intercepts == pytest.approx(0.1)
    assert path.lams.min() > 0
    assert "response is constant" in path.notes[0]


@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
def test_a_group_of_constant_columns_stays_exactly_zero(penalty):
    columns = X.copy()
    columns[:, 0] = 0
    columns[:, 3] = np.where(Y > 0, 1e9 + 0.1, np.nextafter(1e9 + 0.1, 0))
    columns[:, 1] += 1e9
    path = regression_path(columns, Y, penalty, [0.1, 0])
    assert path.constant_columns.tolist() == [0, 3]
    assert path.notes == ("2 columns are constant, with coefficient 0.",)
    assert not path.betas[:, [0, 3]].any()
    assert path.betas[1, 1] != 0


@pytest.mark.parametrize("factor", [1e-50, 1e50])
def test_units_do_not_matter(factor):
    path, scaled = regression_path(X, Y, Lasso()), regression_path(X / factor, Y * factor, Lasso())
    np.testing.assert_allclose(scaled.betas / factor**2, path.betas, atol=1e-10)


def test_lams_keep_their_order_and_the_input_is_untouched():
    columns, lams = np.asfortranarray(X), np.array([0.3, 0, 50, 0.3, 2])
    path, reference = regression_path(columns, Y, Lasso(), lams), regression_path(X, Y, Lasso())
    np.testing.assert_array_equal(columns, X)
    assert path.lams.tolist() == lams.tolist()
    assert lams.flags.writeable
    with ThreadPoolExecutor(4) as pool:
        fits = list(pool.map(reference.at, lams))
    np.testing.assert_allclose(path.betas, [fit.beta for fit in fits], atol=1e-10)


@pytest.mark.parametrize("penalty", [Lasso(), LADLasso()], ids=repr)
def test_the_monitor_stops_the_path(penalty):
    whole, part = (regression_path(X, Y, penalty, monitor=stop) for stop in (None, lambda done: done > 0.3))
    assert 30 < len(part.lams) < 40
    np.testing.assert_allclose(part.betas, whole.betas[: len(part.lams)])
    assert part.at(whole.lams[-1]).objective == pytest.approx(whole.objectives[-1])


def test_conversion_to_scikit_learn():
    from sklearn import linear_model

    n, lam, lam2, options = len(Y), 3.0, 5.0, {"tol": 1e-13, "max_iter": 100_000}
    for penalty, model in [
        (Lasso(), linear_model.Lasso(alpha=lam / n, **options)),
        (ElasticNet(lam2), linear_model.ElasticNet((lam + lam2) / n, l1_ratio=lam / (lam + lam2), **options)),
    ]:
        path = regression_path(X, Y, penalty, [lam], standardize=False)
        assert path.betas[0] == pytest.approx(model.fit(X, Y).coef_, abs=1e-8)
        assert path.intercepts[0] == pytest.approx(model.intercept_, abs=1e-8)


@pytest.mark.parametrize("lam2", [0.0, 0.6])
def test_conversion_to_glmnet(lam2):
    """glmnet minimises RSS/2n + λ(α‖b‖₁ + ½(1 − α)‖b‖²) once the columns and y have unit variance."""
    n, lam, spread = len(Y), 0.9, Y.std()
    strength = lam / np.sqrt(n) + lam2 * spread
    alpha = lam / np.sqrt(n) / strength
    b = regression_path(X, Y, ElasticNet(lam2), [lam]).betas[0] * X.std(axis=0) / spread
    columns, y = standardised(X, Y)
    columns *= np.sqrt(n)
    pulls = columns.T @ (y / spread - columns @ b) / n - strength / spread * (1 - alpha) * b
    pulls /= strength / spread * alpha
    assert b.any()
    assert pulls[b != 0] == pytest.approx(np.sign(b[b != 0]))
    assert np.abs(pulls).max() <= 1 + 1e-9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"X": Y}, "X must be a table"),
        ({"X": X[:, :0]}, "X is empty"),
        ({"X": np.where(X.max() == X, np.nan, X)}, "X must be finite, not nan at row"),
        ({"X": X * 1e200}, "X is too large"),
        ({"X": X * 1e-200}, "X is too small"),
        ({"y": np.append(Y[1:], np.inf)}, "y must be finite, not inf at row 39"),
        ({"y": Y[1:]}, "y must hold one value for each"),
        ({"penalty": Lasso}, "penalty must be"),
        ({"penalty": GroupLasso("ab")}, "groups must hold one label for each"),
        ({"lams": [1, -1]}, "lams must be finite and at least 0"),
        ({"lams": []}, "lams must be a list"),
        ({"tol": 0}, "tol must be above 0"),
        ({"max_iter": 0}, "max_iter must be"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        regression_path(**{"X": X, "y": Y, "penalty": Lasso(), **change})


@pytest.mark.parametrize(
    ("kind", "value", "name"),
    [
        (ElasticNet, -1, "lam2"),
        (Berhu, 0, "delta"),
        (GroupLasso, 3, "groups"),
        (GroupLasso, [np.nan], "groups"),
    ],
)
def test_bad_penalty(kind, value, name):
    with pytest.raises(ValueError, match=name):
        kind(value)
