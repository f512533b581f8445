"""The LAD-lasso against linear programmes solved by HiGHS."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import linprog

import solvers
from solvers.regression.lad import LADSolver, lad_lam_max, lad_steps, simplex

STALL = np.array([[2.0, -2.0], [1.0, 1.0]]), np.array([0.0, 2.0])


def objective(X, y, lam, beta, offset):
    return np.abs(y - offset - X @ beta).sum() + lam * np.abs(beta).sum()


def optimum(X, y, lam, intercept):
    n, p = X.shape
    parts = np.hstack([X, np.eye(n), np.full((n, 1), float(intercept))])
    costs = np.concatenate([np.full(p, lam), np.ones(n), [0]])
    return linprog(np.tile(costs, 2), A_eq=np.hstack([parts, -parts]), b_eq=y).fun


def least_dual_bound(X, y, intercept):
    """λ_max by its definition: the least ‖Xᵀu‖∞ over subgradients u of the loss at β = 0."""
    n, p = X.shape
    signs = np.sign(y - np.median(y) * intercept)
    return linprog(
        np.append(np.zeros(n), 1),
        A_ub=np.hstack([np.vstack([X.T, -X.T]), -np.ones((2 * p, 1))]),
        b_ub=np.zeros(2 * p),
        A_eq=[np.append(np.full(n, float(intercept)), 0)],
        b_eq=[0],
        bounds=[(sign, sign) if sign else (-1, 1) for sign in signs] + [(0, None)],
    ).fun


def gaussian(rng, n, p, shared=0.0):
    X = rng.normal(size=(n, p)) + shared * rng.normal(size=(n, 1))
    return X, X[:, :3].sum(axis=1) + rng.standard_t(2, n)


def integers(rng, n, p, levels=3):
    return rng.integers(levels, size=(n, p)).astype(float), rng.integers(levels, size=n).astype(float)


def dummies(rng):
    a, b = rng.integers(4, size=(2, 60))
    return np.hstack([np.eye(4)[a], np.eye(4)[b]]), (a + rng.integers(2, size=60)).astype(float)


def redundant(rng):
    X, y = gaussian(rng, 30, 4)
    return np.column_stack([X, X[:, 0], -X[:, 1], X[:, 2] + X[:, 3], np.zeros(30), np.full(30, 0.1)]), y


def noiseless(rng):
    X = rng.normal(size=(40, 8))
    return X, 2 * X[:, 0] - X[:, 5]


def units(rng):
    X, y = gaussian(rng, 41, 5)
    return (X + 20) * np.logspace(-2, 2, 5), y + 100


DATA = {
    "tall": lambda rng: gaussian(rng, 80, 6),
    "wide": lambda rng: gaussian(rng, 15, 150),
    "correlated": lambda rng: gaussian(rng, 40, 25, shared=300),
    "one column": lambda rng: gaussian(rng, 11, 1),
    "integers": lambda rng: integers(rng, 60, 8),
    "wide binary": lambda rng: integers(rng, 14, 90, levels=2),
    "repeated rows": lambda rng: tuple(np.repeat(part, 4, axis=0) for part in gaussian(rng, 9, 5)),
    "dummies": dummies,
    "redundant": redundant,
    "noiseless": noiseless,
    "units": units,
}


def assert_optimal(X, y, lam, intercept, fit):
    best = pytest.approx(optimum(X, y, lam, intercept), rel=1e-8, abs=1e-8)
    assert objective(X, y, lam, fit.beta, fit.intercept) == best
    assert fit.objective == best
    assert 0 <= fit.gap <= 1e-9
    assert intercept or fit.intercept == 0


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("name", DATA)
def test_warm_and_cold_fits_are_optimal(name, intercept):
    X, y = DATA[name](np.random.default_rng(1))
    solver, fit = LADSolver(X, y, intercept), None
    for lam in solver.lam_max * np.array([1, 0.6, 0.1, 1e-3, 0, 0.3]):
        fit = solver.solve(lam, fit)
        assert_optimal(X, y, lam, intercept, fit)
        assert solver.solve(lam).objective == pytest.approx(fit.objective, rel=1e-9, abs=1e-8)
        assert not np.any((fit.beta != 0) & (np.abs(fit.beta) < 1e-10))


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("name", DATA)
def test_lam_max_is_where_the_first_column_enters(name, intercept):
    X, y = DATA[name](np.random.default_rng(2))
    lam_max, solver = lad_lam_max(X, y, intercept), LADSolver(X, y, intercept)
    assert lam_max == pytest.approx(least_dual_bound(X, y, intercept), rel=1e-9)
    assert not solver.solve(lam_max).beta.any()
    assert lam_max == 0 or solver.solve(0.99 * lam_max).beta.any()


@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("name", ["wide", "dummies", "redundant", "units"])
def test_the_public_path_is_optimal(name, standardize):
    X, y = DATA[name](np.random.default_rng(12))
    norms = np.linalg.norm(X - X.mean(axis=0), axis=0)
    scales = np.where(norms > 1e-12, norms, 1) if standardize else 1
    path = solvers.regression_path(X, y, solvers.LADLasso(), standardize=standardize)
    assert path.gaps.max() <= 1e-9
    assert not path.betas[0].any()
    assert path.betas[1].any()
    points = [(path.lams[i], path.betas[i], path.intercepts[i]) for i in (20, 99)]
    points += [(lam, path.at(lam).beta, path.at(lam).intercept) for lam in (0.37 * path.lams[0], 0)]
    for lam, beta, offset in points:
        best = pytest.approx(optimum(X / scales, y, lam, True), rel=1e-8, abs=1e-8)
        assert objective(X / scales, y, lam, beta * scales, offset) == best


def test_small_problems_full_of_ties():
    rng = np.random.default_rng(3)
    for trial in range(100):
        X, y = integers(rng, rng.integers(1, 12), rng.integers(1, 8), levels=rng.integers(2, 4))
        intercept, lam = bool(trial % 2), rng.choice([0, 0.5, 1, 2])
        solver = LADSolver(X, y, intercept)
        assert solver.lam_max == pytest.approx(least_dual_bound(X, y, intercept), abs=1e-9)
        assert_optimal(X, y, lam, intercept, solver.solve(lam))


def test_medians_stall_where_the_finish_does_not():
    assert [step[3] for step in lad_steps(*STALL, 0.1, False, None)] == [2, 2]
    fit = LADSolver(*STALL, False).solve(0.1)
    assert fit.beta == pytest.approx([1, 1])
    assert fit.objective == pytest.approx(0.2)
    path = solvers.regression_path(*STALL, solvers.LADLasso(), [0.1], standardize=False, intercept=False)
    assert path.betas[0] == pytest.approx([1, 1])


@pytest.mark.parametrize("name", ["tall", "integers", "redundant"])
def test_each_step_minimises_along_its_coordinate(name):
    X, y = DATA[name](np.random.default_rng(4))
    p = X.shape[1]
    start = np.ones(p)
    steps = list(lad_steps(X, y, 2.0, True, start))
    assert (start == 1).all()
    assert [step[0] for step in steps[: p + 1]] == list(range(-1, p))
    assert (np.diff([step[3] for step in steps]) <= 1e-12).all()
    assert np.array_equal(steps[-1][1], steps[-p - 2][1])
    for column, beta, offset, value in steps[:40]:
        assert value == pytest.approx(objective(X, y, 2.0, beta, offset))
        for nudge in (-1e-4, 1e-4):
            moved = beta + nudge * (np.arange(p) == column), offset + nudge * (column < 0)
            assert objective(X, y, 2.0, *moved) >= value - 1e-9


@pytest.mark.parametrize("lam", [0.0, 2.0])
def test_the_gap_bounds_the_error_of_an_unfinished_fit(monkeypatch, lam):
    X, y = gaussian(np.random.default_rng(5), 60, 12, shared=2)
    monkeypatch.setattr(simplex, "_MOST_ROUNDS", 0)
    fit = LADSolver(X, y, True).solve(lam)
    assert 1e-3 < 1 - optimum(X, y, lam, True) / fit.objective <= fit.gap <= 1


@pytest.mark.parametrize("intercept", [True, False])
def test_a_perfect_fit_is_certified(intercept):
    rng = np.random.default_rng(11)
    for _ in range(30):
        X = rng.normal(100, 1, size=(2, 3))
        fit = LADSolver(X, X[:, 0], intercept).solve(0.0)
        assert objective(X, X[:, 0], 0, fit.beta, fit.intercept) <= 1e-10
        assert fit.gap <= 1e-9


def test_constant_y():
    X, _ = gaussian(np.random.default_rng(6), 10, 3)
    fit = LADSolver(X, np.full(10, 0.3), True).solve(0.0)
    assert (fit.beta.tolist(), fit.intercept, fit.objective, fit.gap) == ([0, 0, 0], 0.3, 0, 0)


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_units_do_not_matter(scale):
    X, y = integers(np.random.default_rng(7), 50, 5, levels=9)
    expected = LADSolver(X, y, True).solve(1.3).objective
    assert LADSolver(X, y * scale, True).solve(1.3).objective / scale == pytest.approx(expected)
    assert LADSolver(X * scale, y, True).solve(1.3 * scale).objective == pytest.approx(expected)


def test_the_size_of_an_outlier_does_not_matter():
    X, y = gaussian(np.random.default_rng(8), 50, 5)
    mild, wild = (LADSolver(X, np.append(y[:-1], size), True).solve(1.0) for size in (1e3, 1e14))
    assert wild.beta == pytest.approx(mild.beta, abs=1e-10)


def test_threads_can_share_a_solver_and_a_start():
    solver = LADSolver(*gaussian(np.random.default_rng(9), 200, 20), True)
    start, lams = solver.solve(10.0), np.linspace(0, 30, 16)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda lam: solver.solve(lam, start).beta, lams))
    np.testing.assert_allclose(together, [solver.solve(lam).beta for lam in lams], atol=1e-10)


def test_memory_is_proportional_to_the_data():
    LADSolver(*STALL, False).solve(0.1)  # compiling allocates too
    X, y = gaussian(np.random.default_rng(10), 20_000, 10)
    tracemalloc.start()
    try:
        fit = LADSolver(X, y.round(), True).solve(5.0)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert fit.gap <= 1e-9
    assert peak < 10 * X.nbytes
