"""The fused lasso on any graph, by recursive minimum cuts."""

from solvers.graph.problem import Graph

__all__ = ["Graph"]
