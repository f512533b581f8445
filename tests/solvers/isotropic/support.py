"""The problem in plain NumPy and in CVXPY, sharing nothing with the solver."""

import cvxpy as cp
import numpy as np
from scipy import sparse


def differences(y, lam):
    """For each axis, the matrix of lam × forward differences, with zero rows at far edges and at holes."""
    index, present = np.arange(y.size).reshape(y.shape), ~np.isnan(y).ravel()
    for axis, weight in enumerate(np.broadcast_to(lam, y.ndim)):
        tail, head = np.delete(index, -1, axis).ravel(), np.delete(index, 0, axis).ravel()
        kept = present[tail] & present[head]
        tail, head = tail[kept], head[kept]
        values = np.repeat([-float(weight), float(weight)], tail.size)
        yield sparse.csr_array((values, (np.tile(tail, 2), np.r_[tail, head])), (y.size, y.size))


def objective(y, beta, lam, lam1=0.0):
    flat = np.nan_to_num(beta).ravel()
    steps = zip(np.broadcast_to(lam, y.ndim), differences(y, 1), strict=True)
    lengths = np.hypot.reduce([weight * (matrix @ flat) for weight, matrix in steps])
    return np.nansum((y - beta) ** 2) / 2 + lengths.sum() + lam1 * np.abs(flat).sum()


def oracle(y, lam, lam1=0.0):
    beta = cp.Variable(y.size)
    lengths = cp.norm(cp.vstack([matrix @ beta for matrix in differences(y, lam)]), 2, axis=0)
    loss = cp.sum_squares(np.nan_to_num(y).ravel() - beta) / 2
    cp.Problem(cp.Minimize(loss + cp.sum(lengths) + lam1 * cp.norm1(beta))).solve(solver=cp.CLARABEL)
    return np.where(np.isnan(y), np.nan, beta.value.reshape(y.shape))


def picture(shape, seed=0, holes=0.0):
    """A ball on a slope, with noise of σ = 1 and this share of NaN."""
    rng = np.random.default_rng(seed)
    axes = np.meshgrid(*(np.linspace(-1, 1, length) for length in shape), indexing="ij")
    y = 4.0 * (sum(axis**2 for axis in axes) < 0.5) + axes[-1] + rng.normal(size=shape)
    y.ravel()[1:][rng.random(y.size - 1) < holes] = np.nan
    return y
