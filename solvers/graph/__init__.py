"""The fused lasso on any graph, by recursive minimum cuts."""

from solvers.graph.problem import Graph
from solvers.graph.solve import fused_lasso_graph

__all__ = ["Graph", "fused_lasso_graph"]
