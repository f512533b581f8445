"""The test signals of Fryzlewicz (2014) under four kinds of noise, and scores for a detector."""

import numpy as np
from scipy.signal import lfilter

# Each has its segments' lengths, their levels, σ, and how far off a change may be found.
SIGNALS = {
    "blocks": (
        [204, 62, 41, 164, 40, 308, 82, 430, 225, 41, 61, 390],
        [0, 14.64, -3.66, 7.32, -7.32, 10.98, -4.39, 3.29, 19.03, 7.68, 15.37, 0],
        10,
        5,
    ),
    "fms": ([138, 87, 17, 57, 9, 24, 165], [-0.18, 0.08, 1.07, -0.53, 0.16, -0.69, -0.16], 0.3, 5),
    "mix": (np.repeat(np.arange(10, 80, 10), 2), np.outer(np.arange(7, 0, -1), [1, -1]).ravel(), 4, 5),
    "teeth": ([10] * 14, [0, 1] * 7, 0.4, 2),
    "stairs": ([10] * 15, np.arange(15), 0.3, 2),
}


def autoregressive(rng, n, rho):
    """AR(1) noise with a long-run variance of 1."""
    return lfilter([1 - rho], [1, -rho], rng.normal(size=n + 200))[200:]


def contaminated(rng, n):
    noise = rng.normal(size=n)
    hit = np.flatnonzero(rng.random(n) < 0.02)
    noise[hit] += rng.uniform(5, 10, hit.size) * rng.choice([-1, 1], hit.size)
    return noise


NOISES = {
    "Gaussian": lambda rng, n: rng.normal(size=n),
    "t3": lambda rng, n: rng.standard_t(3, n) / np.sqrt(3),
    "outliers": contaminated,
    "AR(1)": lambda rng, n: autoregressive(rng, n, 0.5),
}


def f1(truth, found, margin):
    """Each true change may claim one found change within `margin`."""
    unclaimed = np.array(found, float)
    for change in truth if unclaimed.size else ():
        distances = np.abs(unclaimed - change)
        if distances.min() <= margin:
            unclaimed[distances.argmin()] = np.inf
    return 2 * np.isinf(unclaimed).sum() / (len(truth) + len(found))


def score(detect, noise, repeats):
    """Mean F1, mean error in the number of changes, and the share of flat signals with any change."""
    rng, draw, rows = np.random.default_rng(1), NOISES[noise], []
    for lengths, levels, sigma, margin in SIGNALS.values():
        truth, clean = np.cumsum(lengths)[:-1], np.repeat(levels, lengths)
        for _ in range(repeats):
            found = detect(clean + sigma * draw(rng, clean.size))
            rows.append((f1(truth, found, margin), abs(len(found) - len(truth))))
    alarms = [len(detect(draw(rng, 500))) > 0 for _ in range(5 * repeats)]
    return *np.mean(rows, axis=0), np.mean(alarms)
