"""The fused lasso on any graph, by CVXPY and in plain NumPy. It shares nothing with the solvers."""

import warnings

import numpy as np


def grid_edges(shape):
    """The (m, 2) flat indices of neighbours in a C-ordered array, axis by axis."""
    index = np.arange(int(np.prod(shape))).reshape(shape)
    pairs = [
        np.column_stack([np.delete(index, -1, axis).ravel(), np.delete(index, 0, axis).ravel()])
        for axis in range(len(shape))
    ]
    return np.concatenate(pairs)


def grid_penalties(shape, lam2):
    """The λ2 of each of `grid_edges(shape)`, from one number or one for each axis."""
    counts = [np.prod(shape) // length * (length - 1) for length in shape]
    return np.repeat(np.broadcast_to(np.asarray(lam2, float), len(shape)), counts)


def chain_edges(y, breaks=None):
    """The edges of a signal: between consecutive observed points, but not across a break."""
    observed = np.flatnonzero(~np.isnan(y))
    chain = np.searchsorted(np.sort([] if breaks is None else breaks), observed, side="right")
    return np.column_stack([observed[:-1], observed[1:]])[chain[:-1] == chain[1:]]


def _observed_problem(y, edges, lam2_per_edge, weights):
    y = np.asarray(y, float).ravel()
    observed = ~np.isnan(y)
    weights = np.ones(y.size) if weights is None else np.asarray(weights, float).ravel()
    edges = np.asarray(edges, int).reshape(-1, 2)
    penalties = np.broadcast_to(np.asarray(lam2_per_edge, float), len(edges))
    kept = observed[edges].all(axis=1)
    renumbered = (np.cumsum(observed) - 1)[edges[kept]]
    return observed, y[observed], weights[observed], renumbered, penalties[kept]


def fused_objective(beta, y, edges, lam1, lam2_per_edge, weights=None):
    """½ Σ w(y − β)² + λ1 Σ w|β| + Σ λ2|βᵢ − βⱼ|. A NaN in y drops the point and its edges."""
    observed, y, weights, edges, penalties = _observed_problem(y, edges, lam2_per_edge, weights)
    beta = np.asarray(beta, float).ravel()[observed]
    jumps = np.abs(beta[edges[:, 0]] - beta[edges[:, 1]])
    return float(weights @ (0.5 * (y - beta) ** 2 + lam1 * np.abs(beta)) + penalties @ jumps)


def fused_oracle(y, edges, lam1, lam2_per_edge, weights=None):
    """The minimiser of `fused_objective`, in y's shape and NaN where y is.

    On data of order 1 its objective is good to about 1e-10, and its entries to the square root of that.
    """
    import cvxpy as cp  # slow to import, and the benchmarks need only the NumPy half

    shape = np.shape(y)
    observed, y, weights, edges, penalties = _observed_problem(y, edges, lam2_per_edge, weights)
    beta = cp.Variable(y.size)
    cost = 0.5 * cp.sum_squares(cp.multiply(np.sqrt(weights), y - beta)) + lam1 * weights @ cp.abs(beta)
    if len(edges):
        cost += penalties @ cp.abs(beta[edges[:, 0]] - beta[edges[:, 1]])
    problem = cp.Problem(cp.Minimize(cost))
    with warnings.catch_warnings():
        # Clarabel calls a solve "inaccurate" if it meets only the reduced tolerances, which are tight too.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(
            solver=cp.CLARABEL,
            **dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], 1e-13),
            **dict.fromkeys(["reduced_tol_gap_abs", "reduced_tol_gap_rel", "reduced_tol_feas"], 1e-9),
        )
    assert problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE), problem.status
    result = np.full(observed.size, np.nan)
    result[observed] = beta.value
    return result.reshape(shape)
