"""Lasso paths on the shapes and correlations of the paper's Table 1, against the fastest of five peers.

Every gap, recomputed here, has to be at most 1e-6 of ½‖y‖². A peer's tolerance is tightened until that
holds. Once it is slower than the best peer so far it is abandoned, and its time is a lower bound (">").
Pathwise is timed from the raw data, the peers from standardised data.
"""

import math
import warnings
from contextlib import closing, suppress
from functools import partial

import numpy as np

from explorer.examples.tables import simulation
from solvers import ElasticNet, Lasso, regression_path
from tests.benchmarks import regression_peers as peers
from tests.benchmarks.harness import Row, best_time
from tests.solvers.regression.reference import lasso_gaps, standardised

SHAPES = ((100, 1000), (100, 5000), (100, 20000), (1000, 100), (5000, 100))
CORRELATIONS = (0, 0.1, 0.2, 0.5, 0.9, 0.95)
ACCURACY = 1e-6
# Tolerances on the gap itself, and on the change in a sweep.
ON_GAP, ON_CHANGE = (1e-6, 1e-7, 1e-8), tuple(10.0**-k for k in range(7, 21))
# A peer that cannot be interrupted first tries these starts of the path.
PREFIXES = (10, 25, 50, 75)


def worst_gap(X, y, betas, lams):
    return lasso_gaps(X, y, betas, lams)[0].max() / (0.5 * y @ y) if len(betas) == len(lams) else math.inf


def race(peer, tolerances, prefixes, X, y, lams, limit):
    """The peer's best time at its loosest accurate tolerance, and True; or a lower bound, and False."""

    def least(seconds, grid, tolerance):
        # Near the limit one slow call proves nothing.
        repeats = 2 if seconds < 3 * limit else 0
        return min([seconds, *(peer(X, y, grid, tolerance)[1] for _ in range(repeats))])

    peer(X, y, lams[:3], tolerances[0])
    for length in prefixes:
        seconds = peer(X, y, lams[:length], tolerances[0])[1]
        if seconds > limit and (seconds := least(seconds, lams[:length], tolerances[0])) > limit:
            return seconds, False
    for tolerance in tolerances:
        betas, seconds = peer(X, y, lams, tolerance)
        if worst_gap(X, y, betas, lams) <= ACCURACY:
            return least(seconds, lams, tolerance), True
        if seconds > limit and (seconds := least(seconds, lams, tolerance)) > limit:
            break
    return seconds, False


def race_glmnet(X, y, lams, limit):
    with closing(peers.Glmnet(X, y, lams)) as peer:
        return race(peer, ON_CHANGE, (), X, y, lams, limit)


RACES = {
    "LARS": partial(race, peers.lars, ON_GAP[:1], ()),
    "glmnet": race_glmnet,
    "adelie": partial(race, peers.adelie, ON_CHANGE, ()),
    "scikit-learn": partial(race, peers.descent, ON_GAP, PREFIXES),
    "celer": partial(race, peers.celer, ON_GAP, PREFIXES),
}


def cell(n, p, rho):
    data = simulation(0, n, p, rho)
    solve = partial(regression_path, data.X, data.y, Lasso())
    path = solve()
    time_ours = partial(best_time, solve, repeats=15, budget=0.3)
    seconds = time_ours()
    X, y = standardised(data.X, data.y)
    X, lams = np.asfortranarray(X), path.lams.copy()
    gap = worst_gap(X, y, path.betas * path.scales, lams)
    assert gap <= ACCURACY, gap
    best, winner, notes = math.inf, "none finished", []
    for name, contest in RACES.items():
        try:
            with warnings.catch_warnings(action="ignore"):
                time, accurate = contest(X, y, lams, min(best, 50 * seconds))
        except (ImportError, OSError):
            notes.append(f"{name} missing")
            continue
        notes.append(f"{name} {'' if accurate else '> '}{time * 1e3:.0f}")
        if accurate and time < best:
            best, winner = time, name
    seconds = min(seconds, time_ours())  # on both sides of the peers, as the machine's speed drifts
    best = best if best < math.inf else math.nan
    return Row(f"{n} × {p}, ρ = {rho}", seconds, winner, best, 2.0, f"gap {gap:.0e}; ms: {', '.join(notes)}")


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
