"""The data behind a grid fit, for its gap, its groups, fits at other λ1 and warm starts."""

from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.fit import Fit
from solvers.grid.bands import Bands
from solvers.grid.gap import Terms, measure
from solvers.grid.groups import components
from solvers.grid.iteration import Point
from solvers.grid.problem import Problem, ends


@dataclass(frozen=True, eq=False)
class GridCertificate:
    """A solution at λ1 = 0, from which every λ1 follows by soft-thresholding."""

    problem: Problem
    point: Point
    base: Floats  # flat, in the caller's units, NaN where data is missing
    terms: Terms

    @classmethod
    def of(
        cls, problem: Problem, point: Point, base: Floats, bands: Bands | None = None
    ) -> "GridCertificate":
        """Measure `base` against the flow of `point`. It takes over `base`."""
        if problem.missing is not None:
            base[problem.missing] = np.nan
        base.flags.writeable = False
        return cls(problem, point, base, measure(problem, point.flow, base, base, bands))

    @property
    def nbytes(self) -> int:
        """The memory held. At λ1 = 0 that includes the fit's `beta`."""
        return self.problem.nbytes + self.point.nbytes + self.base.nbytes

    def meets(self, tol: float) -> bool:
        """Whether the relative gap is at most `tol` at every λ1.

        Thresholding never widens the gap, and no primal at any λ1 is below this dual.
        """
        return self.terms.gap <= tol * (self.terms.primal - self.terms.gap)

    def fit(self, lam1: float, lam2: float | tuple[float, ...], tol: float) -> Fit:
        beta = self.base
        if lam1 > 0:
            beta = np.clip(self.base, -lam1, lam1)
            np.subtract(self.base, beta, out=beta)
        return Fit(beta.reshape(self.problem.shape), lam1, lam2, tol, self)

    def with_lam1(self, fit: Fit, lam1: float) -> Fit:
        return self.fit(checks.nonnegative("lam1", lam1), fit.lam2, fit.tol)

    def certify(self, fit: Fit) -> tuple[float, float]:
        p, terms, lasso = self.problem, self.terms, 0.0
        if fit.lam1 > 0:
            terms = measure(p, self.point.flow, self.base, fit.beta.ravel())
            size = np.abs(fit.beta.ravel()) * p.unit
            lasso = float(np.nansum(size if p.weights is None else size * p.weights)) * fit.lam1 * p.unit
        primal = terms.primal + lasso
        # The objective is never negative, so 0 is a lower bound too.
        gap = min(1.0, terms.gap / primal) if primal > 0 else 0.0
        return primal / p.unit / p.weight_unit / p.unit, gap

    def label(self, fit: Fit) -> Ints:
        return label_groups(fit.beta, self.problem.missing, np.intp)

    def variation(self, fit: Fit) -> float:
        return sum(jump_sums(fit.beta))


def label_groups(beta: Floats, missing: np.ndarray | None, dtype: type) -> Ints:
    """The labels of `Fit.groups`. `missing` indexes the flat array."""
    joined = np.zeros(beta.shape, np.uint8)
    for axis in range(beta.ndim):
        tail, head = ends(axis)
        joined[tail] |= (beta[tail] == beta[head]) * np.uint8(1 << axis)
    labels: Ints = components(joined.ravel(), tuple(map(np.uint64, joined.strides)))[0].astype(dtype)
    if missing is not None:
        # Each missing pixel took a label of its own; close those holes in the numbering.
        labels -= np.searchsorted(labels[missing], labels)
        labels[missing] = -1
    return labels.reshape(beta.shape)


def jump_sums(beta: Floats) -> list[float]:
    """Σ|βᵢ − βⱼ| along each axis."""
    return [float(np.nansum(np.abs(np.diff(beta, axis=axis)))) for axis in range(beta.ndim)]
