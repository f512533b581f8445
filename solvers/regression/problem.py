"""A squared-loss problem in the coordinates of the descent. It never changes, so threads can share it."""

from functools import cached_property

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.regression.compress import compressed
from solvers.regression.descent import Blocks, Iterate
from solvers.regression.design import Design
from solvers.regression.penalties import Penalty
from solvers.regression.screening import ColumnStats

# Gaps are relative to at least this share of ½‖y‖², since a perfect fit has an objective of 0.
_SAFEGUARD = 1e-8


class Problem:
    def __init__(self, design: Design, penalty: Penalty) -> None:
        columns, y, floor = compressed(design)
        self.design, self.shape, self.basis = design, penalty.shape(), penalty.basis(design, columns, y)
        columns, starts = self.basis.columns, self.basis.starts
        self.stats = ColumnStats.of(columns, y)
        widths = np.diff(starts)
        self.weights = np.sqrt(widths)
        self.grouped = len(widths) < len(columns)
        self.factorable = not self.grouped and not self.shape.knee
        owners = np.repeat(np.arange(len(widths)), widths) if self.grouped else starts[:-1]
        safeguard = _SAFEGUARD * 0.5 * float(np.sum(design.y**2)) or 1.0
        self.blocks = Blocks(columns, y, self.stats.squares, starts, owners, floor, safeguard)
        pulls = np.maximum(self.stats.pulls, 0.0) if self.shape.one_sided else self.stats.pulls
        self.lam_max = float(np.max(self._sizes(pulls) / self.weights))

    def iterate(self, beta: Floats | None = None) -> Iterate:
        """A new iterate at `beta`, or at zero, whose working set is its non-zero blocks."""
        columns, y, p = self.blocks.columns, self.blocks.y, len(self.blocks.columns)
        work = np.empty(len(self.weights), np.intp)
        if beta is None:
            return Iterate(np.zeros(p), y.copy(), np.empty(p), work, np.zeros(1, np.intp))
        support, active = np.flatnonzero(beta), np.flatnonzero(self._sizes(beta))
        work[: len(active)] = active
        residual = y - beta[support] @ columns[support]
        return Iterate(beta.copy(), residual, np.empty(p), work, np.array([len(active)], np.intp))

    def bounds(self, used: Ints, coefficients: Floats) -> Floats:
        """What λ multiplies, for each column of `coefficients`, whose rows belong to the sorted `used`."""
        if not len(used):
            return np.zeros(coefficients.shape[1])
        sizes = np.abs(coefficients)
        if self.grouped:
            blocks, heads = np.unique(self.blocks.owners[used], return_index=True)
            sizes = np.sqrt(np.add.reduceat(sizes**2, heads)) * self.weights[blocks, None]
        if self.shape.ridge_per_lam:
            sizes += 0.5 * self.shape.ridge_per_lam * np.maximum(sizes - self.shape.knee, 0.0) ** 2
        return sizes.sum(axis=0)

    def objective(self, iterate: Iterate, lam: float) -> float:
        used = np.flatnonzero(iterate.beta)
        beta = iterate.beta[used]
        squares = np.sum(iterate.residual**2) + self.shape.fixed_ridge * np.sum(beta**2)
        return float(self.blocks.floor + 0.5 * squares + lam * self.bounds(used, beta[:, None])[0])

    def outward(self, used: Ints, coefficients: Floats) -> tuple[Ints, Floats]:
        """The design's columns that the descent's `used` ones stand for, and their coefficients."""
        if self.basis.outward is None:
            return used, coefficients
        mapping = self.basis.outward[:, used].tocsr()
        reached = np.flatnonzero((np.diff(mapping.indptr) > 0) & ~self.design.constant)
        return reached, mapping[reached] @ coefficients

    @cached_property
    def span(self) -> tuple[Floats, Floats]:
        """Orthonormal rows that span the columns, and the map from coordinates in them to coefficients."""
        norms = np.sqrt(self.blocks.squares)[:, None]
        present = norms > 0
        norms = np.where(present, norms, 1.0)
        left, singular, right = np.linalg.svd(self.blocks.columns / norms, full_matrices=False)
        kept = singular > singular[0] * np.finfo(float).eps * max(self.design.X.shape)
        return right[kept], left[:, kept] / singular[kept] / norms * present

    def _sizes(self, vector: Floats) -> Floats:
        return (
            np.sqrt(np.add.reduceat(vector**2, self.blocks.starts[:-1])) if self.grouped else np.abs(vector)
        )
