"""The exact finish: vertices of Σ|y − Σⱼ bⱼ·columns[j]| + Σⱼ costs[j]·|bⱼ|, and pivots to the best."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.lad.pivots import pivot

# How far rounding can move a unit column's product with a dual point of unit length.
ROUNDING = 1e-13
_NEW_COLUMNS = 64
_MOST_ROUNDS = 500


class Basis(NamedTuple):
    """A vertex: the `active` columns fit as many `rows` exactly, and the other coefficients are 0."""

    active: Ints
    rows: Ints


def coefficients(columns: Floats, y: Floats, basis: Basis, free: Ints) -> Floats:
    """The active coefficients at a vertex, with exact zeros where a degenerate one leaves only rounding."""
    square, target = columns[np.ix_(*basis)].T, y[basis.rows]
    values = np.linalg.solve(square, target)
    kept = (np.abs(values) > 1e-12 * np.abs(values).max(initial=0)) | np.isin(basis.active, free)
    if not kept.all():
        # Among correlated columns rounding errors cancel, so the others must take up what is dropped.
        values[~kept] = 0
        values[kept] += np.linalg.lstsq(square[:, kept], target - square @ values, rcond=None)[0]
    return values


def descend(columns: Floats, y: Floats, costs: Floats, basis: Basis) -> tuple[Basis, Floats, Floats]:
    """The optimal vertex, its dual point u and |columns·u|. `y` must have no degenerate vertex.

    Each round factors the basis afresh, so rounding does not build up, checks every column, and pivots
    among the active columns and those that break their bound the most.
    """
    n = len(y)
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        active, rows = basis
        chosen = columns[active]
        square = chosen[:, rows]
        beta = np.linalg.solve(square.T, y[rows])
        residual = y - beta @ chosen
        residual[rows] = 0
        signs = np.copysign(1.0, residual)
        signs[rows] = 0
        dual = signs.copy()
        dual[rows] = np.linalg.solve(square, np.copysign(costs[active], beta) - chosen @ signs)
        products = np.abs(columns @ dual)
        excess = products - costs - ROUNDING * np.linalg.norm(dual)
        excess[active] = -np.inf
        if not rounds_left or (excess.max() <= 0 and np.abs(dual).max() <= 1 + ROUNDING):
            break

        room = min(max(_NEW_COLUMNS, len(active) // 2), len(columns) - len(active))
        entering = np.argpartition(-excess, room - 1)[:room]
        working = np.concatenate([active, entering])
        pinned = np.concatenate([rows, n + np.arange(len(active), len(working))])
        all_signs = np.concatenate([signs, np.copysign(1.0, beta), np.zeros(room)])
        pivots = pivot(
            _edges(chosen, columns[entering], rows),
            np.concatenate([residual, beta, np.zeros(room)]),
            np.concatenate([np.ones(n), costs[working]]),
            all_signs,
            pinned,
            np.zeros((4, len(all_signs))),
            np.empty(len(all_signs), np.intp),
            100 + 2 * len(working),
        )
        if not pivots:
            break
        basis = Basis(working[all_signs[n:] != 0], pinned[pinned < n])
    return basis, dual, products


def _edges(chosen: Floats, entering: Floats, rows: Ints) -> Floats:
    """The tableau: how residuals, then coefficients, move with each pinned row and entering column."""
    (k, n), m = chosen.shape, len(chosen) + len(entering)
    moves = -np.linalg.solve(chosen[:, rows].T, np.hstack([np.eye(k), entering[:, rows].T])).T
    edges = np.zeros((m, n + m))
    np.matmul(-moves, chosen, out=edges[:, :n])
    edges[k:, :n] -= entering
    edges[:, rows] = np.eye(m, k)
    edges[:, n : n + k] = moves
    edges[k:, n + k :] = np.eye(m - k)
    return edges
