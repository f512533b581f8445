"""The noisy camera picture against prox_tv at equal accuracy; warm starts; growth with size."""

import math
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import prox_tv
from PIL import Image

import solvers
from tests.benchmarks.harness import Row, best_time, best_times

CAMERA = Path(__file__).parents[2] / "assets" / "images" / "camera.png"
ERROR = 1e-6
TARGETS = {0.02: 8, 0.08: 8, 0.4: 8, 4.0: None}
METHODS = ("kolmogorov", "dr", "yang", "pd", "chambolle-pock-acc", "chambolle-pock", "condat")
LONGEST_PEER_RUN = 20.0  # seconds
MOST_ITERATIONS = 10**5  # some methods stop by a rule of their own, however many they are allowed


def noisy_camera(side=512):
    picture = np.asarray(Image.open(CAMERA).resize((side, side), Image.Resampling.BICUBIC)) / 255
    return picture + np.random.default_rng(0).normal(0, 0.1, picture.shape)


def objective(beta, y, lam2):
    return 0.5 * ((y - beta) ** 2).sum() + lam2 * sum(np.abs(np.diff(beta, axis=a)).sum() for a in (0, 1))


def fewest_iterations(call, is_accurate, limit):
    """(seconds, iterations) of the shortest accurate run, to 3%; None if it would take over `limit`."""

    def attempt(iterations):
        start = time.perf_counter()
        beta = call(max_iters=iterations)
        return time.perf_counter() - start, is_accurate(beta)

    low, high = 0, 8
    while True:
        seconds, accurate = attempt(high)
        if accurate:
            break
        if seconds > limit / 1.05 or high > MOST_ITERATIONS:
            return None
        low, high = high, math.ceil(high * min(4, 1.05 * limit / seconds))
    while high - low > max(1, 0.03 * high):
        middle = (low + high) // 2
        shorter, accurate = attempt(middle)
        if accurate:
            high, seconds = middle, shorter
        else:
            low = middle
    return seconds, high


def against_prox_tv(y, lam2):
    goal = solvers.fused_lasso(y, lam2=lam2, tol=1e-12).objective * (1 + ERROR)
    limit, best = LONGEST_PEER_RUN, None
    for method in METHODS:
        call = partial(prox_tv.tv1_2d, y, lam2, n_threads=2, method=method)
        found = fewest_iterations(call, lambda beta: objective(beta, y, lam2) <= goal, limit)
        if found and found[0] < limit:
            limit, best = found[0], partial(call, max_iters=found[1])

    fit = solvers.fused_lasso(y, lam2=lam2, tol=ERROR)
    assert fit.converged
    assert objective(fit.beta, y, lam2) <= goal
    ours = best_time(lambda: solvers.fused_lasso(y, lam2=lam2, tol=ERROR).gap)
    peer, note = "prox_tv", f"gap {fit.gap:.1e}; "
    if best is None:
        note += "no method got there in this time"
    else:
        peer += f" {best.keywords['method']}"
        note += f"{best.keywords['max_iters']} iterations of the peer"
        limit = min(limit, best_time(best, repeats=2))
    return Row(f"camera 512², λ2 = {lam2}", ours, peer, limit, TARGETS[lam2], note)


def warm_against_cold(y, lam2):
    cold = partial(solvers.fused_lasso, y, lam2=1.05 * lam2)
    times = best_times({"cold": cold, "warm": partial(cold, warm_start=solvers.fused_lasso(y, lam2=lam2))})
    return Row(f"warm, λ2 = {lam2} + 5%", times["warm"], "a cold start", times["cold"])


def growth(lam2):
    small, large = (partial(solvers.fused_lasso, noisy_camera(side), lam2=lam2) for side in (1000, 3162))
    times = best_times({"small": small, "large": large}, repeats=2, budget=10)
    tracemalloc.start()
    large()
    peak = tracemalloc.get_traced_memory()[1] / 3162**2
    tracemalloc.stop()
    note = f"time grows {times['large'] / times['small']:.1f}×; peak {peak:.0f} bytes a pixel"
    return Row(
        f"10 megapixels, λ2 = {lam2}", times["large"], "10 × 1 megapixel", 10 * times["small"], note=note
    )


def run():
    y = noisy_camera()
    for lam2 in TARGETS:
        yield against_prox_tv(y, lam2)
    for lam2 in TARGETS:
        yield warm_against_cold(y, lam2)
    for lam2 in (0.08, 0.4):
        yield growth(lam2)
