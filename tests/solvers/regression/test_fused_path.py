import cvxpy as cp
import numpy as np
import pytest

from solvers import (
    Cancelled,
    FusedLasso,
    cross_validate,
    descent_steps,
    fused_regression,
    fused_regression_path,
    regression_path,
)


def data(n, p, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p)) * rng.uniform(0.5, 3, p) + 2
    return X, X[:, 2:5].sum(axis=1) + rng.normal(size=n) + 7


def oracle(X, y, lam1, lam2, scales, intercept=True, weight=1.0):
    """The least objective, its coefficients and its intercept."""
    beta, level = cp.Variable(X.shape[1]), cp.Variable()
    penalised = cp.multiply(scales, beta)
    loss = weight * cp.sum_squares(y - X @ beta - intercept * level) / 2
    problem = cp.Problem(cp.Minimize(loss + lam1 * cp.norm1(penalised) + lam2 * cp.norm1(cp.diff(penalised))))
    problem.solve(cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10)
    return problem.value, beta.value, level.value


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("shape", [(60, 8), (12, 30)])
def test_points_on_and_off_the_grid_match_cvxpy(shape, standardize, intercept):
    X, y = data(*shape)
    X[:, 3] = 5.0 * intercept
    path = regression_path(X, y, FusedLasso(1.5), standardize=standardize, intercept=intercept)
    norms = np.linalg.norm(X - intercept * X.mean(axis=0), axis=0)
    scales = np.where(standardize & (norms > 0), norms, 1.0)
    assert path.converged
    assert not path.betas[0].any()
    assert path.constant_columns.tolist() == [3]
    assert not path.notes
    for lam in [*path.lams[[5, 20, -1]], 0.07 * path.lam_max, 0.0]:
        fit = path.at(lam)
        penalised = fit.beta * scales
        value = np.sum((y - fit.predict(X)) ** 2) / 2 + lam * np.abs(penalised).sum()
        value += 1.5 * np.abs(np.diff(penalised)).sum()
        assert fit.converged
        assert fit.bound == pytest.approx(np.abs(penalised).sum())
        assert fit.objective == pytest.approx(value, rel=1e-9)
        assert value == pytest.approx(oracle(X, y, lam, 1.5, scales, intercept)[0], rel=1e-7)


@pytest.mark.parametrize(("shape", "depth"), [((60, 8), 1e-4), ((12, 30), 1e-2)])
def test_the_path_is_that_of_fused_regression(shape, depth):
    X, y = data(*shape)
    path = fused_regression_path(X, y, 2.0)
    lam_max = np.abs((y - y.mean()) @ X).max()
    np.testing.assert_allclose(path.lams, np.geomspace(lam_max, lam_max * depth, 40))
    fit = fused_regression(X, y, path.lams[25], 2.0)
    np.testing.assert_allclose(path.betas[25], fit.beta, atol=1e-9)
    assert path.bounds[25] == pytest.approx(fit.bound)


@pytest.mark.parametrize("standardize", [True, False])
def test_validation_matches_cvxpy_with_the_loss_weighted_up(standardize):
    X, y = data(21, 6)
    lams = [6.0, 0.5]
    result = cross_validate(X, y, FusedLasso(2.0), folds=3, lams=lams, standardize=standardize)
    errors = np.empty((21, 2))
    for fold in range(3):
        held = result.folds == fold
        scales = X[~held].std(axis=0) * np.sqrt(21) if standardize else np.ones(6)
        for i, lam in enumerate(lams):
            _, beta, level = oracle(X[~held], y[~held], lam, 2.0, scales, weight=1.5)
            errors[held, i] = (y[held] - X[held] @ beta - level) ** 2
    np.testing.assert_allclose(result.errors, errors.mean(axis=0), rtol=1e-5)


def test_a_monitor_cuts_the_path_short_and_cancels_validation():
    X, y = data(30, 6)
    assert len(fused_regression_path(X, y, 1.0, monitor=lambda done: done >= 0.25).lams) == 10
    with pytest.raises(Cancelled):
        cross_validate(X, y, FusedLasso(1.0), monitor=lambda done: done > 0.3)


def test_bad_arguments_are_named():
    X, y = data(30, 6)
    with pytest.raises(ValueError, match="lam2"):
        fused_regression_path(X, y, -1.0)
    with pytest.raises(ValueError, match="smoothing_cycle"):
        descent_steps(X, y, FusedLasso(1.0), 1.0)
