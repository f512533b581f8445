"""Exact, certified solvers for the problems of "Pathwise Coordinate Optimization"."""

from solvers.chain import FusionEvents, FusionPath, fusion_path
from solvers.fit import Fit
from solvers.fused import fused_lasso

__all__ = ["Fit", "FusionEvents", "FusionPath", "fused_lasso", "fusion_path"]
