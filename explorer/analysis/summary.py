"""The numbers shown beside a fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from explorer.analysis.models import Solution
from solvers import Fit, TrendFit


@dataclass(frozen=True)
class Summary:
    """`groups`, `zeros`, `s1` and `s2` are None unless the model is the fused lasso."""

    lam1: float
    lam2: float
    objective: float
    gap: float
    tol: float
    seconds: float
    groups: int | None = None
    zeros: int | None = None
    s1: float | None = None
    s2: float | None = None
    preview: bool = False
    psnr: float | None = None
    ssim: float | None = None
    pieces: int | None = None


def summarise(fits: Sequence[Solution], lam1: float, lam2: float, seconds: float) -> Summary:
    """The totals of independent `fits`. It computes their certificates, so call it on a worker thread."""
    objective = sum(fit.objective for fit in fits)
    gap = sum(fit.gap * (fit.objective / objective) for fit in fits) if objective else 0.0
    counts = [(fit.n_groups, fit.n_zeros, fit.s1, fit.s2) for fit in fits if isinstance(fit, Fit)]
    totals: list[Any] = [sum(column) for column in zip(*counts, strict=True)]
    pieces = fits[0].pieces.first.size if isinstance(fits[0], TrendFit) else None
    return replace(Summary(lam1, lam2, objective, gap, fits[0].tol, seconds, *totals), pieces=pieces)
