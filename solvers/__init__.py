"""Exact, certified solvers for the problems of "Pathwise Coordinate Optimization"."""

from solvers.fit import Fit

__all__ = ["Fit"]
