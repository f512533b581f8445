"""Penalised regression by pathwise coordinate descent."""

from solvers.regression.path import regression_path
from solvers.regression.penalties import Berhu, ElasticNet, Garotte, GroupLasso, LADLasso, Lasso, Penalty
from solvers.regression.results import RegressionEvents, RegressionFit, RegressionPath
from solvers.regression.steps import DescentStep, descent_steps

__all__ = [
    "Berhu",
    "DescentStep",
    "ElasticNet",
    "Garotte",
    "GroupLasso",
    "LADLasso",
    "Lasso",
    "Penalty",
    "RegressionEvents",
    "RegressionFit",
    "RegressionPath",
    "descent_steps",
    "regression_path",
]
