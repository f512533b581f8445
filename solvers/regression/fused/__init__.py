"""The fused lasso with a design matrix, solved exactly by an active set of intervals."""

from solvers.regression.fused.fit import FusedRegressionFit
from solvers.regression.fused.solve import fused_regression, penalty_limits

__all__ = ["FusedRegressionFit", "fused_regression", "penalty_limits"]
