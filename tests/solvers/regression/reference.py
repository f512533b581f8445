"""The squared-loss objectives in CVXPY and in plain NumPy. They share nothing with the solvers."""

import warnings

import numpy as np

from solvers import Berhu, ElasticNet, Garotte, GroupLasso


def centred(X, y, intercept):
    return (X - X.mean(axis=0), y - y.mean()) if intercept else (X, y)


def cost(penalty, X, y, beta, lam, standardize, intercept):
    """The objective and its constraints, as CVXPY expressions of `beta` in X's units."""
    import cvxpy as cp

    X, y = centred(X, y, intercept)
    scaled = cp.multiply(np.linalg.norm(X, axis=0), beta) if standardize else beta
    loss = 0.5 * cp.sum_squares(y - X @ beta)
    if isinstance(penalty, ElasticNet):
        return loss + lam * cp.norm1(scaled) + 0.5 * penalty.lam2 * cp.sum_squares(scaled), []
    if isinstance(penalty, Berhu):
        beyond = cp.sum(cp.square(cp.pos(cp.abs(scaled) - penalty.delta))) / (2 * penalty.delta)
        return loss + lam * (cp.norm1(scaled) + beyond), []
    if isinstance(penalty, Garotte):
        slopes = np.linalg.lstsq(X, y)[0]
        factors = cp.multiply(np.divide(1, slopes, out=np.zeros_like(slopes), where=X.any(axis=0)), beta)
        return loss + lam * cp.sum(factors), [factors >= 0]
    if isinstance(penalty, GroupLasso):
        groups = [np.flatnonzero(np.array(penalty.groups) == label) for label in sorted(set(penalty.groups))]
        norms = [np.sqrt(len(g)) * cp.norm2(X[:, g] @ beta[g] if standardize else beta[g]) for g in groups]
        return loss + lam * sum(norms), []
    return loss + lam * cp.norm1(scaled), []


def least_and_ours(penalty, X, y, beta, lam, standardize, intercept):
    """CVXPY's least objective, and the objective at `beta`, which has to be feasible."""
    import cvxpy as cp

    variable = cp.Variable(X.shape[1])
    objective, constraints = cost(penalty, X, y, variable, lam, standardize, intercept)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        least = cp.Problem(cp.Minimize(objective), constraints).solve(
            solver=cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10
        )
    variable.value = beta
    assert all(constraint.value() for constraint in constraints)
    return least, objective.value


def lasso_gaps(X, y, betas, lams):
    """The absolute gaps and the objectives of (k, p) coefficients, for X and y taken as they are."""
    residuals = y - betas @ X.T
    primal = 0.5 * (residuals**2).sum(axis=1) + lams * np.abs(betas).sum(axis=1)
    duals = residuals * (lams / np.maximum(lams, np.abs(residuals @ X).max(axis=1)))[:, None]
    return primal - (duals @ y - 0.5 * (duals**2).sum(axis=1)), primal


def standardised(X, y):
    X, y = centred(X, y, True)
    return X / np.linalg.norm(X, axis=0), y


def orthonormal_groups(X, width):
    """Centred X with each run of `width` columns made orthonormal, and each run's triangular factor."""
    n, p = X.shape
    q, r = np.linalg.qr((X - X.mean(axis=0)).reshape(n, -1, width).transpose(1, 0, 2))
    return np.asfortranarray(q.transpose(1, 0, 2).reshape(n, p)), r


def group_gaps(X, y, betas, lams, width):
    """As `lasso_gaps`, for the group lasso on runs of `width` columns."""
    shape, slopes = (len(lams), -1, width), lams * np.sqrt(width)
    residuals = y - betas.reshape(len(lams), -1) @ X.T
    primal = 0.5 * (residuals**2).sum(axis=1) + slopes * np.linalg.norm(betas.reshape(shape), axis=2).sum(
        axis=1
    )
    pulls = np.linalg.norm((residuals @ X).reshape(shape), axis=2).max(axis=1)
    duals = residuals * (slopes / np.maximum(slopes, pulls))[:, None]
    return primal - (duals @ y - 0.5 * (duals**2).sum(axis=1)), primal
