"""The data behind a graph fit, from which its gap, groups and fits at other λ1 are computed.

Let each edge carry a flow u, at most c = λ2·e in size, from its first node to its second. For
β = soft(b, λ1), primal minus dual is a sum of terms that are each at least 0:

    gap = ½ Σ w(b − y + outflow/w)² + Σ (c|βᵢ − βⱼ| − u(βᵢ − βⱼ))
"""

from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.fit import Fit
from solvers.graph.edge_list import EdgeList
from solvers.graph.groups import label_groups
from solvers.graph.layout import Layout


@dataclass(frozen=True, eq=False)
class GraphCertificate:
    """A solution at λ1 = 0 and its flow. All but `base` are for y·2^shift and w·2^weight_shift."""

    graph: EdgeList
    y: Floats  # 0 where missing
    weights: Floats
    capacity: Floats  # for each edge
    flow: Floats  # for each edge
    shift: int
    weight_shift: int
    base: Floats  # in the caller's units, NaN where data is missing
    layout: Layout | None = None  # kept for a warm start, like the step size
    tau: float = 1.0

    def fit(self, lam1: float, lam2: float | tuple[float, ...], tol: float) -> Fit:
        beta = self.base - np.clip(self.base, -lam1, lam1) if lam1 > 0 else self.base
        return Fit(beta, lam1, lam2, tol, self)

    def with_lam1(self, fit: Fit, lam1: float) -> Fit:
        return self.fit(checks.nonnegative("lam1", lam1), fit.lam2, fit.tol)

    def certify(self, fit: Fit) -> tuple[float, float]:
        tail, head, n, w = *self.graph.edges.T, self.graph.n_nodes, self.weights
        beta, base = (np.ldexp(np.nan_to_num(values), self.shift) for values in (fit.beta, self.base))
        # Past 1, which exceeds every |y|, a larger λ1 changes nothing.
        with np.errstate(over="ignore"):
            lam1 = min(float(np.ldexp(fit.lam1, self.shift)), 1.0)
        jump = beta[tail] - beta[head]
        penalty = self.capacity * np.abs(jump)
        primal = np.sum(w * (0.5 * (self.y - beta) ** 2 + lam1 * np.abs(beta))) + penalty.sum()
        outflow = np.bincount(tail, self.flow, n) - np.bincount(head, self.flow, n)
        imbalance = w * (base - self.y) + outflow
        # A `beta` that is not the soft-threshold of `base` pays for the difference.
        kept = base - np.clip(base, -lam1, lam1)
        imbalance += w * (beta - kept)
        shrinkage = w * (lam1 * np.abs(beta) - np.clip(base, -lam1, lam1) * beta)
        gap = np.sum(0.5 * imbalance * (imbalance / w) + shrinkage) + np.sum(penalty - self.flow * jump)
        with np.errstate(over="ignore"):
            objective = float(np.ldexp(primal, -2 * self.shift - self.weight_shift))
        # The objective is never negative, so 0 is a lower bound too.
        return objective, min(1.0, float(gap / primal)) if primal > 0 else 0.0

    def label(self, fit: Fit) -> Ints:
        return label_groups(self.graph, fit.beta)

    def variation(self, fit: Fit) -> float:
        tail, head = self.graph.edges.T
        return float(np.sum(self.graph.edge_weights * np.abs(fit.beta[tail] - fit.beta[head])))
