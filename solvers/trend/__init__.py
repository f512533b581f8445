"""Trend filtering: the fused lasso on slopes, which fits connected straight pieces."""

from solvers.trend.results import Pieces, TrendFit
from solvers.trend.solve import lam_max, trend_filter

__all__ = ["Pieces", "TrendFit", "lam_max", "trend_filter"]
