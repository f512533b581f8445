import warnings
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

from explorer.examples.tables import tecator
from solvers import fused_lasso, fused_regression
from solvers.regression.fused import penalty_limits

KINDS = ["tall", "wide", "correlated", "low rank", "duplicates", "constants", "rows sum to 0", "whole", "one"]
SHARES = [(0, 0.05), (0.05, 0), (0.02, 0.1), (1e-4, 1e-4), (0.01, 3)]


def table(kind, seed=0):
    rng = np.random.default_rng(seed)
    n, p = {"tall": (60, 8), "wide": (8, 30), "one": (6, 1)}.get(kind, (14, 12))
    X = rng.normal(size=(n, p))
    if kind == "correlated":
        X = X[:, :1] + 0.01 * X.cumsum(axis=1)
    elif kind == "low rank":
        X = X[:, :3] @ rng.normal(size=(3, p))
    elif kind == "duplicates":
        X[:, 1], X[:, 7], X[:, 4] = X[:, 0], X[:, 0], -X[:, 3]
    elif kind == "constants":
        X[:, 0], X[:, 2], X[:, 6] = 0, 0.1, 7
    elif kind == "rows sum to 0":
        X -= X.mean(axis=1, keepdims=True)
    y = X @ np.repeat([2.0, 0.0, -1.0], -(-p // 3))[:p] + rng.normal(size=n) + 3
    return (X.round(), y.round()) if kind == "whole" else (X, y)


def objective(X, y, beta, intercept, lam1, lam2):
    return (
        np.sum((y - intercept - X @ beta) ** 2) / 2 + lam1 * abs(beta).sum() + lam2 * abs(np.diff(beta)).sum()
    )


def oracle(X, y, lam1, lam2, intercept=True):
    """The objective at CVXPY's answer."""
    beta, level = cp.Variable(X.shape[1]), cp.Variable()
    cost = cp.sum_squares(y - X @ beta - intercept * level) / 2 + lam1 * cp.norm1(beta)
    if beta.size > 1:
        cost += lam2 * cp.norm1(cp.diff(beta))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        cp.Problem(cp.Minimize(cost)).solve(cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
    return objective(X, y, beta.value, intercept * level.value, lam1, lam2)


def is_optimal(X, y, beta, intercept, lam1, lam2):
    """Whether subgradients exist: carry along the chain the range of flows that each edge could have."""
    pulls = X.T @ (y - intercept - X @ beta)
    slack = 1e-10 * abs(X.T @ y).max()
    low = high = 0.0
    for j, pull in enumerate(pulls):
        low += lam1 * (np.sign(beta[j]) or -1) - pull - slack
        high += lam1 * (np.sign(beta[j]) or 1) - pull + slack
        jump, limit = (np.sign(beta[j + 1] - beta[j]), lam2) if j + 1 < beta.size else (0, 0)
        low, high = max(low, limit * (jump or -1)), min(high, limit * (jump or 1))
        if low > high:
            return False
    return True


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_cvxpy(kind, intercept):
    X, y = table(kind)
    for lams in np.array([(0, 0), *SHARES]) * penalty_limits(X, y, intercept=intercept):
        fit = fused_regression(X, y, *lams, intercept=intercept)
        assert fit.objective == pytest.approx(objective(X, y, fit.beta, fit.intercept, *lams))
        assert fit.objective == pytest.approx(oracle(X, y, *lams, intercept), rel=1e-7, abs=1e-9)
        assert fit.converged


@pytest.mark.parametrize("kind", KINDS)
def test_zeros_and_ties_are_exact_from_any_start(kind):
    for seed in range(8):
        X, y = table(kind, seed)
        earlier = fused_lasso(np.random.default_rng(seed).normal(size=X.shape[1]), lam2=0.5)
        for lams in np.array(SHARES) * penalty_limits(X, y):
            for start in (None, earlier):
                earlier = fit = fused_regression(X, y, *lams, warm_start=start)
                assert is_optimal(X, y, fit.beta, fit.intercept, *lams)
                assert fit.gap < 1e-9


@pytest.mark.parametrize("shares", [(0, 0), (0, 1e-9), (1e-9, 0), (1e-7, 1e-7), (1e-4, 1e-3), (1e-3, 2)])
def test_spectra(shares):
    X, y = tecator().X, tecator().y
    lams = np.multiply(shares, penalty_limits(X, y))
    fit = fused_regression(X, y, *lams)
    assert fit.gap < 1e-8
    assert objective(X, y, fit.beta, fit.intercept, *lams) <= oracle(X, y, *lams) * (1 + 1e-9)


@pytest.mark.parametrize("shares", SHARES)
def test_many_columns_and_the_gap_of_an_early_stop(shares):
    rng = np.random.default_rng(1)
    X = rng.normal(size=(25, 1203))
    y = X[:, 300:340].sum(axis=1) + rng.normal(size=25)
    lams = np.multiply(shares, penalty_limits(X, y))
    fit = fused_regression(X, y, *lams)
    assert fit.gap < 1e-9
    assert is_optimal(X, y, fit.beta, fit.intercept, *lams)
    assert fused_regression(X, y, *lams, warm_start=fit).objective == pytest.approx(fit.objective, rel=1e-12)
    if fit.n_groups > 1:
        gaps = []
        early = fused_regression(X, y, *lams, monitor=lambda gap: gaps.append(gap) or True)
        assert gaps == [early.gap]
        assert early.gap >= 1 - fit.objective / early.objective > 1e-6


@pytest.mark.parametrize("lams", [(0, 0), (0, 4), (4, 0), (4, 4)])
def test_a_perturbed_answer_fails(lams):
    X, y = table("tall")
    fit = fused_regression(X, y, *lams)
    evidence = fit._certificate
    for j in range(X.shape[1]):
        wrong = replace(evidence, levels=evidence.levels + 0.02 * (np.arange(8) == j)).fit(fit.lam1, fit.tol)
        assert not is_optimal(X, y, wrong.beta, wrong.intercept, *lams)
        assert not wrong.converged
        assert wrong.gap >= 1 - fit.objective / wrong.objective - 1e-12


SMALL = [[1, 2, 0], [0, 1, 1], [2, 0, 1], [1, 1, 3]], [5, -1, 4, 1]


@pytest.mark.parametrize(
    ("data", "lams", "beta", "value"),
    [
        (([[1, 1, 1]], [3]), (0, 1), [1, 1, 1], 0),
        (SMALL, (0, 0.5), [2.50292, 1.02924, -0.92105], 2.45249),
        (SMALL, (1, 0.5), [2.18129, 0.81287, -0.60526], 6.4788),
    ],
)
def test_known_answers(data, lams, beta, value):
    fit = fused_regression(*data, *lams, intercept=False)
    assert [*fit.beta, fit.objective] == pytest.approx([*beta, value], abs=1e-5)
    assert fit.converged
    assert fit.intercept == 0
    assert fused_regression(*data, 3, lams[1], intercept=False).with_lam1(lams[0]).beta == pytest.approx(
        fit.beta
    )


@pytest.mark.parametrize("lams", [(0, 0.7), (0.43, 0), (0.43, 1.3), (0, 100), (100, 1)])
def test_the_identity_gives_the_signal_approximator(lams):
    y = np.random.default_rng(2).normal(size=40).cumsum()
    fit, signal = fused_regression(np.eye(40), y, *lams, intercept=False), fused_lasso(y, *lams)
    assert fit.beta == pytest.approx(signal.beta, abs=1e-12)
    assert (fit.groups.tolist(), fit.n_zeros) == (signal.groups.tolist(), signal.n_zeros)
    assert (fit.objective, fit.s1, fit.s2) == pytest.approx((signal.objective, signal.s1, signal.s2))


@pytest.mark.parametrize("lams", [(0, 0), (0, 1e-6), (0, 1)])
@pytest.mark.parametrize("kind", ["low rank", "rows sum to 0"])
def test_the_rounding_of_an_offset_is_not_fitted(kind, lams):
    X, y = table(kind)
    fit = fused_regression(X + np.linspace(1e3, 1e4, 12), y, *lams)
    assert fit.objective == pytest.approx(fused_regression(X, y, *lams).objective, rel=1e-8)
    assert fit.converged


def test_standardising_penalises_the_scaled_coefficients():
    X, y = table("tall")
    X = X * np.geomspace(0.01, 100, 8) + 5
    norms = np.linalg.norm(X - X.mean(axis=0), axis=0)
    fit, scaled = fused_regression(X, y, 1, 3, standardize=True), fused_regression(X / norms, y, 1, 3)
    assert fit.beta * norms == pytest.approx(scaled.beta)
    assert fit.predict(X) == pytest.approx(scaled.predict(X / norms))
    assert fit.predict(X).mean() == pytest.approx(y.mean())
    assert (fit.objective, fit.s1, fit.s2) == pytest.approx((scaled.objective, scaled.s1, scaled.s2))
    assert fit.n_groups == scaled.n_groups < 8


@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e-60, 1e60), (1e60, 1e60), (1e-60, 1e-60)])
def test_units_do_not_matter(x_unit, y_unit):
    X, y = table("wide")
    fit = fused_regression(X * x_unit, y * y_unit, x_unit * y_unit, 2 * x_unit * y_unit)
    assert fit.beta * x_unit / y_unit == pytest.approx(fused_regression(X, y, 1, 2).beta)
    assert fit.converged


@pytest.mark.parametrize("standardize", [False, True])
def test_the_limits_are_where_the_last_change_happens(standardize):
    X, y = table("wide")
    lam1, lam2 = penalty_limits(X, y, standardize=standardize)
    for factor in (0.999, 1.001, 1e300):
        sparse, fused = (
            fused_regression(X, y, *lams, standardize=standardize) for lams in np.diag([lam1, lam2]) * factor
        )
        assert (sparse.n_zeros == 30) == (fused.n_groups == 1) == (factor > 1)
        assert sparse.converged
        assert fused.converged


@pytest.mark.parametrize(
    ("X", "y"), [([[1, 2], [3, 5]], [4, 4]), ([[1, 2], [1, 2]], [3, 5]), ([[1, 2]], [4])]
)
@pytest.mark.parametrize("lams", [(0, 0), (0, 1), (1, 1)])
def test_nothing_to_fit(X, y, lams):
    fit = fused_regression(X, y, *lams)
    assert (fit.beta.tolist(), fit.intercept, fit.converged) == ([0, 0], 4, True)


@pytest.mark.parametrize(
    "bad",
    [
        {"X": [1, 2]},
        {"X": [[1, np.nan], [0, 1]]},
        {"y": [1, 2, 3]},
        {"lam1": -1},
        {"lam2": np.inf},
        {"tol": 0},
        {"intercept": "no"},
        {"monitor": 1},
        {"warm_start": [0, 0]},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        fused_regression(**{"X": np.eye(2), "y": [1, 2], **bad})
