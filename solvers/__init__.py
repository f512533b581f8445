"""Exact, certified solvers for the problems of "Pathwise Coordinate Optimization"."""

from solvers.cancel import Cancelled
from solvers.chain import FusionEvents, FusionPath, fusion_path
from solvers.changes import Changes, find_changes
from solvers.cycle import CycleEvent, CycleEvents, CycleState, smoothing_cycle
from solvers.fit import Fit
from solvers.fused import fused_lasso
from solvers.graph import fused_lasso_graph, graph_fusion_bound
from solvers.isotropic import IsotropicFit, isotropic_tv
from solvers.noise import DenoisedImage, NoiseModel, denoise_image
from solvers.regression import (
    Berhu,
    DescentStep,
    ElasticNet,
    FusedLasso,
    Garotte,
    GroupLasso,
    LADLasso,
    Lasso,
    Penalty,
    RegressionEvents,
    RegressionFit,
    RegressionKnots,
    RegressionPath,
    descent_steps,
    fused_regression_path,
    regression_path,
)
from solvers.regression.fused import FusedRegressionFit, fused_regression
from solvers.trend import TrendFit, trend_filter
from solvers.tuning.choose import PenaltyChoice, choose_penalties
from solvers.tuning.folds import CrossValidation, cross_validate
from solvers.tuning.graph import choose_graph_penalty
from solvers.tuning.groups import refit
from solvers.tuning.noise import estimate_noise

__version__ = "0.1.0"

__all__ = [
    "Berhu",
    "Cancelled",
    "Changes",
    "CrossValidation",
    "CycleEvent",
    "CycleEvents",
    "CycleState",
    "DenoisedImage",
    "DescentStep",
    "ElasticNet",
    "Fit",
    "FusedLasso",
    "FusedRegressionFit",
    "FusionEvents",
    "FusionPath",
    "Garotte",
    "GroupLasso",
    "IsotropicFit",
    "LADLasso",
    "Lasso",
    "NoiseModel",
    "Penalty",
    "PenaltyChoice",
    "RegressionEvents",
    "RegressionFit",
    "RegressionKnots",
    "RegressionPath",
    "TrendFit",
    "choose_graph_penalty",
    "choose_penalties",
    "cross_validate",
    "denoise_image",
    "descent_steps",
    "estimate_noise",
    "find_changes",
    "fused_lasso",
    "fused_lasso_graph",
    "fused_regression",
    "fused_regression_path",
    "fusion_path",
    "graph_fusion_bound",
    "isotropic_tv",
    "refit",
    "regression_path",
    "smoothing_cycle",
    "trend_filter",
]
