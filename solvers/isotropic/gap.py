"""The objective and the duality gap, in float64.

With g = (lam[a]·∂ₐβ)ₐ at each pixel, and flows p of length at most 1 that carry `inflow` into it,

    primal = ½‖y − β‖² + Σ‖g‖        dual = ½‖y‖² − ½‖y + inflow‖²
    primal − dual = ½‖y + inflow − β‖² + Σ (‖g‖ − p·g)

No term of the last line is negative, so a small gap is not lost to cancellation.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.grid.bands import Bands
from solvers.grid.problem import Links, Problem, Reals, Strides
from solvers.jit import kernel


class Terms(NamedTuple):
    primal: float
    mismatch: float  # ½‖y + inflow − β‖²
    slack: float  # Σ (‖g‖ − p·g)

    @property
    def gap(self) -> float:
        """(primal − dual) / primal. No objective is below 0, so 0 is optimal and 1 is always a bound."""
        return min(1.0, (self.mismatch + max(self.slack, 0.0)) / self.primal) if self.primal else 0.0


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit in the problem's units, flat and padded, with the flow that certifies it."""

    beta: Reals
    flow: Reals
    terms: Terms
    tau: float = 1.0

    @classmethod
    def of(
        cls, problem: Problem, beta: Reals, flow: Reals, tau: float = 1.0, bands: Bands | None = None
    ) -> "Solution":
        return cls(beta, flow, measure(problem, beta, 0.0, flow, bands or Bands(problem.y.size)), tau)


def measure(problem: Problem, level: Reals, centre: float, flow: Reals, bands: Bands) -> Terms:
    """The objective at `centre` + `level`, and its distance from the dual value of `flow`.

    `level` is followed by `problem.pad` finite values, so that the last pixels can read past the end.
    """
    arguments = problem.y, centre, problem.links, problem.strides, problem.lam, level, flow
    return Terms(*np.sum(bands.map(lambda start, stop: _sums(*arguments, start, stop)), axis=0).tolist())


@kernel(fastmath=True, forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _feasible(flow: Reals, strides: Strides, edge: Any) -> tuple[Any, Any, Any]:
    """A pixel's flows, shortened if rounding left them too long: s·((3 − s) / 2)² ≤ 1 for 0 ≤ s ≤ 3."""
    a, b = np.float64(flow[0, edge]), np.float64(flow[1, edge])
    c = np.float64(flow[2, edge]) if len(strides) == 3 else 0.0
    shrink = max(0.0, min(1.0, 1.5 - 0.5 * (a * a + b * b + c * c)))
    return a * shrink, b * shrink, c * shrink


@kernel(fastmath={"contract", "reassoc", "nsz", "nnan"}, _nrt=False, no_cfunc_wrapper=True)
def _sums(
    y: Floats,
    centre: float,
    links: Links,
    strides: Strides,
    lam: tuple[float, ...],
    level: Reals,
    flow: Reals,
    start: int,
    stop: int,
) -> tuple[float, float, float]:
    pad, one = strides[0], np.uint64(1)
    primal = mismatch = slack = 0.0
    for i in range(np.uint64(start), np.uint64(stop)):
        edge, here, bits = i + pad, np.float64(level[i]), links[i]
        a, b, c = _feasible(flow, strides, edge)
        inflow = lam[0] * (a - _feasible(flow, strides, i)[0])
        inflow += lam[1] * (b - _feasible(flow, strides, edge - strides[1])[1])
        down = (lam[0] if bits & 1 else 0.0) * (level[edge] - here)
        across = (lam[1] if bits & 2 else 0.0) * (level[i + strides[1]] - here)
        along = 0.0
        if len(strides) == 3:
            inflow += lam[-1] * (c - _feasible(flow, strides, edge - one)[2])
            along = (lam[-1] if bits & 4 else 0.0) * (level[i + one] - here)
        length, residual = np.sqrt(down * down + across * across + along * along), y[i] - centre - here
        primal += 0.5 * residual * residual + length
        mismatch += 0.5 * (residual + inflow) * (residual + inflow)
        slack += length - (a * down + b * across + c * along)
    return primal, mismatch, slack
