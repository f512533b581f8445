"""Exact, certified solvers for the problems of "Pathwise Coordinate Optimization"."""

from solvers.chain import FusionEvents, FusionPath, fusion_path
from solvers.cycle import CycleEvent, CycleEvents, CycleState, smoothing_cycle
from solvers.fit import Fit
from solvers.fused import fused_lasso
from solvers.graph import fused_lasso_graph
from solvers.regression.fused import FusedRegressionFit, fused_regression

__all__ = [
    "CycleEvent",
    "CycleEvents",
    "CycleState",
    "Fit",
    "FusedRegressionFit",
    "FusionEvents",
    "FusionPath",
    "fused_lasso",
    "fused_lasso_graph",
    "fused_regression",
    "fusion_path",
    "smoothing_cycle",
]
