"""`find_changes` against the fusion path and ruptures, and its growth.

``python -m tests.benchmarks.changes`` prints its accuracy on simulated signals instead.
"""

from functools import partial

import numpy as np
import ruptures

import solvers
from tests.benchmarks.harness import Row, best_times
from tests.solvers.changes.signals import NOISES, f1, score


def steps(n, segments):
    """Equal segments with steps of 2 to 4σ, and their changes."""
    rng = np.random.default_rng(0)
    levels = np.cumsum(rng.choice([-1, 1], segments) * rng.uniform(2, 4, segments))
    return np.repeat(levels, n // segments) + rng.normal(size=n), np.arange(1, segments) * (n // segments)


def pelt(y):
    """ruptures' exact PELT in C, with BIC's penalty at the σ of the differences."""
    sigma = 1.4826 * np.median(np.abs(np.diff(y))) / np.sqrt(2)
    return ruptures.KernelCPD("linear", min_size=1).fit(y).predict(pen=2 * sigma**2 * np.log(y.size))[:-1]


def run():
    solvers.find_changes(steps(1000, 10)[0])
    rng = np.random.default_rng(0)
    cases = {
        "10 segments": lambda n: steps(n, 10)[0],
        "segments of 100": lambda n: steps(n, n // 100)[0],
        "a random walk": lambda n: rng.normal(size=n).cumsum(),
        "a noiseless curve": lambda n: np.linspace(0, 1, n) ** 2,
    }
    for name, make in cases.items():
        y, tenth = make(10**6), make(10**5)
        times = best_times(
            {
                "ours": partial(solvers.find_changes, y),
                "path": partial(solvers.fusion_path, y),
                "tenth": partial(solvers.find_changes, tenth),
            },
            budget=5,
        )
        target = 1 / 10 if "segments" in name else None
        ratio = f"{times['ours'] / times['path']:.1f}× its time"
        yield Row(f"10⁶ points, {name}", times["ours"], "fusion_path", times["path"], target, ratio)
        ratio = f"{times['ours'] / times['tenth']:.1f}× its time"
        yield Row(f"10⁶ points, {name}", times["ours"], "itself on 10⁵", times["tenth"], 1 / 15, ratio)
    for segments in (10, 100, 1000):
        yield against_pelt(segments)


def against_pelt(segments):
    y, truth = steps(10**5, segments)
    found = {}
    times = best_times(
        {
            "ours": lambda: found.update(ours=solvers.find_changes(y).changes),
            "peer": lambda: found.update(peer=pelt(y)),
        }
    )
    note = f"F1 {f1(truth, found['ours'], 5):.3f} against {f1(truth, found['peer'], 5):.3f}"
    return Row(
        f"10⁵ points, {segments} segments", times["ours"], "ruptures' KernelCPD", times["peer"], 20, note
    )


if __name__ == "__main__":
    print("| noise | method | F1 | error in the number | false alarms |\n|---|---|--:|--:|--:|")
    for noise in NOISES:
        for method, detect in {"Pathwise": lambda y: solvers.find_changes(y).changes, "PELT": pelt}.items():
            print("| {} | {} | {:.3f} | {:.2f} | {:.1%} |".format(noise, method, *score(detect, noise, 200)))
