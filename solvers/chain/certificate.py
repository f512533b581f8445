"""The data behind a fit on a chain, from which its gap, groups and fits at other λ1 are computed."""

from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.chain.gap import dual_flows, primal_and_gap
from solvers.chain.problem import Chain, binary_unit, frozen
from solvers.fit import Fit


def soft_threshold(levels: Floats, lam1: float) -> Floats:
    """`levels` moved towards 0 by `lam1`, stopping there."""
    if lam1 == 0:
        return levels
    clipped = np.clip(levels, -lam1, lam1)
    return np.subtract(levels, clipped, out=clipped)


@dataclass(frozen=True, eq=False)
class ChainCertificate:
    """A chain, and the `levels` of its observed points at λ1 = 0 and `lam2`."""

    chain: Chain
    levels: Floats
    lam2: float

    def __post_init__(self) -> None:
        frozen(self.levels)

    def fit(self, lam1: float, tol: float) -> Fit:
        """The fit at `lam1`, by the paper's Proposition 1."""
        return Fit(self.chain.spread(soft_threshold(self.levels, lam1), np.nan), lam1, self.lam2, tol, self)

    def with_lam1(self, fit: Fit, lam1: float) -> Fit:
        return self.fit(checks.nonnegative("lam1", lam1), fit.tol)

    def certify(self, fit: Fit) -> tuple[float, float]:
        chain = self.chain
        problem = chain.values, chain.weights, chain.bounds
        flows = dual_flows(*problem, self.levels, chain.kernel_lam2(self.lam2))
        unit = binary_unit(chain.peak)
        primal, gap = primal_and_gap(
            *problem, chain.gather(fit.beta), flows, fit.lam1, self.lam2 / chain.weight_unit, 1 / unit
        )
        # No objective is below 0, so a primal of 0 is optimal.
        return primal * unit * chain.weight_unit * unit, gap / primal if primal else 0.0

    def label(self, fit: Fit) -> Ints:
        beta = self.chain.gather(fit.beta)
        starts = np.zeros(beta.size, bool)
        np.not_equal(beta[1:], beta[:-1], out=starts[1:])
        starts[self.chain.bounds[1:-1]] = True
        return frozen(self.chain.spread(np.cumsum(starts), -1))

    def variation(self, fit: Fit) -> float:
        return float(np.abs(self.chain.jumps(self.chain.gather(fit.beta))).sum())
