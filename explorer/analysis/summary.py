"""The numbers shown beside a fit."""

from dataclasses import dataclass

from solvers import Fit


@dataclass(frozen=True)
class Summary:
    lam1: float
    lam2: float
    objective: float
    gap: float
    tol: float
    groups: int
    zeros: int
    s1: float
    s2: float
    seconds: float
    preview: bool = False
    psnr: float | None = None
    ssim: float | None = None


def summarise(fit: Fit, lam2: float, seconds: float) -> Summary:
    """Evaluates the fit's lazy evidence, so call it on a worker thread."""
    counts = fit.n_groups, fit.n_zeros
    return Summary(fit.lam1, lam2, fit.objective, fit.gap, fit.tol, *counts, fit.s1, fit.s2, seconds)
