"""Grows the fusion tree of a few points from the states of a run."""

import numpy as np

from explorer.plots.tree_plot import FusionTree
from solvers.arrays import Floats, Ints

MOST_TRACED = 60
MOST_ROWS = 200
_MOST_FORKS = 500


def traced_points(y: Floats) -> Ints:
    """All of the observed points, or some spread evenly over the data and some over its range of values."""
    observed = np.flatnonzero(~np.isnan(y.ravel()))
    if observed.size <= MOST_TRACED:
        return observed
    values, half = y.ravel()[observed], MOST_TRACED // 2
    by_value = [np.abs(values - level).argmin() for level in np.linspace(values.min(), values.max(), half)]
    return observed[np.union1d(by_value, np.linspace(0, observed.size - 1, half).astype(int))]


def grown(tree: FusionTree | None, lam2: float, beta: Floats, labels: Ints, focus: np.ndarray) -> FusionTree:
    """`tree` after one more state. A new λ2 adds a row, and a move changes the last."""
    if tree is None:  # Every run starts from the solution at λ2 = 0.
        tree = FusionTree(np.zeros(1), beta[None], np.zeros((0, 2)), labels, focus)
    kept = np.flatnonzero(tree.lam2 < lam2)
    if kept.size >= MOST_ROWS:
        kept = kept[::2]
    pairs, members = np.unique(np.column_stack([labels, tree.labels]), axis=0, return_index=True)
    merged = np.unique(beta[members[1:][np.diff(pairs[:, 0]) == 0]])
    forks = np.r_[tree.forks, np.column_stack([np.full(merged.size, lam2), merged])][-_MOST_FORKS:]
    # A fork of this step stays on its branch while that moves on.
    for fork in np.flatnonzero(forks[: len(forks) - merged.size, 0] == lam2):
        forks[fork, 1] = beta[np.abs(tree.values[-1] - forks[fork, 1]).argmin()]
    return FusionTree(
        np.r_[tree.lam2[kept], lam2], np.r_[tree.values[kept], beta[None]], forks, labels, focus
    )
