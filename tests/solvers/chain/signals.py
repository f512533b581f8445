"""Seeded problems on chains, and their optimality conditions in plain NumPy."""

import numpy as np

KINDS = {
    "noise": lambda rng, n: rng.normal(size=n),
    "steps": lambda rng, n: rng.normal(0, 3, n)[np.arange(n) // 17] + rng.normal(size=n),
    "counts": lambda rng, n: rng.integers(0, 4, n).astype(float),
    "lattice walk": lambda rng, n: rng.integers(-1, 2, n).cumsum().astype(float),
    "zigzag": lambda rng, n: np.arange(n) % 2 * 3.0,
    "ramp": lambda rng, n: np.linspace(0, rng.normal(), n),
    "sine": lambda rng, n: np.sin(np.linspace(0, rng.uniform(3, 30), n)),
    "rounded sine": lambda rng, n: np.round(40 * np.sin(np.linspace(0, 9, n))),
    "noisy ramp": lambda rng, n: np.linspace(0, rng.normal(0, 30), n) + rng.normal(size=n),
    "smooth, then noisy": lambda rng, n: np.linspace(0, 5, n) + (np.arange(n) > n / 2) * rng.normal(size=n),
}


def problem(kind, seed, n):
    """y, and keyword arguments. The seed's low bits switch on weights, breaks and missing values."""
    rng = np.random.default_rng(seed)
    y, options = KINDS[kind](rng, n), {}
    if seed & 1:
        options["weights"] = 10 ** rng.uniform(-1, 1, n)
    if seed & 2:
        options["breaks"] = rng.integers(0, n, 3)
    if seed & 4:
        y[rng.permutation(n)[: n // 5]] = np.nan
    return y, options


def is_optimal(beta, y, lam2, weights=None, breaks=()):
    """At λ1 = 0 the running sum of w(β − y) stays within ±λ2, is ±λ2 at each jump, and ends at 0."""
    if not np.array_equal(np.isnan(beta), np.isnan(y)):
        return False
    weights = np.ones(len(y)) if weights is None else weights
    for part in np.split(np.arange(len(y)), np.unique(breaks).astype(int)):
        part = part[~np.isnan(y[part])]
        if not part.size:
            continue
        flow, jump = np.cumsum(weights[part] * (beta - y)[part]), np.sign(np.diff(beta[part]))
        slack = 1e-12 * (weights[part] @ np.abs(y[part]))
        if abs(flow[-1]) > slack or np.any(np.abs(flow) > lam2 + slack):
            return False
        if np.any(np.abs(flow[:-1] - lam2 * jump)[jump != 0] > slack):
            return False
    return True
