"""The smoothing cycle in the shape of the paper's Tables 2, 3 and 4, and the error of never splitting.

The cycle's time covers every λ2 step on the way, each drawn as a state. The QP solver gets the last λ2 alone,
and is charged its own solve time, without CVXPY's modelling.
"""

from collections import deque
from functools import partial
from pathlib import Path

import cvxpy as cp
import numpy as np
from PIL import Image

import solvers
from tests.benchmarks.harness import Row, best_reported, best_times, seconds_of
from tests.solvers.oracle import fused_objective, grid_edges

IMAGES = Path(__file__).parents[2] / "assets" / "images"
MOST_GROWTH = 15
GREY_LEVEL = 1 / 255


def finish(y, lam1, lam2, **options):
    return deque(solvers.smoothing_cycle(y, lam1, lam2, **options), maxlen=1)[0]


def timed(y, lam1, lam2, **options):
    """The seconds of a whole run, and its last state."""
    ends = []
    return seconds_of(lambda: ends.append(finish(y, lam1, lam2, **options))), ends[0]


def quadratic_program(y, lam1, lam2):
    """Clarabel's seconds and objective."""
    edges, beta = grid_edges(y.shape), cp.Variable(y.size)
    cost = 0.5 * cp.sum_squares(y.ravel() - beta) + lam2 * cp.norm1(beta[edges[:, 0]] - beta[edges[:, 1]])
    problem = cp.Problem(cp.Minimize(cost + lam1 * cp.norm1(beta) if lam1 else cost))
    problem.solve(solver=cp.CLARABEL)
    return problem.solver_stats.solve_time, fused_objective(beta.value, y, edges, lam1, lam2)


def against_qp(case, y, lam1, lam2, **options):
    finish(y[:8], lam1, lam2, **options)  # compiles
    ends = {}

    def keeping(name, run):
        seconds, ends[name] = run()
        return seconds

    runs = {
        "ours": partial(timed, y, lam1, lam2, **options),
        "peer": partial(quadratic_program, y, lam1, lam2),
    }
    times = best_reported({name: partial(keeping, name, run) for name, run in runs.items()}, repeats=3)
    end = ends["ours"]
    note = f"{end.n_groups} groups; objective {end.objective / ends['peer'] - 1:+.0e} of the peer's"
    return Row(f"{case}, λ1 = {lam1:g}, λ2 = {lam2:g}", times["ours"], "Clarabel", times["peer"], note=note)


def plateaus(n):
    """Levels of length 100, half of them 0, under unit noise."""
    rng = np.random.default_rng(0)
    levels = rng.normal(0, 2, n // 100) * rng.integers(0, 2, n // 100)
    return np.repeat(levels, 100) + rng.normal(size=n)


def plus(side):
    arm = np.abs(np.arange(side) + 0.5 - side / 2) / side
    cross = (np.minimum.outer(arm, arm) < 1 / 8) & (np.maximum.outer(arm, arm) < 3 / 8)
    return 2.0 * cross + np.random.default_rng(0).normal(size=cross.shape)


def table_2():
    for n, lam1s, lam2s in ((1000, (0, 1, 2), (0.01, 1, 2)), (5000, (0, 0.2, 0.4), (0.002, 0.2, 0.4))):
        y = plateaus(n)
        for lam1 in lam1s:
            for lam2 in lam2s:
                yield against_qp(f"Table 2: n = {n}", y, lam1, lam2)


def growth(lam1, times):
    """One long run against `times` short ones, which last as long and so meet the same busy spells."""
    short, long, ends = plateaus(10**5), plateaus(times * 10**5), {}
    calls = {
        "short": lambda: [finish(short, lam1, 2).n_groups for _ in range(times)],
        "long": lambda: ends.update(long=finish(long, lam1, 2)),
    }
    seconds = best_times(calls, repeats=2, budget=12)
    each = seconds["short"] / times
    error = np.abs(ends["long"].beta - solvers.fused_lasso(long, lam1, 2).beta).max()
    note = f"{seconds['long'] / each:.1f}× the time for {times}× the data; error {error:.0e}"
    case = f"Table 3: n = {long.size:,}, λ1 = {lam1}, λ2 = 2"
    return Row(
        case, seconds["long"], "itself at n = 10⁵", each, 1 / MOST_GROWTH if times == 10 else None, note
    )


def table_3():
    for lam1 in (0, 1):
        yield against_qp("Table 3: n = 10⁵", plateaus(10**5), lam1, 2)


def table_4():
    for side in (8, 16, 32, 256):
        yield against_qp(f"Table 4: {side}², merging only", plus(side), 0.1, 1)
        yield against_qp(f"Table 4: {side}², splitting", plus(side), 0.1, 1, split=True)


def merge_only_error():
    for path in sorted(IMAGES.glob("*.png")):
        y = np.asarray(Image.open(path).convert("L")) * GREY_LEVEL
        seconds, merged = timed(y, 0, 0.05)
        exact_seconds, exact = timed(y, 0, 0.05, split=True)
        gaps = np.abs(merged.beta - exact.beta) / GREY_LEVEL
        note = (
            f"objective {merged.objective / exact.objective - 1:+.2%}; {np.mean(gaps > 1e-6):.0%} of pixels "
            f"differ, {np.mean(gaps > 1):.1%} by over a grey level, at most by {gaps.max():.1f}"
        )
        case = f"{path.stem} {y.shape[0]} × {y.shape[1]}, λ2 = 0.05, merging only"
        yield Row(case, seconds, "split=True", exact_seconds, note=note)


def clarabel():
    for table in (table_2, table_3, table_4):
        yield from table()


def run():
    yield from clarabel()
    for lam1, times in ((0, 5), (0, 10), (1, 10)):
        yield growth(lam1, times)
    yield from merge_only_error()
