"""Isotropic total variation against scikit-image's Chambolle at equal accuracy; time, steps and memory."""

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from skimage.restoration import denoise_tv_chambolle

import solvers
from tests.benchmarks.harness import Row, best_times, print_table

IMAGES = Path(__file__).parents[2] / "assets" / "images"
SIGMA, TARGET = 0.1, 20


def noisy(name, side, planes=None):
    """A photograph with noise. A volume shifts it by a pixel from each plane to the next."""
    picture = Image.open(IMAGES / f"{name}.png").convert("L").resize((side, side), Image.Resampling.BICUBIC)
    clean = np.asarray(picture) / 255
    if planes:
        clean = np.stack([np.roll(clean, plane, axis=1) for plane in range(planes)])
    return clean + np.random.default_rng(0).normal(0, SIGMA, clean.shape)


def objective(beta, y, lam):
    squares = sum(np.diff(beta, axis=a, append=beta.take([-1], a)) ** 2 for a in range(y.ndim))
    return 0.5 * ((y - beta) ** 2).sum() + lam * np.sqrt(squares).sum()


def compare(case, y, strength, iterations):
    """Give Chambolle `iterations`, and ask Pathwise for a gap no larger than the error that they leave.

    Our own error is then smaller still, since the gap bounds it.
    """
    lam = strength * SIGMA
    best = solvers.isotropic_tv(y, lam).objective  # at least the optimum, so the peer's error is understated
    results = []

    def peer():
        results.append(denoise_tv_chambolle(y, weight=lam, eps=0, max_num_iter=iterations))

    peer()
    error = 1 - best / objective(results[0], y, lam)
    ours = partial(solvers.isotropic_tv, y, lam, error)
    assert objective(ours().beta, y, lam) <= objective(results[0], y, lam)
    times = best_times({"ours": ours, "peer": peer}, repeats=3, budget=2.0)
    note = f"error {error:.1e}, {iterations} iterations"
    return Row(f"{case}, λ = {strength}σ", times["ours"], "Chambolle", times["peer"], TARGET, note)


def run():
    camera = noisy("camera", 512)
    yield compare("512² camera", camera, 0.3, 100)
    yield compare("512² camera", camera, 0.8, 100)
    yield compare("512² camera", camera, 0.8, 600)
    yield compare("512² coins", noisy("coins", 512), 1.5, 600)
    yield compare("256² camera", noisy("camera", 256), 4, 3000)
    yield compare("16 × 128² camera", noisy("camera", 128, 16), 0.6, 300)


def peak_bytes(y, lam, tol):
    solvers.isotropic_tv(y[..., :8], lam, tol)
    tracemalloc.start()
    solvers.isotropic_tv(y, lam, tol)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / y.size


def report():
    print_table("isotropic", run())
    camera = noisy("camera", 512)
    print("\n| 512² camera, λ | gap 1e-4 | gap 1e-6 | gap 1e-6, warm after a 3% move |\n|--:|--:|--:|--:|")
    for strength in (0.3, 0.8, 4):
        solve = partial(solvers.isotropic_tv, camera, strength * SIGMA)
        warm = partial(solve, warm_start=solvers.isotropic_tv(camera, strength * SIGMA / 1.03))
        times = best_times({"rough": partial(solve, 1e-4), "cold": solve, "warm": warm}, 3, 2.0)
        print(f"| {strength}σ |", *(f"{seconds * 1e3:.0f} ms |" for seconds in times.values()))
    print("\n| peak bytes a pixel | gap 1e-6 | gap 1e-9 |\n|---|--:|--:|")
    for case, y in (("image", camera), ("volume", noisy("camera", 128, 16))):
        print(f"| {case} |", *(f"{peak_bytes(y, 0.4 * SIGMA, tol):.0f} |" for tol in (1e-6, 1e-9)))
