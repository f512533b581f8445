"""Five kinds of picture against prox_tv at equal accuracy; warm starts; growth with size."""

import math
import time
import tracemalloc
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import prox_tv
from PIL import Image
from scipy.ndimage import gaussian_filter

import solvers
from solvers.grid.iteration import Iteration
from tests.benchmarks.harness import Row, best_times, seconds_of

IMAGES = Path(__file__).parents[2] / "assets" / "images"
SIDE, SIGMA, ERROR = 512, 0.1, 1e-6
TARGETS = {0.2: 20, 0.8: 20, 4: 20, 40: 5}  # by λ2 / σ
CONTENDERS = ("kolmogorov", "pd", "dr")
OUTSIDERS = ("yang", "chambolle-pock-acc", "chambolle-pock", "condat")  # far behind: tried on one picture
LONGEST_PEER_RUN = 15.0  # seconds


def photograph(name, side=SIDE):
    picture = Image.open(IMAGES / f"{name}.png").convert("L")
    return np.asarray(picture.resize((side, side), Image.Resampling.BICUBIC)) / 255


def tiled(name, side):
    return np.tile(photograph(name), (math.ceil(side / SIDE),) * 2)[:side, :side]


def texture():
    """Wavy stripes over a fine grain."""
    grain = gaussian_filter(np.random.default_rng(1).normal(size=(SIDE, SIDE)), 1.5)
    row, column = np.indices(grain.shape)
    return (
        0.5 + 0.12 * grain / grain.std() + 0.15 * np.sin(0.5 * row + 0.3 * column + 3 * np.sin(column / 40))
    )


def blocks():
    cells = np.arange(SIDE) // 57  # not a power of two, which would flatter a coarse start
    return np.random.default_rng(1).random((cells[-1] + 1,) * 2)[np.ix_(cells, cells)]


PICTURES = {
    "camera": partial(photograph, "camera"),
    "coins": partial(photograph, "coins"),
    "texture": texture,
    "blocks": blocks,
    "noise": partial(np.full, (SIDE, SIDE), 0.5),
}


def noisy(picture):
    return picture + np.random.default_rng(0).normal(0, SIGMA, picture.shape)


def objective(beta, y, lam2):
    return 0.5 * ((y - beta) ** 2).sum() + lam2 * sum(np.abs(np.diff(beta, axis=a)).sum() for a in (0, 1))


def with_steps(call):
    """The result of `call`, and the pixel steps that it took on all grids together."""
    work, advance = [], Iteration.advance

    def counted(self, count):
        work.append(count * self.problem.y.size)
        advance(self, count)

    with mock.patch.object(Iteration, "advance", counted):
        return call(), sum(work)


def fewest_iterations(call, error_of, limit):
    """(seconds, iterations) of the shortest accurate run, to 3%; None if it would take over `limit`.

    Given a rival's time to beat, a method that cannot is dismissed after two or three runs.
    """

    def attempt(iterations):
        start = time.perf_counter()
        beta = call(max_iters=iterations)
        return time.perf_counter() - start, max(error_of(beta), 1e-16)

    low, low_error, high = 0, math.inf, 4
    seconds, error = attempt(high)
    while error > ERROR:
        if seconds > limit / 1.05 or error == low_error:  # some methods stop by a rule of their own
            return None
        reach = 1.05 * limit / seconds
        if limit == LONGEST_PEER_RUN:
            reach = min(reach, 8, 1.1 * (error / ERROR) ** 0.25)
        low, low_error, high = high, error, math.ceil(high * reach)
        seconds, error = attempt(high)
    while high - low > (margin := max(1, int(0.03 * high))):
        # The error falls about as a power of the count.
        share = math.log(low_error / ERROR) / math.log(low_error / error) if low else 0
        guess = round(low * (high / low) ** share) if low else high // 2
        middle = max(low + 1, min(max(guess, low + margin), high - margin))
        shorter, found = attempt(middle)
        if found <= ERROR:
            high, seconds, error = middle, shorter, found
        else:
            low, low_error = middle, found
    return seconds, high


def against_prox_tv(name, y, ratio):
    lam2 = ratio * SIGMA
    # The reference is up to 4e-8 above the optimum, which is in the peer's favour.
    reference = solvers.fused_lasso(y, lam2=lam2, tol=4e-8).objective
    fit = solvers.fused_lasso(y, lam2=lam2, tol=ERROR)
    assert fit.converged
    assert objective(fit.beta, y, lam2) <= reference * (1 + ERROR)

    limit, best = LONGEST_PEER_RUN, None
    for method in CONTENDERS + OUTSIDERS * (name == "camera"):
        call = partial(prox_tv.tv1_2d, y, lam2, n_threads=2, method=method)
        found = fewest_iterations(call, lambda beta: objective(beta, y, lam2) / reference - 1, limit)
        if found and found[0] < limit:
            limit, best = found[0], partial(call, max_iters=found[1])

    def ours():
        return solvers.fused_lasso(y, lam2=lam2, tol=ERROR).gap

    case, note = f"{name} 512², λ2 = {ratio}σ", f"gap {fit.gap:.1e}; "
    if best is None:
        note += "no method got there in this time"
        return Row(case, seconds_of(ours), "prox_tv", limit, TARGETS[ratio], note)
    times = best_times({"ours": ours, "peer": best}, repeats=5, budget=4.0)
    note += f"{best.keywords['max_iters']} iterations of the peer"
    return Row(case, times["ours"], f"prox_tv {best.keywords['method']}", times["peer"], TARGETS[ratio], note)


def warm_against_cold(name, y, ratio):
    cold = partial(solvers.fused_lasso, y, lam2=1.05 * ratio * SIGMA)
    calls = {"cold": cold, "warm": partial(cold, warm_start=solvers.fused_lasso(y, lam2=ratio * SIGMA))}
    steps = {start: with_steps(call)[1] / y.size for start, call in calls.items()}
    note = (
        f"{steps['warm']:.0f} steps against {steps['cold']:.0f}" if steps["cold"] else "one group: no steps"
    )
    times = best_times(calls, repeats=15, budget=1.0)
    return Row(f"{name}, warm, λ2 = {ratio}σ + 5%", times["warm"], "a cold start", times["cold"], 2, note)


def growth(name, enlarge, ratio):
    """Upsampling widens the groups, and so takes more steps. Tiling shows the cost of size alone."""
    sides = {"small": 1000, "large": 3162}
    calls = {
        size: partial(solvers.fused_lasso, noisy(enlarge("camera", side)), lam2=ratio * SIGMA)
        for size, side in sides.items()
    }
    tracemalloc.start()
    steps = {size: with_steps(call)[1] / sides[size] ** 2 for size, call in calls.items()}
    peak = tracemalloc.get_traced_memory()[1] / sides["large"] ** 2
    tracemalloc.stop()
    times = best_times(calls, repeats=3, budget=6)
    note = (
        f"time grows {times['large'] / times['small']:.1f}×; {steps['large']:.0f} steps against "
        f"{steps['small']:.0f}; peak {peak:.0f} bytes a pixel, {'under' if peak < 64 else '**over**'} 64"
    )
    case = f"{name} to 10 megapixels, λ2 = {ratio}σ"
    return Row(case, times["large"], "15 × 1 megapixel", 15 * times["small"], 1, note)


def every_case(compare):
    for name, make in PICTURES.items():
        y = noisy(make())
        for ratio in TARGETS:
            yield compare(name, y, ratio)


def cold():
    return every_case(against_prox_tv)


def run():
    yield from cold()
    yield from every_case(warm_against_cold)
    for name, enlarge in (("tiled", tiled), ("upsampled", photograph)):
        for ratio in (0.8, 4):
            yield growth(name, enlarge, ratio)
