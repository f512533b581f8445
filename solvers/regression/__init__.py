"""Penalised regression by pathwise coordinate descent."""

from solvers.regression.iterates import DescentStep
from solvers.regression.path import fused_regression_path, regression_path
from solvers.regression.penalties import (
    Berhu,
    ElasticNet,
    FusedLasso,
    Garotte,
    GroupLasso,
    LADLasso,
    Lasso,
    Penalty,
)
from solvers.regression.results import RegressionEvents, RegressionFit, RegressionKnots, RegressionPath
from solvers.regression.steps import descent_steps

__all__ = [
    "Berhu",
    "DescentStep",
    "ElasticNet",
    "FusedLasso",
    "Garotte",
    "GroupLasso",
    "LADLasso",
    "Lasso",
    "Penalty",
    "RegressionEvents",
    "RegressionFit",
    "RegressionKnots",
    "RegressionPath",
    "descent_steps",
    "fused_regression_path",
    "regression_path",
]
