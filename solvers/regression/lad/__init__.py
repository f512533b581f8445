"""The LAD-lasso, Σ|y − β₀ − Xβ| + λ‖β‖₁: weighted medians, then an exact finish by the simplex method."""

from solvers.regression.lad.medians import lad_steps
from solvers.regression.lad.solve import LADSolution, LADSolver, lad_lam_max

__all__ = ["LADSolution", "LADSolver", "lad_lam_max", "lad_steps"]
