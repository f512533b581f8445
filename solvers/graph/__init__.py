"""The fused lasso on any graph."""

from solvers.graph.bound import graph_fusion_bound
from solvers.graph.problem import Graph
from solvers.graph.solve import fused_lasso_graph

__all__ = ["Graph", "fused_lasso_graph", "graph_fusion_bound"]
