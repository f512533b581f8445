"""The fused lasso in one dimension: a direct solve for one λ2, and the exact path over all of them."""

from solvers.chain.direct import solve_chain
from solvers.chain.events import FusionEvents
from solvers.chain.path import FusionPath, fusion_path
from solvers.chain.problem import Chain

__all__ = ["Chain", "FusionEvents", "FusionPath", "fusion_path", "solve_chain"]
