"""Lasso paths on the shapes and correlations of the paper's Table 1, against the fastest of five peers.

Every gap, recomputed here, has to be at most 1e-6 of ½‖y‖². A peer's tolerance is tightened until that
holds. Once it is well behind the best peer so far it is abandoned, and its time is a lower bound (">").
The rest then take turns with Pathwise, and only those calls count.
Pathwise is timed from the raw data, the peers from standardised data.
"""

import math
import warnings
from contextlib import ExitStack, closing, suppress
from functools import partial

import numpy as np

from explorer.examples.tables import simulation
from solvers import ElasticNet, Lasso, regression_path
from tests.benchmarks import regression_peers as peers
from tests.benchmarks.harness import Row, best_reported, seconds_of
from tests.solvers.regression.reference import lasso_gaps, standardised

SHAPES = ((100, 1000), (100, 5000), (100, 20000), (1000, 100), (5000, 100))
CORRELATIONS = (0, 0.1, 0.2, 0.5, 0.9, 0.95)
ACCURACY = 1e-6
# Tolerances on the gap itself, and on the change in a sweep.
ON_GAP, ON_CHANGE = (1e-6, 1e-7, 1e-8), tuple(10.0**-k for k in range(7, 21))
# A peer that cannot be interrupted first tries these starts of the path.
PREFIXES = (10, 25, 50, 75)
ROUNDS = 7
MARGIN = 1.5  # A peer within this factor of the best is timed in the rounds.


def worst_gap(X, y, betas, lams):
    return lasso_gaps(X, y, betas, lams)[0].max() / (0.5 * y @ y) if len(betas) == len(lams) else math.inf


def race(peer, tolerances, prefixes, X, y, lams, limit):
    """The peer's time and its loosest accurate tolerance; or a lower bound on its time, and None."""

    def least(seconds, grid, tolerance):
        # Near the limit one slow call proves nothing.
        repeats = 2 if seconds < 3 * limit else 0
        return min([seconds, *(peer(X, y, grid, tolerance)[1] for _ in range(repeats))])

    peer(X, y, lams[:3], tolerances[0])
    for length in prefixes:
        seconds = peer(X, y, lams[:length], tolerances[0])[1]
        if seconds > limit and (seconds := least(seconds, lams[:length], tolerances[0])) > limit:
            return seconds, None
    for tolerance in tolerances:
        betas, seconds = peer(X, y, lams, tolerance)
        if worst_gap(X, y, betas, lams) <= ACCURACY:
            return least(seconds, lams, tolerance), tolerance
        if seconds > limit and (seconds := least(seconds, lams, tolerance)) > limit:
            break
    return seconds, None


def finalists(X, y, lams, limit, processes):
    """For each peer near the best, a call that returns its seconds; and a note on each of the others."""
    entries = {
        "LARS": (lambda: peers.lars, ON_GAP[:1], ()),
        "glmnet": (lambda: processes.enter_context(closing(peers.Glmnet(X, y, lams))), ON_CHANGE, ()),
        "adelie": (lambda: peers.adelie, ON_CHANGE, ()),
        "scikit-learn": (lambda: peers.descent, ON_GAP, PREFIXES),
        "celer": (lambda: peers.celer, ON_GAP, PREFIXES),
    }
    calls, times, notes = {}, {}, []
    for name, (start, tolerances, prefixes) in entries.items():
        try:
            seconds, tolerance = race(peer := start(), tolerances, prefixes, X, y, lams, limit)
        except (ImportError, OSError):
            notes.append(f"{name} missing")
            continue
        if tolerance is None:
            notes.append(f"{name} > {seconds * 1e3:.0f}")
            continue
        calls[name] = lambda peer=peer, tolerance=tolerance: peer(X, y, lams, tolerance)[1]
        times[name], limit = seconds, min(limit, MARGIN * seconds)
    for name, seconds in times.items():
        if seconds > MARGIN * min(times.values()):
            del calls[name]
            notes.append(f"{name} {seconds * 1e3:.0f}")
    return calls, notes


def cell(n, p, rho):
    data = simulation(0, n, p, rho)
    solve = partial(regression_path, data.X, data.y, Lasso())
    path = solve()
    X, y = standardised(data.X, data.y)
    X, lams = np.asfortranarray(X), path.lams.copy()
    gap = worst_gap(X, y, path.betas * path.scales, lams)
    assert gap <= ACCURACY, gap
    with ExitStack() as processes, warnings.catch_warnings(action="ignore"):
        calls, others = finalists(X, y, lams, 50 * seconds_of(solve), processes)
        times = best_reported({"ours": partial(seconds_of, solve), **calls}, ROUNDS, math.inf)
    winner = min(calls, key=times.get, default="none finished")
    notes = ", ".join([*(f"{name} {times[name] * 1e3:.0f}" for name in calls), *others])
    case = f"{n} × {p}, ρ = {rho}"
    return Row(case, times["ours"], winner, times.get(winner, math.nan), 2.0, f"gap {gap:.0e}; ms: {notes}")


def check_glmnet_conversion():
    """The manual's conversion of λ and λ2 gives glmnet's own coefficients."""
    data, lam = simulation(5, 40, 6, 0.4), 0.9
    for lam2 in (0.0, 0.6):
        path = regression_path(data.X, data.y, ElasticNet(lam2), [lam])
        strength = lam / np.sqrt(40) + lam2 * data.y.std()
        theirs = peers.glmnet_coefficients(data.X, data.y, strength, lam / np.sqrt(40) / strength)
        np.testing.assert_allclose([*path.intercepts, *path.betas[0]], theirs, atol=1e-7)


def run():
    with suppress(ImportError, OSError):  # every row's note reports a missing glmnet
        check_glmnet_conversion()
    for n, p in SHAPES:
        for rho in CORRELATIONS:
            yield cell(n, p, rho)
