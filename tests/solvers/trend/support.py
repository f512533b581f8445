"""Trend filtering by CVXPY and in plain NumPy, and seeded series. It shares nothing with the solver."""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.signal import lfilter

NOISES = ("white", "AR(1)", "t3", "outliers")


def slope_changes(x):
    """The matrix that gives the changes of slope at distinct, rising positions."""
    steps = sparse.diags([-1.0, 1.0], [0, 1], (x.size - 1, x.size)).tocsr()
    slopes = (sparse.diags(1 / np.diff(x)) @ steps).tocsr()
    return slopes[1:] - slopes[:-1]


def chains(y, x, breaks):
    """For each chain: its observed rows, their distinct positions, and which of those each row has."""
    for start, stop in pairwise(sorted({0, *breaks, len(y)})):
        rows = start + np.flatnonzero(~np.isnan(y[start:stop]))
        if rows.size:
            yield rows, *np.unique(x[rows], return_inverse=True)


def objective(beta, y, lam, x, weights, breaks=()):
    total = 0.5 * np.nansum(weights * (y - beta) ** 2)
    for rows, at, which in chains(y, x, breaks):
        heights = np.empty(at.size)
        heights[which] = beta[rows]
        assert np.array_equal(heights[which], beta[rows])
        total += lam * np.abs(np.diff(np.diff(heights) / np.diff(at))).sum()
    return total


def oracle(y, lam, x, weights, breaks=()):
    import cvxpy as cp

    beta = np.full(len(y), np.nan)
    for rows, at, which in chains(y, x, breaks):
        heights = cp.Variable(at.size)
        cost = 0.5 * weights[rows] @ cp.square(y[rows] - heights[which])
        if at.size > 2:
            cost += lam * cp.norm1(slope_changes(at) @ heights)
        cp.Problem(cp.Minimize(cost)).solve(cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
        beta[rows] = heights.value[which]
    return beta


def violation(beta, y, lam, x, weights):
    """How far one chain with distinct positions is from the optimality conditions, as a share of λ."""
    once = np.cumsum(weights * (y - beta))
    dual = np.cumsum(once[:-1] * np.diff(x)) / lam
    bends = np.diff(np.diff(beta) / np.diff(x))
    bent = np.abs(bends) > 1e-9 * np.ptp(y) / np.diff(x).mean()
    at_knots = np.abs(dual[:-1] - np.sign(bends))[bent].max(initial=0)
    return max(np.abs(dual).max() - 1, at_knots, abs(dual[-1]), abs(once[-1]) * np.ptp(x) / lam)


def noise(rng, kind, n):
    """Noise of variance 1; `outliers` adds ±15 to one point in a hundred."""
    if kind == "AR(1)":
        return lfilter([np.sqrt(1 - 0.7**2)], [1, -0.7], rng.normal(size=n + 50))[50:]
    if kind == "t3":
        return rng.standard_t(3, n) / np.sqrt(3)
    spikes = (rng.random(n) < 0.01) * rng.choice([-15, 15], n) if kind == "outliers" else 0
    return rng.normal(size=n) + spikes


def broken_line(rng, n, knots, height):
    """A line with `knots` roughly even knots, at Gaussian heights of deviation `height`."""
    at = np.r_[0, (np.arange(1, knots + 1) + rng.uniform(-0.3, 0.3, knots)) / (knots + 1), 1]
    return np.interp(np.linspace(0, 1, n), at, rng.normal(0, height, knots + 2))
