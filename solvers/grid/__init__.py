"""The fused lasso on images and volumes: primal-dual steps, then the groups read off the flow."""

from solvers.grid.solve import solve_grid
from solvers.grid.total_fusion import total_fusion_bound

__all__ = ["solve_grid", "total_fusion_bound"]
