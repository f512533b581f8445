"""The group lasso against adelie, and the other penalties against our own elastic net, on Table 1's data.

Every group-lasso gap, recomputed here, has to be at most 1e-6 of ½‖y‖². adelie's tolerance is tightened
until that holds. Once it is well behind it is abandoned, and the speed-up is a lower bound. Pathwise is
timed from the raw data, and adelie from orthonormal groups. ``penalties:full`` runs every cell.
"""

import logging
import warnings
from functools import partial

import numpy as np

from explorer.examples.tables import simulation
from solvers import Berhu, ElasticNet, FusedLasso, Garotte, GroupLasso, LADLasso, regression_path
from tests.benchmarks import regression_peers as peers
from tests.benchmarks.harness import Row, best_reported, best_times, seconds_of
from tests.benchmarks.regression import ACCURACY, CORRELATIONS, ON_CHANGE, SHAPES
from tests.solvers.regression.reference import group_gaps, orthonormal_groups

SQUARES = ((100, 100), (500, 500), (1000, 1000))
WIDTH = 5
OTHERS = {"garotte": Garotte(), "Berhu": Berhu(1.0), "LAD": LADLasso(), "fused": FusedLasso(1.0)}
BUDGET = 0.3  # seconds of a cell after which there are no more turns
BEHIND = 3  # adelie is abandoned at this multiple of our time.
FIRST_SWEEPS = 100  # It cannot be interrupted, so its cap on sweeps starts here and is doubled.


def group_cell(n, p, rho):
    data = simulation(0, n, p, rho)
    solve = partial(regression_path, data.X, data.y, GroupLasso(np.arange(p) // WIDTH))
    path = solve()
    X, triangles = orthonormal_groups(data.X, WIDTH)
    y, lams = data.y - data.y.mean(), path.lams.copy()

    def worst_gap(betas):
        return group_gaps(X, y, betas, lams[: len(betas)], WIDTH)[0].max() / (0.5 * y @ y)

    gap = worst_gap(np.einsum("gij,kgj->kgi", triangles, path.betas.reshape(len(lams), -1, WIDTH)))
    assert gap <= ACCURACY, gap
    ours = seconds_of(solve)
    limit, case = BEHIND * ours, f"group, {n} × {p}, ρ = {rho}"
    peer = partial(peers.adelie, X, y, groups=np.arange(0, p, WIDTH))
    peer(lams[:3], ON_CHANGE[0])
    tolerances, sweeps = list(ON_CHANGE), FIRST_SWEEPS
    while True:
        betas, seconds = peer(lams, tolerances[0], sweeps=sweeps)
        accurate = len(betas) == 0 or worst_gap(betas) <= ACCURACY
        finished = accurate and len(betas) == len(lams)
        if finished or seconds > limit:
            break
        if accurate:
            sweeps *= 2
        else:
            del tolerances[0]
    calls = {
        "ours": partial(seconds_of, solve),
        "adelie": lambda: peer(lams, tolerances[0], sweeps=sweeps)[1],
    }
    times = best_reported(calls, 5, BUDGET) if seconds < BUDGET else {"ours": ours, "adelie": seconds}
    bound = "" if finished else f"; a lower bound, from {len(betas)} λs"
    return Row(case, times["ours"], "adelie", times["adelie"], 2.0, f"gap {gap:.0e}{bound}")


def other_cells(n, p, rho):
    data = simulation(0, n, p, rho)
    penalties = {"elastic net": ElasticNet(0.1), **OTHERS}
    if p >= n:
        del penalties["garotte"]  # It needs a unique least-squares fit.
    paths = {}

    def solve(name):
        paths[name] = regression_path(data.X, data.y, penalties[name])

    times = best_times({name: partial(solve, name) for name in penalties}, 5, BUDGET)
    net = times.pop("elastic net")
    for name, seconds in times.items():
        assert paths[name].converged
        note = f"{seconds / net:.1f}× as long"
        yield Row(f"{name}, {n} × {p}, ρ = {rho}", seconds, "our elastic net", net, 1 / 20, note)


def cells(grouped, others):
    logging.disable(logging.ERROR)  # adelie logs each time that it reaches its cap.
    with warnings.catch_warnings(action="ignore"):
        for cell in grouped:
            yield group_cell(*cell)
    logging.disable(logging.NOTSET)
    list(other_cells(30, 10, 0.5))  # compiles
    for cell in others:
        yield from other_cells(*cell)


def run():
    quick = [(*shape, rho) for shape in (*SHAPES, *SQUARES[:2]) for rho in (0, 0.5, 0.95)]
    return cells([*quick, (*SQUARES[2], 0.5)], quick)


def full():
    every = [(*shape, rho) for shape in (*SHAPES, *SQUARES) for rho in CORRELATIONS]
    return cells(every, every)
