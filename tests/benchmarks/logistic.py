"""Logistic lasso paths on the shapes of the paper's Table 1, and the lasso on a large sparse table.

Every gap, recomputed here from the coefficients, has to be at most 1e-6 of the loss at β = 0. A peer's
tolerance is tightened until that holds; once it is well behind it is abandoned, and its time is a lower
bound (">"). Pathwise is timed from the raw data, the peers from standardised data.
"""

import math
import tracemalloc
import warnings
from contextlib import ExitStack, closing
from functools import partial

import numpy as np
from scipy import sparse
from scipy.special import entr, expit

from explorer.examples.tables import simulation
from solvers import Lasso, regression_path
from tests.benchmarks import logistic_peers as peers
from tests.benchmarks.harness import Row, best_reported, seconds_of
from tests.solvers.regression.reference import standardised

SHAPES = ((100, 1000), (100, 5000), (100, 20000), (1000, 100), (5000, 100))
CORRELATIONS = (0, 0.9)
ACCURACY = 1e-6
ON_GRADIENT, ON_CHANGE = tuple(10.0**-k for k in range(7, 12)), tuple(10.0**-k for k in range(7, 21))
MARGIN = 1.3  # A peer this far behind the best so far is abandoned.
HOPELESS = 4  # So is one this far behind Pathwise.


def worst_gap(X, y, lams, betas, intercepts, logistic):
    """The largest gap to the scaled residual over the loss at β = 0, with the intercepts made optimal."""
    if len(betas) < len(lams):
        return math.inf
    eta, y = X @ betas.T + intercepts, y[:, None]
    if logistic:
        for _ in range(3):
            mean = expit(eta)
            eta += (y - mean).sum(axis=0) / (mean * (1 - mean)).sum(axis=0)
        theta, loss = y - expit(eta), np.logaddexp(0, (1 - 2 * y) * eta).sum(axis=0)
        null = len(y) * (entr(y.mean()) + entr(1 - y.mean()))
    else:
        theta = y - eta - (y - eta).mean(axis=0)
        loss, null = 0.5 * (theta**2).sum(axis=0), 0.5 * len(y) * y.var()
    theta *= np.minimum(1, lams / np.abs(X.T @ theta).max(axis=0))
    dual = entr(np.abs(theta)) + entr(1 - np.abs(theta)) if logistic else theta * (y - 0.5 * theta)
    return (loss + lams * np.abs(betas).sum(axis=1) - dual.sum(axis=0)).max() / null


def race(peer, tolerances, prefixes, X, y, lams, gap_of, limit):
    """The peer's time and its loosest accurate tolerance; or a lower bound on its time, and None."""
    peer(X, y, lams[:3], tolerances[0])
    for length in prefixes:
        if (seconds := peer(X, y, lams[:length], tolerances[0])[2]) > limit:
            return seconds, None
    patience = {"patience": 2 * limit} if isinstance(peer, peers.Glmnet) else {}
    loosest = math.inf
    for tolerance in tolerances:
        if tolerance > loosest:
            continue
        betas, intercepts, seconds = peer(X, y, lams, tolerance, **patience)
        if (gap := gap_of(betas, intercepts)) <= ACCURACY:
            return seconds, tolerance
        # The gap falls no faster than the tolerance, so those in between would fail too.
        loosest = 10 * tolerance * ACCURACY / gap if gap < math.inf else math.inf
        # Near the limit one slow call proves nothing.
        if limit < seconds < 2 * limit:
            seconds = min(seconds, peer(X, y, lams, tolerance)[2])
        if seconds > limit:
            break
    return seconds, None


def compare(case, solve, raw, X, y, entries, logistic, target, hopeless, rounds):
    """A row against the fastest of `entries`: by name, a peer's maker, tolerances and trial prefixes."""
    path = solve()
    lams = path.lams.copy()
    gap_of = partial(worst_gap, X, y, lams, logistic=logistic)
    levels = path.intercepts + (0 if sparse.issparse(raw) else path.betas @ raw.mean(axis=0))
    gap = gap_of(path.betas * path.scales, levels)
    assert gap <= ACCURACY, gap
    ours = seconds_of(solve)
    limit, calls, bounds, notes = hopeless * ours, {}, {}, []
    with ExitStack() as processes, warnings.catch_warnings(action="ignore"):
        for name, (peer, tolerances, prefixes) in entries.items():
            try:
                if peer is peers.Glmnet:
                    peer = processes.enter_context(closing(peer(X, y, lams, logistic)))
                seconds, tolerance = race(peer, tolerances, prefixes, X, y, lams, gap_of, limit)
            except (ImportError, OSError):
                notes.append(f"{name} missing")
                continue
            if tolerance is None:
                bounds[name] = seconds
                continue
            calls[name] = lambda peer=peer, tolerance=tolerance: peer(X, y, lams, tolerance)[2]
            limit = min(limit, MARGIN * seconds)
        times = best_reported({"ours": partial(seconds_of, solve), **calls}, rounds, math.inf)
    ours = times.pop("ours")
    times |= {f"{name} >": seconds for name, seconds in bounds.items()}
    winner = min(times, key=times.get, default="none")
    notes += [f"{name} {seconds * 1e3:.0f}" for name, seconds in times.items()]
    return Row(
        case, ours, winner, times.get(winner, math.nan), target, f"gap {gap:.0e}; ms: {', '.join(notes)}"
    )


def logistic_data(n, p, rho):
    """Table 1's columns, with the classes drawn from its response, scaled to a deviation of 2 in log-odds."""
    data = simulation(0, n, p, rho)
    odds = 2 * (data.y - data.y.mean()) / data.y.std()
    return data.X, (np.random.default_rng(1).random(n) < expit(odds)) * 1.0


def logistic_cell(n, p, rho):
    raw, y = logistic_data(n, p, rho)
    X = np.asfortranarray(standardised(raw, y)[0])
    entries = {
        "glmnet": (peers.Glmnet, ON_CHANGE, ()),
        "adelie": (peers.adelie, ON_CHANGE, (30, 60)),
        "skglm": (peers.skglm, ON_GRADIENT, (5, 10, 20, 40, 70)),
    }
    solve = partial(regression_path, raw, y, Lasso(), loss="logistic")
    return compare(f"logistic, {n} × {p}, ρ = {rho}", solve, raw, X, y, entries, True, 1.5, HOPELESS, 3)


def sparse_data(n=10_000, p=100_000, density=0.001):
    """Normal entries, 100 true columns, and a signal three times the noise, as in Table 1."""
    rng = np.random.default_rng(0)
    entries = round(n * p * density)
    places = rng.integers(n, size=entries, dtype=np.int32), rng.integers(p, size=entries, dtype=np.int32)
    X = sparse.csc_matrix((rng.normal(size=entries), places), (n, p))
    signal = X[:, :100] @ rng.normal(size=100)
    return X, signal + signal.std() / 3 * rng.normal(size=n)


def sparse_lasso():
    raw, y = sparse_data()
    solve = partial(regression_path, raw, y, Lasso())
    solve(monitor=lambda done: done > 0.05)
    tracemalloc.start()
    path = solve()
    peak = tracemalloc.get_traced_memory()[1] - path.betas.nbytes
    tracemalloc.stop()
    X = sparse.csc_matrix(raw @ sparse.diags(1 / path.scales))
    entries = {
        "glmnet": (peers.Glmnet, ON_CHANGE[4:], ()),
        "celer": (peers.celer, (1e-6, 1e-7), range(10, 100, 5)),
    }
    size = raw.data.nbytes + raw.indices.nbytes + raw.indptr.nbytes
    case = f"sparse, 10000 × 100000 (peak memory {peak / size:.1f} × X's, besides `betas`)"
    yield compare(case, solve, raw, X, y, entries, False, 1.0, 2, 1)


def dense():
    for n, p in SHAPES:
        for rho in CORRELATIONS:
            yield logistic_cell(n, p, rho)


def run():
    yield from dense()
    yield from sparse_lasso()
