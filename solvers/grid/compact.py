"""A large grid fit without its dual point, in a quarter of the memory."""

from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.fit import Fit
from solvers.grid.certificate import jump_sums, label_groups


def compact_fit(y: np.ndarray, fit: Fit) -> Fit:
    """`fit`, an unweighted fit of the grid `y` at λ1 = 0. It still gives every λ1, but no warm start.

    `y` is kept as it is, not copied.

    >>> from solvers import fused_lasso
    >>> y = np.array([[0, 4], [0, 4]])
    >>> compact_fit(y, fused_lasso(y, lam2=1)).with_lam1(1).objective
    12.0
    """
    if fit.lam1 != 0:
        raise ValueError(f"fit must be at lam1 = 0, not {fit.lam1}")
    return Fit(fit.beta, 0.0, fit.lam2, fit.tol, _CompactCertificate(y, fit.beta, fit.objective, fit.gap))


@dataclass(frozen=True, eq=False)
class _CompactCertificate:
    """Soft-thresholding never widens the absolute duality gap, so the one at λ1 = 0 bounds it at any λ1."""

    y: np.ndarray
    base: Floats
    objective: float
    gap: float

    def with_lam1(self, fit: Fit, lam1: float) -> Fit:
        lam1 = checks.nonnegative("lam1", lam1)
        return Fit(self.base - self.base.clip(-lam1, lam1), lam1, fit.lam2, fit.tol, self)

    def certify(self, fit: Fit) -> tuple[float, float]:
        if fit.lam1 == 0:
            return self.objective, self.gap
        squares = float(np.nansum(np.square(self.y - fit.beta)))
        primal = squares / 2 + fit.lam1 * fit.s1 + float(np.sum(np.multiply(fit.lam2, jump_sums(fit.beta))))
        return primal, self.gap * self.objective / primal if primal else 0.0

    def label(self, fit: Fit) -> Ints:
        missing = np.flatnonzero(np.isnan(fit.beta))
        return label_groups(fit.beta, missing if missing.size else None, np.int32)

    def variation(self, fit: Fit) -> float:
        return sum(jump_sums(fit.beta))
