"""Trend filtering against Clarabel; warm starts and growth; and the accuracy of the automatic λ."""

from functools import partial

import cvxpy as cp
import numpy as np

from solvers import trend_filter
from solvers.trend import lam_max
from tests.benchmarks.harness import Row, best_reported, best_times, print_table, seconds_of
from tests.solvers.trend.support import NOISES, broken_line, noise, objective, slope_changes

TARGET = 20


def series(kind, n):
    rng = np.random.default_rng(0)
    steps = rng.normal(size=n)
    return steps.cumsum() if kind == "random walk" else broken_line(rng, n, 10, 3) + steps


def compare(kind, lam, n=100_000):
    """Clarabel's own time, without CVXPY's, at our tolerance. Our objective must be as low as its own."""
    y, x = series(kind, n), np.arange(float(n))
    beta = cp.Variable(n)
    problem = cp.Problem(
        cp.Minimize(0.5 * cp.sum_squares(y - beta) + lam * cp.norm1(slope_changes(x) @ beta))
    )

    def peer():
        problem.solve(cp.CLARABEL, tol_gap_rel=1e-6)
        return problem.solver_stats.solve_time

    ours = partial(trend_filter, y, lam)
    fit = ours()
    times = best_reported({"ours": partial(seconds_of, ours), "peer": peer}, repeats=2, budget=5.0)
    excess = objective(beta.value, y, lam, x, 1.0) / objective(fit.beta, y, lam, x, 1.0) - 1
    assert fit.converged and excess > -1e-6
    note = f"{len(fit.pieces)} pieces; Clarabel's objective is higher by {excess:.0e}"
    return Row(f"{kind}, λ = {lam:g}", times["ours"], "Clarabel", times["peer"], TARGET, note)


def run():
    yield compare("broken line", 1e5)
    yield compare("broken line", 10)
    yield compare("random walk", 1e4)


def print_growth():
    print("\n| broken line, points | choosing λ | cold at that λ | warm after a 5% move |\n|--:|--:|--:|--:|")
    for n in (10**4, 10**5, 10**6):
        y = series("broken line", n)
        fit = trend_filter(y)
        cold = partial(trend_filter, y, fit.lam * 1.05)
        calls = {"auto": partial(trend_filter, y), "cold": cold, "warm": partial(cold, warm_start=fit)}
        print(f"| {n:,} |", *(f"{seconds * 1e3:.1f} ms |" for seconds in best_times(calls, 3).values()))


def chosen_and_best(y, truth):
    """The squared error at the chosen λ, the least along the path, and the chosen number of knots."""
    chosen, top, fit, errors = trend_filter(y), lam_max(y), None, []
    for step in range(35):
        fit = trend_filter(y, top / 1.5**step, warm_start=fit)
        errors.append(np.mean((fit.beta - truth) ** 2))
    return np.mean((chosen.beta - truth) ** 2), min(errors), chosen.knots.size


def print_accuracy():
    print("\n| points, true knots |", *(f"{kind} |" for kind in NOISES))
    print("|---|" + "--:|" * len(NOISES))
    rng = np.random.default_rng(2024)
    for n, knots, height in ((100, 3, 4), (500, 5, 3), (2000, 10, 2), (2000, 40, 5)):
        cells = []
        for kind in NOISES:
            truths = [broken_line(rng, n, knots, height) for _ in range(20)]
            chosen, best, found = np.mean(
                [chosen_and_best(t + noise(rng, kind, n), t) for t in truths], axis=0
            )
            cells.append(f"{chosen / best:.1f}×, {found:.0f} knots |")
        print(f"| {n}, {knots} |", *cells)
    for n in (100, 1000):
        shares = [
            np.mean([trend_filter(noise(rng, k, n)).knots.size > 0 for _ in range(200)]) for k in NOISES
        ]
        print(f"| {n}, none: series given a knot |", *(f"{share:.0%} |" for share in shares))


def report():
    print_table("trend", run())
    print_growth()
    print_accuracy()
