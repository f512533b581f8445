"""Seeded pictures, and the certificate recomputed in plain NumPy."""

import numpy as np

from solvers.grid import solve_grid
from tests.solvers.oracle import fused_objective, grid_edges, grid_penalties


def solve(y, lam2, lam1=0.0, **options):
    y = np.array(y, float, order="C")
    return solve_grid(y, lam1, tuple(np.broadcast_to(lam2, y.ndim).astype(float).tolist()), **options)


def blocks(shape, seed=0, noise=0.1):
    """Three levels an axis, in [0, 1], with noise."""
    rng = np.random.default_rng(seed)
    cells = np.ix_(*[np.arange(length) * 3 // length for length in shape])
    return rng.random((3,) * len(shape))[cells] + rng.normal(0, noise, shape)


def objective(beta, y, lam2, lam1=0.0, weights=None):
    return fused_objective(beta, y, grid_edges(y.shape), lam1, grid_penalties(y.shape, lam2), weights)


def dual_bound(fit, y, weights=None):
    """min over β of the Lagrangian at the fit's flow, after checking that the flow is feasible."""
    problem, flow = fit._certificate.problem, fit._certificate.point.flow
    weights = np.ones(y.shape) if weights is None else weights
    inflow = np.zeros(y.shape)
    for axis, lam in enumerate(problem.lam):
        carried = (
            flow[axis, -y.size :].reshape(y.shape).astype(float) * lam / problem.unit / problem.weight_unit
        )
        assert np.abs(carried).max() <= np.broadcast_to(fit.lam2, y.ndim)[axis]
        assert not carried[np.isnan(np.diff(y, axis=axis, append=np.nan))].any()
        inflow += np.diff(carried, axis=axis, prepend=0)
    moved = y + inflow / weights
    beta = np.sign(moved) * np.maximum(np.abs(moved) - fit.lam1, 0)
    return np.nansum(weights * (0.5 * (y - beta) ** 2 + fit.lam1 * np.abs(beta)) - inflow * beta)


def assert_honest(fit, y, weights=None):
    """The objective is right, and the gap is no smaller than the flow proves."""
    primal = objective(fit.beta, y, fit.lam2, fit.lam1, weights)
    assert np.array_equal(np.isnan(fit.beta), np.isnan(y))
    assert abs(fit.objective - primal) <= 1e-12 * primal
    assert fit.gap >= 0
    assert primal - max(0, dual_bound(fit, y, weights)) <= (fit.gap + 1e-11) * primal


def assert_certified(fit, y, weights=None):
    assert fit.converged
    assert_honest(fit, y, weights)
