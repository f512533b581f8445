"""A first vertex for the simplex method, near where weighted medians lead."""

import numpy as np
from scipy.linalg import qr

from solvers.arrays import Floats, Ints
from solvers.regression.lad.medians import median_move
from solvers.regression.lad.simplex import Basis

_SWEEPS = 2
_MOST_COLUMNS = 64
_INDEPENDENT = 1e-4


def median_basis(columns: Floats, y: Floats, costs: Floats, free: Ints) -> Basis:
    """Sweep the most promising unit columns, then pin the rows that they fit best. `free` stay active."""
    excess = np.abs(columns @ np.sign(y)) - costs
    excess[free] = 0
    promising = np.argsort(-excess)[: min(_MOST_COLUMNS, np.count_nonzero(excess > 0))]
    beta, residual = np.zeros(len(columns)), y.copy()
    for j in np.tile(np.concatenate([promising, free]), _SWEEPS):
        new = median_move(columns[j], residual, beta[j], costs[j])
        residual -= (new - beta[j]) * columns[j]
        beta[j] = new

    active = promising[beta[promising] != 0]
    if len(active):
        triangle, order = qr(columns[active].T, mode="r", pivoting=True)
        active = active[order[: np.count_nonzero(np.abs(triangle.diagonal()) > _INDEPENDENT)]]
    active = np.concatenate([free, active])
    if not len(active):
        return Basis(active, active)
    # Pivoting favours long rows, so shrinking the badly fitted ones picks good, independent rows.
    rank = np.argsort(np.argsort(np.abs(residual)))
    order = qr(columns[active] / (len(active) + rank), mode="r", pivoting=True)[1]
    return Basis(active, order[: len(active)].astype(np.intp))
