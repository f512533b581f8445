"""The duality gap of a fit against a flow.

With u = λ2·flow on the edges and |s| ≤ λ1 on the pixels,

    primal = ½ Σ w(y − β)² + λ1 Σ w|β| + Σ λ2|Dβ|
    dual   = ½ Σ wy² − ½ Σ w(y + inflow/w − s)²

For β = soft(b, λ1) and s = b − β, their difference is a sum of terms that are each at least 0, so it
loses nothing to cancellation:

    gap = ½ Σ w(b − y − inflow/w)² + Σ λ2(|Dβ| − flow·Dβ)
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.grid.bands import Bands
from solvers.grid.problem import Links, Problem, Reals, Strides, inflow
from solvers.jit import kernel

_LANES = 512  # separate running sums: they vectorise without licence to reorder the arithmetic


class Terms(NamedTuple):
    """The primal without its λ1 term, and the gap's two sums, in the problem's units."""

    primal: float
    imbalance: float
    slack: float

    @property
    def gap(self) -> float:
        return self.imbalance + self.slack


def measure(problem: Problem, flow: Reals, base: Floats, beta: Floats, bands: Bands | None = None) -> Terms:
    """The terms of `beta`, the soft-threshold of `base`. Both are flat and in the caller's units."""
    return measure_against(problem.y, problem.unit, problem, flow, base, beta, bands)


def measure_against(
    y: Reals,
    unit: float,
    problem: Problem,
    flow: Reals,
    base: Reals,
    beta: Reals,
    bands: Bands | None,
    skip: int = 1,
) -> Terms:
    """The same against another copy of the data, `y`, whose units are `unit` times those of `beta`.

    Only one stretch of pixels in every `skip` is counted.
    """
    p = problem
    base, beta = base.view(), beta.view()
    base.flags.writeable = beta.flags.writeable = False  # numba would compile each kind separately

    def band_sums(start: int, stop: int) -> Floats:
        sums = np.zeros((3, _LANES))
        _add_terms(
            y, p.weights, p.links, p.strides, p.lam, unit, flow, base, beta, (start, stop, skip), *sums
        )
        return sums.sum(axis=1)

    return Terms(*np.sum((bands or Bands(y.size)).map(band_sums), axis=0).tolist())


@kernel
def _add_terms(
    y: Reals,
    weights: Floats | None,
    links: Links,
    strides: Strides,
    lam: tuple[float, ...],
    unit: float,
    flow: Reals,
    base: Reals,
    beta: Reals,
    part: tuple[int, int, int],
    primal: Floats,
    imbalance: Floats,
    slack: Floats,
) -> None:
    low, high, skip = part
    for block in range(low, high, skip * _LANES):
        # An irregular choice, so that the sample is not one strip of an image of an unlucky width.
        start = min(block + (block * 40503 >> 17) % skip * _LANES, high)
        first = np.uint64(start)
        for lane in range(np.uint64(min(_LANES, high - start))):
            i = first + lane
            w = 1.0 if weights is None else weights[i]
            residual = beta[i] * unit - y[i]
            excess = (base[i] * unit - y[i]) - inflow(flow, lam, strides, i) / w
            present = not np.isnan(residual)
            primal[lane] += 0.5 * w * residual * residual if present else 0.0
            imbalance[lane] += 0.5 * w * excess * excess if present else 0.0
        for axis in range(len(strides)):
            stride, penalty, bit = strides[axis], lam[axis], np.uint8(1 << axis)
            tails = min(high, y.size - int(np.int64(stride))) - start
            for lane in range(np.uint64(max(0, min(_LANES, tails)))):
                i = first + lane
                jump = beta[i + stride] * unit - beta[i] * unit
                jump = jump if np.uint8(links[i] & bit) else 0.0
                primal[lane] += penalty * abs(jump)
                slack[lane] += penalty * (abs(jump) - flow[axis, i + strides[0]] * jump)
