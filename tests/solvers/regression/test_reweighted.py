"""The group lasso and Berhu by Newton's method: its certificates, its reach and its fallback."""

import numpy as np
import pytest

from explorer.examples.tables import simulation, tecator
from solvers import Berhu, GroupLasso, regression_path
from solvers.regression import squared
from solvers.regression.bases import group_basis
from solvers.regression.reweighted import run
from tests.solvers.regression.reference import group_gaps, least_and_ours, orthonormal_groups, standardised

pytestmark = pytest.mark.filterwarnings("error:Not converged")

SHAPES = [(40, 1500, 0.0), (40, 1500, 0.95), (120, 120, 0.5), (300, 60, 0.9)]


@pytest.fixture
def fallbacks(monkeypatch):
    """The λs that were left to the descent."""
    lams, advance = [], squared._PathState.advance

    def recorded(self, first, last):
        lams.append(self.lams[first])
        return advance(self, first, last)

    monkeypatch.setattr(squared._PathState, "advance", recorded)
    return lams


@pytest.mark.parametrize("width", [2, 5, 30])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_group_gaps_recomputed_from_all_columns(shape, width, fallbacks):
    data = simulation(1, *shape)
    path = regression_path(data.X, data.y, GroupLasso(np.arange(shape[1]) // width))
    X, triangles = orthonormal_groups(data.X, width)
    y = data.y - data.y.mean()
    betas = np.einsum("gij,kgj->kgi", triangles, path.betas.reshape(100, -1, width))
    # The dual point leaves unscaled the part of y that no column can fit.
    explained = X @ np.linalg.lstsq(X, y, rcond=1e-10)[0]
    gaps, objectives = group_gaps(X, explained, betas, path.lams, width)
    objectives += 0.5 * np.sum((y - explained) ** 2)
    np.testing.assert_allclose(path.objectives, objectives, rtol=1e-10)
    np.testing.assert_allclose(path.gaps, gaps / objectives, atol=1e-9)
    assert not fallbacks
    assert not path.betas[0].any()
    gaps, objectives = group_gaps(X, y, 1.01 * betas, path.lams, width)
    assert (gaps / objectives)[20:].min() > 1e-6


@pytest.mark.parametrize("delta", [0.02, 1.0, 100.0])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_berhu_gaps_recomputed_from_all_columns(shape, delta, fallbacks):
    data = simulation(2, *shape)
    path = regression_path(data.X, data.y, Berhu(delta))
    X, y = standardised(data.X, data.y)
    betas, lams = path.betas * path.scales, path.lams
    residuals, sizes = y - betas @ X.T, np.abs(betas)
    penalties = np.where(sizes > delta, (sizes**2 + delta**2) / (2 * delta), sizes).sum(axis=1)
    primal = 0.5 * (residuals**2).sum(axis=1) + lams * penalties
    conjugates = lams * delta / 2 * np.maximum((residuals @ X / lams[:, None]) ** 2 - 1, 0).sum(axis=1)
    dual = residuals @ y - 0.5 * (residuals**2).sum(axis=1) - conjugates
    np.testing.assert_allclose(path.objectives, primal, rtol=1e-10)
    np.testing.assert_allclose(path.gaps, 1 - dual / primal, atol=1e-8)
    assert not fallbacks


@pytest.mark.parametrize("penalty", [GroupLasso(np.arange(100) // 5), Berhu(1.0)], ids=["group", "berhu"])
def test_collinear_spectra_and_long_drops_need_no_fallback(penalty, fallbacks):
    data = tecator()
    path = regression_path(data.X, data.y, penalty, tol=1e-9)
    coarse = regression_path(data.X, data.y, penalty, path.lams[[40, 99]])
    np.testing.assert_allclose(coarse.objectives, path.objectives[[40, 99]], rtol=1e-6)
    assert not fallbacks


@pytest.mark.parametrize("penalty", [GroupLasso(np.arange(60) // 4), Berhu(0.3)], ids=["group", "berhu"])
def test_the_descent_takes_over_and_hands_back(penalty, fallbacks, monkeypatch):
    data = simulation(3, 25, 60, 0.5)
    expected = regression_path(data.X, data.y, penalty)
    monkeypatch.setattr(run, "_MOST_STEPS", 3)
    path = regression_path(data.X, data.y, penalty)
    assert 0 < len(fallbacks) < 100
    np.testing.assert_allclose(path.objectives, expected.objectives, rtol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_uneven_and_repeated_groups_agree_with_cvxpy(seed):
    rng = np.random.default_rng(seed)
    data, labels = simulation(seed, int(rng.integers(8, 50)), 24, 0.7), rng.integers(0, 9, 24)
    copied = labels == labels[0]
    X = np.column_stack([data.X, data.X[:, copied]]) * rng.lognormal(size=24 + copied.sum())
    penalty, standardize = GroupLasso([*labels.tolist(), *[9] * copied.sum()]), bool(seed % 2)
    path = regression_path(X, data.y, penalty, standardize=standardize)
    for k in (15, 99):
        least, ours = least_and_ours(penalty, X, data.y, path.betas[k], path.lams[k], standardize, True)
        assert ours - least <= (path.gaps[k] + 1e-8) * ours


@pytest.mark.parametrize("closeness", [1.0, 1e-2, 1e-6, 0.0])
def test_groups_are_orthonormal_however_close_their_columns(closeness):
    columns = np.random.default_rng(0).standard_normal((7, 20))
    columns[4] = columns[0] + closeness * columns[4]
    basis = group_basis(tuple("abacabc"), columns, True)
    rank = 3 if closeness else 2
    np.testing.assert_allclose(
        basis.columns[:3] @ basis.columns[:3].T, np.diag(np.arange(3) < rank), atol=1e-12
    )
    np.testing.assert_allclose(basis.outward.T @ columns, basis.columns, atol=1e-9)
    np.testing.assert_allclose(basis.inward.T @ basis.columns, columns, atol=1e-12)
