"""The duality gap of a fit on a chain.

A dual point is a flow u on each edge with |u| ≤ λ2, and a z at each point with |z| ≤ λ1. With dᵢ = uᵢ₋₁ − uᵢ,

    primal − dual = ½ Σ w(y − β − z − d/w)² + Σ w(λ1|β| − zβ) + Σ (λ2|Δβ| − uΔβ).

No term is negative, so nothing cancels, whatever the offset of the data.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.chain.segment import weight
from solvers.jit import kernel


@kernel
def dual_flows(values: Floats, weights: Floats | None, bounds: Ints, levels: Floats, lam2: float) -> Floats:
    """The flow out of each point to the right: feasible for any `levels`, optimal for the fit at λ1 = 0."""
    flows = np.empty(values.size)
    for c in range(bounds.size - 1):
        start, stop, inflow = bounds[c], bounds[c + 1], 0.0
        while start < stop:
            level, end, residual, mass = levels[start], start, 0.0, 0.0
            while end == start or (end < stop and levels[end] == level):
                residual += weight(weights, end) * (values[end] - level)
                mass += weight(weights, end)
                end += 1
            outflow = 0.0 if end == stop else (lam2 if levels[end] > level else -lam2)
            # What rounding took from the level. Left out, it would pile up along the segment.
            remainder = (residual + (outflow - inflow)) / mass
            flow = inflow
            for i in range(start, end - 1):
                flow += weight(weights, i) * (remainder - (values[i] - level))
                flows[i] = min(max(flow, -lam2), lam2)
            flows[end - 1] = inflow = outflow
            start = end
    return flows


@kernel
def primal_and_gap(
    values: Floats,
    weights: Floats | None,
    bounds: Ints,
    beta: Floats,
    flows: Floats,
    lam1: float,
    lam2: float,
    scale: float,
) -> tuple[float, float]:
    """The objective and primal − dual, both times `scale`², which keeps squares within float64's range."""
    primal = gap = 0.0
    for c in range(bounds.size - 1):
        inflow = 0.0
        for i in range(bounds[c], bounds[c + 1]):
            w = weight(weights, i)
            drain = (inflow - flows[i]) / w
            z = min(max(values[i] - drain, -lam1), lam1)
            residual = (values[i] - beta[i]) * scale
            primal += 0.5 * w * residual**2
            gap += 0.5 * w * (residual - (z + drain) * scale) ** 2
            if beta[i] != 0:
                size = w * abs(beta[i]) * scale
                primal += lam1 * scale * size
                gap += (lam1 - z * np.sign(beta[i])) * scale * size
            if i > bounds[c] and beta[i] != beta[i - 1]:
                jump = (beta[i] - beta[i - 1]) * scale
                primal += lam2 * scale * abs(jump)
                gap += (lam2 - inflow * np.sign(jump)) * scale * abs(jump)
            inflow = flows[i]
    return primal, gap
