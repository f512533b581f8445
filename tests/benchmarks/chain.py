"""Chains of a million points, against every direct method of prox_tv and TVDCondat2013."""

from functools import partial

import numpy as np
import prox_tv
import TVDCondat2013

import solvers
from tests.benchmarks.harness import Row, best_times

N = 1_000_000
ACCURACY = 1e-9  # the relative excess in the objective that a peer is allowed
PROX_TV = {
    f"prox_tv {method}": partial(prox_tv.tv1_1d, method=method)
    for method in ("condat", "dp", "condattautstring", "classictautstring", "hybridtautstring", "kolmogorov")
}
CONDAT = {name: getattr(TVDCondat2013, name) for name in ("tvd_2013", "tvd_2017", "tvd_tautstring")}
# These take seconds to minutes on smooth data.
RESCANNING = {"prox_tv condat", "prox_tv hybridtautstring", "tvd_2013"}


def cases():
    """(name, y, λ2 values, whether y is smooth)"""
    rng = np.random.default_rng(0)
    x = np.linspace(0, 1, N)
    steps = np.repeat(rng.normal(0, 2, N // 1000), 1000) + rng.normal(size=N)
    yield "noisy steps", steps, (0.1, 0.3, 1, 10, 100), False
    yield "noisy ramp", 100 * x + rng.normal(size=N), (10, 1000), False
    yield "random walk", rng.normal(size=N).cumsum(), (1, 10_000), False
    yield "ramp", x, (0.01, 100), True
    yield "sine", np.sin(20 * x), (1,), True


def objective(y, beta, lam2):
    return 0.5 * np.sum((y - beta) ** 2) + lam2 * np.abs(np.diff(beta)).sum()


def accurate_peers(y, lam2, smooth):
    fit = solvers.fused_lasso(y, lam2=lam2)
    assert fit.gap <= ACCURACY
    return {
        name: partial(solve, y, lam2)
        for name, solve in (PROX_TV | CONDAT).items()
        if not (smooth and name in RESCANNING)
        and objective(y, solve(y, lam2), lam2) <= fit.objective * (1 + ACCURACY)
    }


def run():
    for name, y, penalties, smooth in cases():
        path = solvers.fusion_path(y)
        for lam2 in penalties:
            assert path.at(0, lam2).gap <= ACCURACY
            peers = accurate_peers(y, lam2, smooth)
            ours = {"solve": partial(solvers.fused_lasso, y, 0, lam2), "at": partial(path.at, 0, lam2)}
            seconds = best_times(ours | peers, repeats=5)
            fastest = min(peers, key=seconds.get)
            prox = min(peers.keys() & PROX_TV.keys(), key=seconds.get)
            case = f"{name}, λ2 = {lam2:g}"
            yield Row(f"solve: {case}", seconds["solve"], fastest, seconds[fastest], target=1)
            yield Row(f"path.at: {case}", seconds["at"], prox, seconds[prox], target=4)
        seconds = best_times({"path": partial(solvers.fusion_path, y), prox: peers[prox]}, repeats=3)
        yield Row(
            f"whole path: {name}", seconds["path"], prox, seconds[prox], 1 / 25, f"peer at λ2 = {lam2:g}"
        )
